"""The C twins of the loops over pairs of points in reference/."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cortexity.measures._threads import over_rows
from cortexity.native import ffi, lib
from cortexity.reference._arguments import Floats, float_or_array
from cortexity.reference._correlation import EVEN_RADII
from cortexity.reference._embedding import Embedding, Nearest
from cortexity.reference._orbit import Integers, Orbit


def _call(kernel: Any, orbit: Orbit, among: int, *arguments: Any) -> Any:
    """The kernel's result on the first `among` points."""
    order = np.argsort(orbit.levels[:among]).astype(np.int64)
    order = np.append(order, np.full(-among % lib.CX_ORBIT_BLOCK, order[-1]))
    columns = orbit.levels[order + orbit.delay * np.arange(orbit.dim)[:, None]]
    arrays = (
        ffi.from_buffer("double[]", orbit.levels),
        ffi.from_buffer("int64_t[]", order),
        ffi.from_buffer("double[]", columns),
    )
    sizes = (len(order), among, orbit.dim, orbit.delay, orbit.theiler)
    return kernel(ffi.new("cx_orbit *", (*arrays, *sizes)), *arguments)


def count_pairs(orbit: Orbit, distances: Integers) -> Integers:
    """The distances are either the multiples of a width, less one, or eight to an octave."""
    width = int(distances[0]) + 1
    if np.array_equal(distances + 1, width * np.arange(1, EVEN_RADII + 1)):
        bins = np.arange(EVEN_RADII)
    else:
        width, bins = 0, ((distances + 1).astype(np.float32).view(np.int32) >> 20) - (127 << 3)
    counts = np.zeros(lib.CX_ORBIT_BINS, np.int64)
    lib.cx_host_count_pairs(
        ffi.from_buffer("float[]", orbit.levels.astype(np.float32)),
        orbit.size,
        orbit.dim,
        orbit.delay,
        orbit.theiler,
        width,
        ffi.new("uint8_t[]", 2 * len(orbit.levels)),
        ffi.from_buffer("int64_t[]", counts),
    )
    return np.cumsum(counts)[bins]


def nearest(orbit: Orbit, among: int) -> Integers:
    neighbours = np.empty(len(range(0, among, orbit.stride)), np.int64)
    _call(lib.cx_host_nearest, orbit, among, orbit.stride, ffi.from_buffer("int64_t[]", neighbours))
    return neighbours


def wolf(orbit: Orbit, least: float, most: float, turn_cost: float) -> float:
    return float(_call(lib.cx_host_wolf, orbit, orbit.size - 1, least, most, turn_cost))


def follow_shell(orbit: Orbit, least: float, most: float, steps: int) -> tuple[int, Floats]:
    sums = np.zeros(steps + 1)
    arguments = (least, most, orbit.stride, steps, ffi.from_buffer("double[]", sums))
    return _call(lib.cx_host_follow_shell, orbit, orbit.size - steps, *arguments), sums


def in_threads(measure: Callable[[Floats], float], windows: Floats, workers: int) -> float | Floats:
    def fill(rows: Floats, values: Floats) -> None:
        values[:] = [measure(row) for row in rows]

    return float_or_array(over_rows(fill, windows, workers))


@dataclass(frozen=True)
class FastEmbedding(Embedding):
    search: Nearest = nearest

    def values(
        self, measure: Callable[[Orbit], float], x: ArrayLike, workers: int
    ) -> float | Floats:
        return in_threads(partial(self.value, measure), self.windows(x), workers)
