"""A night of windows in bounded memory, and pictures of them of bounded size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cortexity.base._events import Window

AVERAGES = (10, 300)  # in windows, as in Shaw et al. 1999
MOST_POINTS = 400
_MOST_BYTES = 32 << 20
_MOST_ROWS = 86_400

Floats = NDArray[np.floating]


def trailing_mean(values: Floats, length: int) -> Floats:
    """At each place along the last axis, the mean of the last `length` values, NaN left out."""
    known = ~np.isnan(values)
    sums, counts = np.cumsum([np.where(known, values, 0), known], axis=-1, dtype=np.float64)
    for totals in (sums, counts):
        totals[..., length:] -= totals[..., :-length].copy()
    return _ratio(sums, counts)


def _ratio(sums: Floats, counts: NDArray[np.number]) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(counts > 0, sums / counts, np.nan)


def _mean(values: Floats) -> Floats:
    return _ratio(np.nansum(values, axis=0), np.count_nonzero(~np.isnan(values), axis=0))


@dataclass(frozen=True, kw_only=True)
class TrendRows:
    """A copy of the windows, oldest first, that another thread can work on at leisure."""

    ends: NDArray[np.int64]
    hop: int
    values: Floats  # measures × windows, of one channel or of the mean
    flagged: NDArray[np.bool_]
    mapped: Floats  # channels × windows, of one measure
    mapped_flagged: NDArray[np.bool_]


class Trends:
    """The oldest windows give way when it is full. One more channel holds the mean of the rest."""

    def __init__(self, channels: int, measures: Sequence[str], window: int, hop: int) -> None:
        self.measures = list(measures)
        self._window, self._hop = window, hop
        row_bytes = 8 + (channels + 1) * (4 * len(measures) + 1)
        self.capacity = min(_MOST_BYTES // row_bytes, _MOST_ROWS)
        self._ends = np.zeros(self.capacity, np.int64)
        self._values = np.zeros((self.capacity, channels + 1, len(measures)), np.float32)
        self._flagged = np.zeros((self.capacity, channels + 1), np.bool_)
        self._count = 0

    def add(self, windows: Sequence[Window]) -> None:
        """Takes windows that start together. Each call may bring only some of the channels."""
        end = windows[0].index + self._window
        if not self._count or self._ends[(self._count - 1) % self.capacity] != end:
            row = self._count % self.capacity
            self._ends[row], self._values[row], self._flagged[row] = end, np.nan, False
            self._count += 1
        row = (self._count - 1) % self.capacity
        values, flagged = self._values[row], self._flagged[row]
        for window in windows:
            values[window.channel] = [window.values.get(name, math.nan) for name in self.measures]
            flagged[window.channel] = bool(window.flags)
        clean = values[:-1][~flagged[:-1]]
        flagged[-1] = np.isnan(clean).all() and flagged[:-1].any()
        values[-1] = _mean(values[:-1] if flagged[-1] else clean)

    def latest_means(self) -> tuple[dict[str, float], bool]:
        """The newest mean of each measure over the channels, and whether all were flagged."""
        row = (self._count - 1) % self.capacity
        means = dict(zip(self.measures, self._values[row, -1].tolist(), strict=True))
        return means, bool(self._flagged[row, -1])

    def rows(self, channel: int, mapped: str) -> TrendRows:
        """Channel -1 is the mean."""
        order = np.arange(max(self._count - self.capacity, 0), self._count) % self.capacity
        return TrendRows(
            ends=self._ends[order],
            hop=self._hop,
            values=self._values[order, channel].T,
            flagged=self._flagged[order, channel],
            mapped=self._values[order, :-1, self.measures.index(mapped)].T,
            mapped_flagged=self._flagged[order, :-1].T,
        )


@dataclass(frozen=True, kw_only=True)
class TrendPicture:
    """Each point stands for the windows that end in the `step` samples up to its `end`.

    `curves` is measures × curves × points. The curves are the least and the greatest clean value,
    the same two of flagged windows, and the moving averages.
    """

    ends: NDArray[np.int64]
    step: int
    curves: Floats
    mapped: Floats  # channels × points: the mean of the clean windows
    mapped_flagged: Floats  # the share of the windows that were flagged


def picture(rows: TrendRows, span: float) -> TrendPicture:
    """Of the last `span` samples. Extremes survive, however many windows share a point."""
    first = min(int(np.searchsorted(rows.ends, rows.ends[-1] - span)), len(rows.ends) - 1)
    ends = rows.ends[first:]
    # Points keep their windows as more arrive, so the picture does not shimmer.
    step = rows.hop * ((int(ends[-1] - ends[0]) // rows.hop + 1) // (MOST_POINTS - 2) + 1)
    phase = ends[-1] % rows.hop
    slots = (ends - phase) // step
    starts = np.flatnonzero(np.diff(slots, prepend=slots[0] - 1))
    lasts = np.append(starts[1:], len(slots)) - 1
    places = slots[starts] - slots[0]

    def spread(values: Floats) -> Floats:
        """A point without windows stays NaN, so that a gap is drawn as one."""
        points = np.full((*values.shape[:-1], places[-1] + 1), np.nan, np.float32)
        points[..., places] = values
        return points

    def reduced(how: np.ufunc, values: NDArray[np.generic]) -> Floats:
        return np.asarray(how.reduceat(values[..., first:], starts, axis=-1, dtype=np.float32))

    clean = np.where(rows.flagged, np.nan, rows.values)
    doubtful = np.where(rows.flagged, rows.values, np.nan)
    curves = [reduced(how, values) for values in (clean, doubtful) for how in (np.fmin, np.fmax)]
    curves += [trailing_mean(clean, length)[:, first + lasts] for length in AVERAGES]
    known = ~(rows.mapped_flagged | np.isnan(rows.mapped))
    sums = reduced(np.add, np.where(known, rows.mapped, 0))
    point_ends = (slots[0] + np.arange(places[-1] + 1)) * step + phase
    point_ends[places] = ends[lasts]
    return TrendPicture(
        ends=point_ends,
        step=step,
        curves=spread(np.stack(curves, axis=1)),
        mapped=spread(_ratio(sums, reduced(np.add, known))),
        mapped_flagged=spread(reduced(np.add, rows.mapped_flagged) / (lasts - starts + 1)),
    )
