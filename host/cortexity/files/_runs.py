"""Stretches of one value in a series that arrives in pieces: markers, triggers and gaps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._recording import GAP, Annotation

MAX_RUNS = 100_000
_MAX_MISSING = 2**31  # 99 days at 250 Hz


class Runs:
    """`found` has (first, end, value) for each stretch whose value is not 0, False or ""."""

    def __init__(self, most: int | None = None) -> None:
        self.found: list[tuple[int, int, Any]] = []
        self.too_many = False
        self._most = most
        self._position = 0

    def feed(self, values: NDArray[Any]) -> None:
        if self.too_many or not len(values):
            return
        edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
        places = (edges + self._position).tolist()
        for first, end, value in zip(places, places[1:], values[edges[:-1]].tolist(), strict=False):
            if self.found and self.found[-1][1:] == (first, value):
                self.found[-1] = (self.found[-1][0], end, value)
            elif value:
                self.found.append((first, end, value))
        self._position += len(values)
        if self._most and len(self.found) > self._most:
            self.found, self.too_many = [], True


def mark(first: int, end: int, text: str, rate: float) -> Annotation:
    """A marker on a single sample is an instant."""
    return Annotation(first / rate, (end - first) / rate if end - first > 1 else 0.0, text)


def joined(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """In order, with those that meet made one, and without empty ones."""
    found: list[tuple[int, int]] = []
    for first, end in sorted(spans):
        if found and first <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        elif first < end:
            found.append((first, end))
    return found


def gap_annotations(spans: list[tuple[int, int]], rate: float) -> list[Annotation]:
    """One for each stretch of missing samples, however many spans make it up."""
    spans = joined(spans)
    if (missing := sum(end - first for first, end in spans)) > _MAX_MISSING:
        raise ValueError(
            f"has gaps of {missing} samples by its own times, and at most {_MAX_MISSING} are "
            "believed; correct the times, or split the file"
        )
    return [Annotation(first / rate, (end - first) / rate, GAP) for first, end in spans]
