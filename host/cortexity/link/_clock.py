"""Fits a stream's sample counter to the host's clock."""

import time
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from cortexity.base._posix import slept_s

_BIN_S = 2.0
_BINS = 512
_LEAST_BINS = 5
_LEAST_SPAN_S = 10.0
_PROMPT_S = 0.04
_CLEARLY_MORE = 1.5

Point = tuple[float, float]  # an index and a time


def unbroken_time() -> float:
    """time.monotonic(), but it goes on while the computer is suspended."""
    return time.monotonic() + slept_s()


def _lower_hull(points: list[Point]) -> list[Point]:
    hull: list[Point] = []
    for x, y in points:
        while len(hull) >= 2:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


class ClockLine(NamedTuple):
    sample: float
    time_s: float
    rate: float

    def near(self, points: list[Point]) -> list[Point]:
        index, time_s, rate = self
        return [p for p in points if p[1] - time_s - (p[0] - index) / rate <= _PROMPT_S]


def _lines_under(points: list[Point]) -> list[ClockLine]:
    """Each touches two of them. Both their indices and their times rise."""
    edges = pairwise(_lower_hull(points))
    return [ClockLine(x0, y0, (x1 - x0) / (y1 - y0)) for (x0, y0), (x1, y1) in edges]


class SampleClock:
    """News of a sample can come late but never early, so the line under all the arrivals is the
    samples' own time. It follows the last 17 minutes, as a crystal drifts with temperature.

    Arrivals are binned by the host's time, so the flood that follows a hold-up has one vote.
    `guess` serves until the first, and one that is well founded counts among the first few.
    One thread notes, and any may ask.
    """

    def __init__(self, nominal_rate: float, guess: Point, *, is_well_founded: bool = False) -> None:
        self.delay_s = 0.0  # that even the quickest news has
        self._nominal, self._guess = nominal_rate, guess
        self._is_well_founded = is_well_founded
        self._earliest: deque[Point] = deque(maxlen=_BINS)  # of each bin

    def note(self, index: int, time_s: float) -> None:
        """The sample at that index had been taken by that time."""
        if self._earliest:
            last_index, last_s = self._earliest[-1]
            if index <= last_index or time_s < last_s:
                return
            if (time_s - self._guess[1]) // _BIN_S <= (last_s - self._guess[1]) // _BIN_S:
                if time_s - last_s < (index - last_index) / self._nominal:
                    self._earliest[-1] = index, time_s
                return
        self._earliest.append((index, time_s))

    @property
    def is_set(self) -> bool:
        return bool(self._earliest)

    @property
    def is_settled(self) -> bool:
        return len(self._earliest) > 2

    @property
    def measured_rate(self) -> float | None:
        line = self._fit()[1]
        return line.rate if line else None

    def _fit(self) -> tuple[ClockLine, ClockLine | None]:
        """The line at the nominal rate, and the one at the measured rate if there is one yet."""
        points = list(self._earliest)
        # On a slow line the first samples queue behind the reply, and no PING is back yet.
        if not points or points[-1][1] - self._guess[1] < 3 * self.delay_s:
            return ClockLine(*self._guess, self._nominal), None
        are_few = len(points) < _LEAST_BINS
        if are_few and self._is_well_founded:
            points.append(self._guess)
        earliest = min(points, key=lambda point: point[1] - point[0] / self._nominal)
        nominal = ClockLine(*earliest, self._nominal)
        if are_few:
            return nominal, None
        # Congestion can make most points late, so only those that line up are used.
        prompt = nominal.near(points)
        rival = max((line.near(points) for line in _lines_under(points)), key=len, default=[])
        if len(rival) > _CLEARLY_MORE * len(prompt):
            prompt = rival
        span = prompt[-1][0] - prompt[0][0]
        if len(prompt) < _LEAST_BINS or span < _LEAST_SPAN_S * self._nominal:
            return nominal, None
        middle = (prompt[0][0] + prompt[-1][0]) / 2
        return nominal, [line for line in _lines_under(prompt) if line.sample <= middle][-1]

    def _line(self) -> tuple[Point, float]:
        nominal, measured = self._fit()
        line = measured or nominal
        return (line.sample, line.time_s - self.delay_s), line.rate

    def time_of(self, index: float) -> float:
        (known_index, known_s), rate = self._line()
        return known_s + (index - known_index) / rate

    def index_at(self, time_s: float) -> int:
        (known_index, known_s), rate = self._line()
        return round(known_index + (time_s - known_s) * rate)
