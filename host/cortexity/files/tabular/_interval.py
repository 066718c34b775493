"""The time from one sample to the next, as a column of times shows it.

Such times are either computed, and so exact but for rounding, or say when a computer received the
sample. Those come late by varying amounts, and only the least late among them tell the truth.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
WINDOW = 512  # rows, among which at least one stamp is expected to be punctual
_EXACT_WINDOW = 16
_SURELY_COUNTED = 20  # periods
_USUAL_RATES = (
    *(100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 800),
    *(1000, 1024, 1600, 2000, 2048, 4000, 4096, 5000, 8000, 16000),
)
_TOO_DOUBTFUL = 0.001
_LEAST_DELAY = 2.5  # periods
_JITTER_TAIL = 20  # medians; delays that are exponential pass this once in a million
_CRYSTAL = 0.01  # how far from its nominal rate a board is allowed to run


def _roundest(value: float, doubt: float) -> float:
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(number for number in rounded if abs(number / value - 1) <= doubt)


@dataclass(frozen=True, kw_only=True)
class Interval:
    """`period` is in the column's unit, and may be wrong by the fraction `doubt`.

    A delay of over `threshold` periods that lasts for `window` rows means lost samples.
    """

    period: float
    doubt: float
    exact: bool
    threshold: float
    window: int

    def _usual_within(self, fraction: float, seconds_per_unit: float) -> float | None:
        measured = 1 / (self.period * seconds_per_unit)
        near = [rate for rate in _USUAL_RATES if abs(rate / measured - 1) <= fraction]
        return float(near[0]) if len(near) == 1 else None

    def usual_rate(self, seconds_per_unit: float) -> float | None:
        """That of a board whose crystal is a little off."""
        return self._usual_within(max(_CRYSTAL, 2 * self.doubt), seconds_per_unit)

    def rate(self, seconds_per_unit: float) -> float | None:
        """The roundest rate that the times allow, unless they allow too many."""
        if usual := self._usual_within(2 * self.doubt, seconds_per_unit):
            return usual
        measured = 1 / (self.period * seconds_per_unit)
        return _roundest(measured, self.doubt) if self.doubt < _TOO_DOUBTFUL else None

    def coarsened(self) -> "Interval":
        """For where computed times have run out of digits, as float32 does within a night."""
        return dataclasses.replace(self, exact=False, threshold=_LEAST_DELAY, window=WINDOW)


def _exact(times: Floats, places: Floats) -> Interval | None:
    rows = np.diff(places)
    steps = np.diff(times) / rows
    if (typical := np.quantile(steps, 0.5, method="lower")) <= 0:
        return None
    period = steps[(steps > 0) & (steps < 1.6 * typical)].mean()
    multiples = np.round(steps / period)
    restarts, leaps = multiples < -_SURELY_COUNTED, np.count_nonzero(multiples > 1)
    if (multiples[~restarts] < 1).any() or leaps > max(3, len(steps) / 10):
        return None
    straight = times[0] + (places - places[0]) * (times[-1] - times[0]) / rows.sum()
    if leaps > 3 and np.ptp(times - straight) < 1.1 * period:
        return None  # the leaps come from too few decimals
    singles = steps[multiples == 1] / period
    if np.ptp(singles) > 0.1 and np.count_nonzero(np.diff(np.sort(singles)) > 0.02) != 1:
        return None  # rounding gives steps of two sizes, and jitter of more
    counted = ~restarts & (multiples <= _SURELY_COUNTED)
    span = (steps * rows)[counted].sum()
    period = span / (multiples * rows)[counted].sum()
    rounding = np.ptp((steps - multiples * period)[counted]) + 2 * np.spacing(np.abs(times).max())
    doubt = max(float(rounding * math.sqrt(1 + np.count_nonzero(~counted)) / span), 1e-12)
    return Interval(
        # Rounded, so that a gap of hours is right to the sample.
        period=1 / _roundest(1 / period, doubt) if doubt < 1e-4 else float(period),
        doubt=doubt,
        exact=True,
        threshold=0.5,
        window=_EXACT_WINDOW,
    )


def _by_arrival(times: Floats, places: Floats) -> Interval | None:
    size = min(max(len(times) // 8, 1), WINDOW)
    groups = len(times) // size
    rough = np.median(np.diff(times[::size]) / np.diff(places[::size]))
    lags = (times - places * rough)[: groups * size].reshape(groups, size)
    punctual = lags.argmin(axis=1) + size * np.arange(groups)
    spans, rows = np.diff(times[punctual]), np.diff(places[punctual])
    errors = np.abs(spans - rows * np.median(spans / rows))
    jitter = float(np.median(errors))
    unbroken = errors <= 6 * jitter + rough
    if rough <= 0 or (span := float(spans[unbroken].sum())) <= 0:
        return None
    period = span / float(rows[unbroken].sum())
    return Interval(
        period=period,
        doubt=max((6 * jitter + period) / span, 1e-4),
        exact=False,
        threshold=max(_JITTER_TAIL * jitter / period, _LEAST_DELAY),
        window=WINDOW,
    )


def learn_interval(times: Floats, places: Floats) -> Interval | None:
    """`places` are the rows' sample numbers, as far as known. None if the times do not advance."""
    if len(times) < 2:
        return None
    return _exact(times, places) or _by_arrival(times, places)
