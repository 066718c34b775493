"""Finds a table's lost samples in one pass, from its counter and its times."""

import numpy as np
from numpy.typing import NDArray

from cortexity.files._losses import Losses
from cortexity.files.tabular._counter import SampleCounter, learn_counter
from cortexity.files.tabular._interval import WINDOW, Floats, Interval, learn_interval

UNIX_S = (3e8, 4.2e9)  # 1979 to 2103
_BATCH = 2**16  # rows; the first batch shows how the counter and the times behave
_AHEAD = 2**13  # rows in which a stalled computer may catch up
_USELESS = 0.1  # a doubt of the period
_RESTART, _FAR = 20, 1000  # periods


def _usual_spread(lags: Floats) -> float:
    """How much the lags vary within a window, where nothing is lost."""
    size = min(max(len(lags) // 3, 1), WINDOW)
    return float(np.median(np.ptp(lags[: len(lags) // size * size].reshape(-1, size), axis=1)))


def _most_delay(lags: Floats, window: int) -> Floats:
    """At each row, a quick upper bound on the least lag after it less the least before it."""
    half = window // 2
    least = np.r_[np.inf, np.inf, np.minimum.reduceat(lags, np.arange(0, len(lags), half)), np.inf]
    before = np.minimum(np.minimum(least[:-3], least[1:-2]), least[2:-1])
    return np.repeat(least[3:] - before, half)[: len(lags)]


class Clock:
    """Feed it the two columns, with NaN for any that is absent. Samples go in whole `packet`s."""

    def __init__(self, packet: int = 1) -> None:
        self.interval: Interval | None = None
        self.counter: SampleCounter | None = None
        self.restarts = 0
        self._packet = packet
        self._waiting: list[Floats] = []
        self._first_row = self._rows = 0
        self._settled = np.zeros(0)  # the losses before the waiting rows that are only context
        self._found: list[tuple[int, int]] = []

    def feed(self, counts: Floats, times: Floats) -> None:
        self._waiting.append(np.stack([counts, times]))
        self._rows += len(counts)
        if self._rows - self._first_row >= _BATCH:
            self._settle(_AHEAD)

    def finish(self) -> Losses:
        if self._rows:
            self._settle(0)
        return Losses(self._found)

    def _settle(self, held_back: int) -> None:
        columns = np.concatenate(self._waiting, axis=1)
        counts, times = columns
        start, end = len(self._settled), len(counts) - held_back
        if not start:
            self.counter = learn_counter(counts)
        lost = np.r_[0, self.counter.lost(counts)] if self.counter else np.zeros(len(counts))
        lost[:start] = self._settled
        # A stamp of 0 among those of a calendar is one that was never set.
        timed = np.flatnonzero(~np.isnan(times) & ((times != 0) | ~(times > UNIX_S[0]).any()))
        places = timed + lost.cumsum()[timed].astype(np.float64)
        if not start:
            self.interval = learn_interval(times[timed], places)
        if self.interval and self.interval.doubt < _USELESS and len(timed):
            lags = (times[timed] - times[timed[0]]) / self.interval.period - places
            self._add_delays(self.interval, lags, timed, lost, range(start, end))

        rows = np.flatnonzero(lost[start:end]) + start
        self._found += [(self._first_row + int(row), int(lost[row])) for row in rows]
        kept = max(end - WINDOW, 0)
        self._waiting, self._settled = [columns[:, kept:].copy()], lost[kept:end].copy()
        self._first_row += kept

    def _add_delays(
        self, interval: Interval, lags: Floats, timed: NDArray[np.intp], lost: Floats, rows: range
    ) -> None:
        """Adds to `lost` where the stamps fall behind for good. `lags` are in periods."""
        cycle = self.counter.cycle if self.counter else None
        unit = cycle or self._packet
        jumps = np.diff(lags)
        if interval.exact and np.count_nonzero((jumps < -0.6) & (jumps > -_RESTART)) > 3:
            interval = interval.coarsened()
        threshold = max(interval.threshold, unit / 2)
        spread = _usual_spread(lags)
        for stray in np.flatnonzero((jumps[:-1] < -_FAR) & (jumps[1:] > _FAR)):
            lags[stray + 1] = lags[stray]
        jumps = np.diff(lags, prepend=lags[0])
        due = (timed >= rows.start) & (timed < rows.stop)
        self.restarts += int(np.sum(due & (jumps < -max(_RESTART, 4 * threshold))))
        # A counter that seems to have gone nearly all the way round may just be wrong.
        doubted = lost[timed] > (cycle or np.inf) / 2
        suspect = (jumps > threshold / 2) & (_most_delay(lags, interval.window) > threshold)
        for at in np.flatnonzero(due & (suspect | doubted) & (timed > timed[0])):
            reach = interval.window + int(min(max(jumps[at], 0), _AHEAD - interval.window))
            delay = lags[at : at + reach].min() - lags[max(at - interval.window, 0) : at].min()
            # Near an end, or if bursts are long, the rows may include no punctual stamp.
            surrounded = min(at, len(lags) - at) >= interval.window > 2 * spread
            provable = interval.exact or surrounded or delay > min(threshold + 4 * spread, 8 * _FAR)
            if (delay > threshold and provable) or (delay < -threshold and doubted[at]):
                more = max(round(delay / unit) * unit, -lost[timed[at]])
                lost[timed[at]] += more
                lags[at:] -= more
