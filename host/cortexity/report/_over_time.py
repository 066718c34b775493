"""The figures that span a recording."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from cortexity import plots
from cortexity.analysis._recipe import Recipe
from cortexity.analysis._registry import SURROGATE, TRIMMED
from cortexity.analysis._table import Table
from cortexity.files._recording import GAP, Annotation
from cortexity.measures._nonlinearity import Nonlinearity
from cortexity.measures.on_device._state import NAME as STATE
from cortexity.plots._events import height_of
from cortexity.plots._style import stack
from cortexity.plots._tables import heading, title
from cortexity.plots._text import legend, plain
from cortexity.plots._time import time_axis
from cortexity.plots._trends import draw_trend, map_height
from cortexity.reference._moments import Moments
from cortexity.reference._spectra import Spectrogram
from cortexity.report._parts import Plot, single
from cortexity.report._reading import Span
from cortexity.settings._settings import SEIZURE

_PANELS = 5  # trends in one figure
_MOST_RULES = 30  # of events across a trend, beyond which they would hide it
_SQUARE_UP_TO = 7  # measures in a matrix that is one column wide


def shown_measures(recipe: Recipe) -> list[str]:
    """The columns that have no figure of their own, and hold numbers."""
    own = set(Moments._fields) - ({"variance"} & recipe.measures.keys()) | {STATE}
    names = dict.fromkeys(column.name for column in recipe.measured)
    return [n for n in names if n not in own and not n.endswith((SURROGATE, TRIMMED))]


def _across_trends(notes: Sequence[Annotation]) -> list[Annotation]:
    """Seizures, and markers if they are few. Stages and the like have only their row of events."""
    marks = [note for note in notes if not note.duration_s and note.text != GAP]
    seizures = [note for note in notes if note.text == SEIZURE and note.duration_s]
    return seizures + marks if len(marks) <= _MOST_RULES else seizures


def stacked(
    table: Table,
    measures: Sequence[str],
    notes: Sequence[Annotation],
    span: Span,
    below: Callable[..., Axes] | None,
    width: float,
) -> Axes:
    notes = [n for n in notes if n.onset_s <= span[1] and n.onset_s + n.duration_s >= span[0]]
    has_row = bool(notes and below)
    heights = [1.05] * len(measures)
    if has_row:
        heights.append(height_of(notes))
    if below:
        heights.append(1.4)
    panels = stack(heights, width)
    time_axis(panels[0], *span)
    entries = {
        text: artist
        for ax, name in zip(panels, measures, strict=False)
        for artist, text in draw_trend(ax, table, name, _across_trends(notes))
    }
    if len(entries) > 1:
        legend(panels[0], [(artist, text) for text, artist in entries.items()])
    if has_row:
        plots.events(notes, ax=panels[-2])
    if below:
        below(ax=panels[-1])
    for ax in panels:
        ax.label_outer()
    panels[0].figure.align_ylabels(panels)
    return panels[0]


def trends(
    table: Table,
    recipe: Recipe,
    notes: Sequence[Annotation],
    span: Span,
    spectrogram: Spectrogram | None,
    unit: str,
    tag: str,
) -> Iterator[Plot]:
    """`table` has one channel. `tag` tells its figures from those of others."""
    measures, channel = shown_measures(recipe), table["channel"][0]
    if recipe.states:
        measures.insert(0, STATE)
    below = spectrogram and partial(plots.spectrogram, spectrogram, unit=unit)
    groups = np.array_split(measures, -(-len(measures) // _PANELS) or 1)
    for number, group in enumerate(groups if measures or below else [], 1):
        yield Plot(
            f"trends{tag}-{number}" if len(groups) > 1 else f"trends{tag}",
            f"Trends of {plain(channel)}",
            "Each value is at its window's middle"
            + (", over the spectrogram of the filtered signal." if below else "."),
            partial(stacked, table, group.tolist(), notes, span, below),
            wide=True,
        )


def moments(table: Table, recipe: Recipe, notes: Sequence[Annotation], span: Span) -> Plot:
    usual = 0 if recipe.measures["moments"]["excess"] else 3
    return Plot(
        "moments",
        f"Moments of {plain(table['channel'][0])}",
        f"Of each filtered window; Gaussian noise has a skewness of 0 and a kurtosis of {usual}.",
        partial(stacked, table, Moments._fields, notes, span, None),
        wide=True,
    )


def channel_maps(table: Table, recipe: Recipe, channels: int) -> Iterator[Plot]:
    for number, name in enumerate(shown_measures(recipe), 1):
        yield Plot(
            f"channels-{slug(name, number)}",
            f"{title(table, name)} in every channel",
            "Grey has no value.",
            single(partial(plots.channel_map, table, name), map_height(channels)),
            wide=True,
        )


def slug(measure: str, number: int) -> str:
    """A user may name a band, and so a column, in any way."""
    return (
        measure
        if measure.isascii() and measure.isidentifier() and measure.islower()
        else str(number)
    )


def relations(table: Table, recipe: Recipe) -> Iterator[Plot]:
    """Between the measures of one channel, and between each and its surrogates."""
    names = list(dict.fromkeys([*shown_measures(recipe), *Moments._fields[1:]]))
    wide, channel = len(names) > _SQUARE_UP_TO, plain(table["channel"][0])
    yield Plot(
        "correlations",
        "Correlations between measures",
        f"Over the {len(table)} windows of {channel}, each pair where both have a value.",
        single(
            partial(plots.correlation_matrix, table, measures=names),
            min(1.2 + 0.22 * len(names), 6.0) if wide else 2.4,
        ),
        wide,
    )
    for name in (n.removesuffix(SURROGATE) for n in recipe.measures if n.endswith(SURROGATE)):
        values, others = table[name + TRIMMED], table[name + SURROGATE][:, np.newaxis]
        pairs = Nonlinearity(np.nan, "", len(table), values, others, np.nan)
        yield Plot(
            f"surrogates-{name}",
            f"{title(table, name)} against surrogates",
            f"Each window of {channel}, its ends matched, against one surrogate "
            f"({recipe.measures[name + SURROGATE]['method']}).",
            single(partial(plots.surrogate_test, pairs, label=heading(table, name)), 2.4),
        )
