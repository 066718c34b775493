"""Annotations, markers and seizures."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cortexity.files._recording import GAP
from cortexity.plots._style import BLUE, GREY, ORANGE, PALE, PINK, axes, small
from cortexity.plots._text import AS_TEXT, plain, say_empty
from cortexity.plots._time import shade, time_axis
from cortexity.settings._settings import SEIZURE

Events = Iterable[Sequence[Any]]
Spans = list[tuple[float, float]]

_MOST_ROWS = 8
_ROW = 0.25  # inches


def by_text(events: Events) -> dict[str, Spans]:
    """An event of `detect` has a time in place of a text. The rarest texts share the last row."""
    found: dict[str, Spans] = {}
    for onset, duration, *more in events:
        text = "event" if not more else more[0] if isinstance(more[0], str) else SEIZURE
        found.setdefault(text, []).append((float(onset), float(onset + duration)))
    if len(found) <= _MOST_ROWS:
        return found
    counts = Counter({text: len(spans) for text, spans in found.items()})
    ranked = sorted((text for text, _ in counts.most_common()), key=lambda text: text != SEIZURE)
    rest = ranked[_MOST_ROWS - 1 :]
    others = [span for text in rest for span in found.pop(text)]
    return found | {f"{len(rest)} other texts": others}


def height_of(events: Events) -> float:
    return _ROW * max(len(by_text(events)), 1)


def mark(ax: Axes, events: Events) -> list[tuple[Artist, str]]:
    """Shades those that last, rules those that do not, and gives their entries for a legend."""
    rows = by_text(events)
    lasting = {text: [s for s in spans if s[1] > s[0]] for text, spans in rows.items()}
    instant = {text: [s for s in spans if s[1] <= s[0]] for text, spans in rows.items()}
    entries: list[tuple[Artist, str]] = []
    if spans := list(chain(*lasting.values())):
        entries.append((shade(ax, spans, ORANGE, alpha=0.3), _name(lasting, "events")))
    if spans := list(chain(*instant.values())):
        shade(ax, spans, PINK, linewidth=0.6, zorder=1)
        entries.append((Line2D([], [], marker="|", ls="", color=PINK), _name(instant, "markers")))
    return entries


def _name(rows: dict[str, Spans], several: str) -> str:
    texts = [text for text, spans in rows.items() if spans]
    return plain(texts[0], 20) if len(texts) == 1 else several


def events(events: Events, *, ax: Axes | None = None) -> Axes:
    """Draws a row for each text, with a bar for each event.

    Parameters
    ----------
    events : iterable
        A recording's `annotations`, those of `detect`, or (onset_s, duration_s, text).
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> [text.get_text() for text in events([(10, 5, "eyes shut"), (40, 0, "tone")]).texts]
    ['eyes shut', 'tone']
    """
    rows = by_text(events)
    ax = axes(ax, _ROW * max(len(rows), 1))
    for row, (text, spans) in enumerate(rows.items()):
        top, height = 1 - row / len(rows), 1 / len(rows)
        colour = {SEIZURE: ORANGE, GAP: GREY}.get(text, BLUE if np.ptp(spans, 1).any() else PINK)
        if row:
            ax.plot([0, 1], [top, top], color=PALE, lw=0.5, transform=ax.transAxes)
        shade(ax, spans, colour, (top - height, top - 0.68 * height), linewidth=1)
        place = {"transform": ax.transAxes, "fontsize": small(ax)}
        ax.text(0.005, top - 0.52 * height, plain(text, 28), place, **AS_TEXT)
    ax.set_yticks([])
    ax.spines["left"].set_visible(False)
    if ends := [end for spans in rows.values() for _, end in spans]:
        # Axes that are shared with a recording keep to its length.
        time_axis(ax, *((0, 1.02 * max(ends)) if ax.get_autoscalex_on() else ax.get_xlim()))
    else:
        say_empty(ax, "no events")
    return ax
