"""A strip of EEG for each seizure."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from cortexity.analysis._stretches import LEAD_IN_S, extremes, filtered, stretches
from cortexity.analysis._windows import Framing
from cortexity.base._lengths import in_words
from cortexity.files._recording import Annotation
from cortexity.files._source import Source
from cortexity.plots import _style, _text
from cortexity.plots._time import shade
from cortexity.reference._arguments import Floats
from cortexity.report._answer import moment
from cortexity.report._parts import Lines, Part, Plot

MOST_STRIPS = 20
_MOST_CHANNELS = 12
_BEFORE_S, _AFTER_S = 10.0, 20.0  # the onset
_MOST_BUNCHES = 1500


class _Strip(NamedTuple):
    times: Floats  # from the onset
    traces: Floats
    labels: list[str]
    unit: str
    duration_s: float


def _quantiles(rows: Floats, share: float) -> Floats:
    """A row without samples gives 0."""
    known = (row[np.isfinite(row)] for row in rows)
    return np.array([np.quantile(row, share) if row.size else 0.0 for row in known])


def _sizes(rows: Floats) -> Floats:
    return _quantiles(np.abs(rows), 0.98)


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value)


def _draw(strip: _Strip, width: float) -> Axes:
    count = len(strip.labels)
    [ax] = _style.stack([max(0.2 * count, 0.9)], width)
    apart = _round_up(2 * float(np.median(_sizes(strip.traces))) or 1.0)
    heights = np.clip(strip.traces / apart, -1.5, 1.5) + np.arange(count)[::-1, np.newaxis]
    ax.plot(strip.times, heights.T, color=_style.BLACK, lw=0.35, rasterized=True)
    shade(ax, [(0, strip.duration_s)], _style.RED, alpha=0.12)
    ax.set(xlim=(-_BEFORE_S, _AFTER_S), ylim=(-1, count))
    _text.name_ticks(ax, ax.yaxis, strip.labels[::-1])
    _text.label(ax, x="Time from the onset (s)")
    ax.plot([1.01, 1.01], [-1, 0], "k", lw=1.2, clip_on=False, transform=ax.get_yaxis_transform())
    place: dict[str, Any] = {
        "transform": ax.get_yaxis_transform(),
        "size": _style.small(ax),
    } | _text.AS_TEXT
    ax.text(1.025, -1, f"{apart:g} {strip.unit}", rotation=90, va="bottom", **place)
    return ax


def _strip(
    source: Source, samples: Floats, first: int, seizure: Annotation, framing: Framing
) -> _Strip:
    rows = [row for row, kind in enumerate(source.kinds) if kind == "eeg"]
    rows = rows or list(range(len(source.channels)))
    times = (first + np.arange(samples.shape[1])) / source.rate - seizure.onset_s
    traces = filtered(source, samples, framing, rows)[:, times >= -_BEFORE_S]
    times = times[times >= -_BEFORE_S]
    if not framing.highpass:
        traces -= _quantiles(traces, 0.5)[:, np.newaxis]
    rise = _sizes(traces[:, times >= 0]) / np.maximum(_sizes(traces[:, times < 0]), 1e-30)
    shown = np.sort(np.argsort(-rise)[:_MOST_CHANNELS])
    bunch = max(math.ceil(len(times) / _MOST_BUNCHES), 2)
    points = extremes(traces[shown], bunch)
    units = dict.fromkeys(_text.unit_or_arbitrary(source.units[rows[n]]) for n in shown)
    return _Strip(
        times[0] + np.arange(points.shape[1]) * bunch / 2 / source.rate,
        points,
        [source.channels[rows[n]] for n in shown],
        " or ".join(units),
        seizure.duration_s,
    )


def strips(source: Source, seizures: Sequence[Annotation], framing: Framing) -> Iterator[Part]:
    def sample(seconds: float) -> int:
        return min(max(round(seconds * source.rate), 0), source.samples)

    shown = [seizure for seizure in seizures if seizure.onset_s >= 0][:MOST_STRIPS]
    spans = [
        (sample(s.onset_s - _BEFORE_S - LEAD_IN_S), sample(s.onset_s + _AFTER_S)) for s in shown
    ]
    found = zip(shown, spans, stretches(source, spans), strict=True)
    for number, (seizure, (first, _), samples) in enumerate(found, 1):
        strip = _strip(source, samples, first, seizure, framing)
        caption = f"It lasts {in_words(seizure.duration_s)}, and is shaded. The EEG is filtered"
        if len(strip.labels) == _MOST_CHANNELS < len(source.channels):
            caption += f", and of the {_MOST_CHANNELS} channels that rose most"
        title = f"Seizure {number}, at {moment(source, seizure.onset_s)}"
        yield Plot(f"seizure-{number}", title, f"{caption}.", partial(_draw, strip), wide=True)
    if len(seizures) > MOST_STRIPS:
        yield Lines([f"These are the first {MOST_STRIPS}. `cortexity review` shows them all."])
