"""A whole recording in a fixed number of columns, so that memory does not grow with its length."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._correlations import KEYS
from cortexity.analysis._table import is_flagged
from cortexity.analysis._table_files import Columns
from cortexity.live.web._answers import Json, packed
from cortexity.reference._arguments import Floats
from cortexity.reference._spectra import Spectrogram

MOST_COLUMNS = 1000
MEAN = -1  # in place of a channel
_TOP_HZ = 40.0


def _ratio(sums: Floats, counts: NDArray[Any]) -> Floats:
    return np.asarray(sums / np.where(counts, counts, np.nan))


def _of(values: NDArray[Any], channel: int) -> NDArray[Any]:
    return values if channel == MEAN else values[channel : channel + 1]


@dataclass
class _Trend:
    """Channels × columns, of the windows that are not flagged."""

    least: Floats
    greatest: Floats
    sums: Floats
    counts: Floats

    def add(self, row: int, columns: NDArray[np.int64], values: Floats) -> None:
        np.fmin.at(self.least[row], columns, values)
        np.fmax.at(self.greatest[row], columns, values)
        np.add.at(self.sums[row], columns, values)
        np.add.at(self.counts[row], columns, 1)

    def curves(self, channel: int) -> Floats:
        """The least, the mean and the greatest. Of all channels, each is the mean of theirs."""
        own = np.stack([self.least, _ratio(self.sums, self.counts), self.greatest], axis=1)
        own = _of(own, channel)
        return _ratio(np.nansum(own, axis=0), np.count_nonzero(~np.isnan(own), axis=0))


class Overview:
    """Takes the pieces of `analyze`'s table. A window lies in the column of its middle."""

    def __init__(self, labels: list[str], length_s: float, window_s: float, hop_s: float) -> None:
        self._rows = {label: row for row, label in enumerate(labels)}
        self._step_s = hop_s * np.ceil(length_s / hop_s / MOST_COLUMNS)
        self._first_s = (window_s - hop_s) / 2
        self._shape = shape = len(labels), int(length_s / self._step_s) + 1
        self._hop_s = hop_s
        self._windows, self._flagged = np.zeros(shape), np.zeros(shape)
        self._trends: dict[str, _Trend] = {}
        self._states = defaultdict[str, Floats](lambda: np.zeros(shape))  # windows in each

    def add(self, piece: Columns) -> None:
        row, flagged = self._rows[piece["channel"][0]], is_flagged(piece["flags"])
        columns = ((piece["start_s"] + self._hop_s / 2) / self._step_s).astype(np.int64)
        np.add.at(self._windows[row], columns, 1)
        np.add.at(self._flagged[row], columns, flagged)
        for name, values in piece.items():
            if name in KEYS:
                continue
            if values.dtype == object:
                for state in sorted(set(values) - {""}):
                    np.add.at(self._states[state][row], columns, values == state)
                continue
            if name not in self._trends:
                extremes, totals = np.full((2, *self._shape), np.nan), np.zeros((2, *self._shape))
                self._trends[name] = _Trend(*extremes, *totals)
            clean = ~flagged & np.isfinite(values)
            self._trends[name].add(row, columns[clean], values[clean])

    def picture(self, channel: int, titles: dict[str, str]) -> Json:
        def share(counts: Floats) -> str:
            return packed(_ratio(_of(counts, channel).sum(0), _of(self._windows, channel).sum(0)))

        return {
            "first_s": self._first_s,
            "step_s": float(self._step_s),
            "flagged": share(self._flagged),
            "states": [{"name": name, "share": share(own)} for name, own in self._states.items()],
            "measures": [
                {"title": titles[name], "curves": packed(trend.curves(channel))}
                for name, trend in self._trends.items()
            ],
        }


def spectrogram_picture(spectrograms: list[Spectrogram], channel: int) -> Json:
    """In decibels. Of all channels it is the mean of theirs, so that no loud one prevails."""
    frequencies, times, _ = spectrograms[0]
    shown = (frequencies > 0) & (frequencies <= max(_TOP_HZ, frequencies[2]))
    own = spectrograms if channel == MEAN else spectrograms[channel : channel + 1]
    sums, counts = np.zeros((2, np.count_nonzero(shown), len(times)))
    for spectrogram in own:
        density = spectrogram.density[shown]
        known = density > 0
        sums[known] += 10 * np.log10(density[known])
        counts += known
    step_s = float(times[1] - times[0]) if len(times) > 1 else 2 * float(times[0])
    return {
        "first_s": float(times[0]) - step_s / 2,
        "step_s": step_s,
        "top_hz": float(frequencies[shown][-1]),
        "rows": len(sums),
        "decibels": packed(_ratio(sums, counts)),
    }
