"""Fits a stream's sample counter to the host's monotonic clock."""

from collections import deque
from itertools import pairwise

_BIN_S = 2.0
_BINS = 512
_LEAST_SPAN_S = 10.0

Point = tuple[float, float]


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


class SampleClock:
    """News of a sample can come late but never early, so the line under all the arrivals is the
    samples' own time. It follows the last 17 minutes, as a crystal drifts with temperature.
    """

    def __init__(self, nominal_rate: float) -> None:
        self._nominal = nominal_rate
        self._earliest: deque[Point] = deque(maxlen=_BINS)  # of each bin: index, time

    def note(self, index: int, time_s: float) -> None:
        """The sample at that index had been taken by that time."""
        if self._earliest:
            last_index, last_s = self._earliest[-1]
            if index // (_BIN_S * self._nominal) <= last_index // (_BIN_S * self._nominal):
                if index > last_index and time_s - last_s < (index - last_index) / self._nominal:
                    self._earliest[-1] = index, time_s
                return
        self._earliest.append((index, time_s))

    @property
    def is_set(self) -> bool:
        return bool(self._earliest)

    @property
    def measured_rate(self) -> float | None:
        return self._line()[1] if self._has_span else None

    @property
    def _has_span(self) -> bool:
        span = self._earliest[-1][0] - self._earliest[0][0] if self._earliest else 0
        return span >= _LEAST_SPAN_S * self._nominal

    def _line(self) -> tuple[Point, float]:
        points = list(self._earliest)
        if self._has_span:
            hull, middle = _lower_hull(points), (points[0][0] + points[-1][0]) / 2
            left, right = next(pair for pair in pairwise(hull) if pair[1][0] >= middle)
            if right[1] > left[1]:
                return left, (right[0] - left[0]) / (right[1] - left[1])
        return min(points, key=lambda point: point[1] - point[0] / self._nominal), self._nominal

    def time_of(self, index: float) -> float:
        (known_index, known_s), rate = self._line()
        return known_s + (index - known_index) / rate

    def index_at(self, time_s: float) -> int:
        (known_index, known_s), rate = self._line()
        return round(known_index + (time_s - known_s) * rate)
