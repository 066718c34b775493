"""A window as an orbit in delay coordinates (Takens 1981): what the attractor measures share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import Floats, as_floats, as_windows, check_positive

Integers = NDArray[np.int64]

MAX_LENGTH = 2**17  # the work grows with the square
_TOP_LEVEL = 2**23  # differences are exact in float32, and squared distances in float64
_ROUNDING = 1e-10  # of the samples' size: more than filters leave, and less than any ADC's step
_MOST_AT_ONE_LEVEL = 0.9
_MOST_ORIGINS = 4096
_LARGEST_SCALE = 100


class Quantised(NamedTuple):
    """Samples as whole numbers of steps above the lowest.

    Distances are then exact, so that equal ones stay equal under any gain and offset.
    """

    levels: Floats
    step: float


def _converter_step(heights: Floats) -> float | None:
    """The spacing of a lattice on which nine in ten of these sorted values lie, if there is one.

    Files often hold a converter's counts rounded again, or with a few values put in between.
    """
    gaps = np.diff(heights)
    gaps = np.sort(gaps[gaps > 0])
    small = gaps[len(gaps) // 10]
    step = float(gaps[(gaps > 0.7 * small) & (gaps < 1.3 * small)].mean())
    if step * _TOP_LEVEL < 2:
        return None
    counts = (heights - heights[len(heights) // 2]) / step
    return step if np.mean(np.abs(counts - np.rint(counts)) < 0.21) > 0.9 else None


def on_grid(window: Floats) -> Quantised | None:
    """The step is the converter's, if the samples show one.

    None if the window is not finite, or all but constant: then its points trace no orbit.
    """
    ordered = np.sort(window)
    span = float(ordered[-1]) - float(ordered[0])
    if not _ROUNDING * abs(ordered[0]) < span < math.inf:
        return None
    step = _converter_step((ordered - ordered[0]) / span) or 1 / (_TOP_LEVEL - 1)
    # Not quite to the nearest, or rounding errors would decide a value that lies half way.
    levels = np.floor((window - ordered[len(ordered) // 2]) / span / step + 0.499)
    if np.mean(levels == 0) > _MOST_AT_ONE_LEVEL:
        return None
    return Quantised(levels - levels.min(), span * step)


@dataclass(frozen=True)
class Orbit:
    """Point i is levels[i], levels[i + delay], and so on.

    Two points pair up only if they are more than `theiler` samples apart (Theiler 1986).
    """

    levels: Floats
    step: float
    dim: int
    delay: int
    theiler: int

    @property
    def size(self) -> int:
        return len(self.levels) - (self.dim - 1) * self.delay

    @property
    def points(self) -> Floats:
        reach = (self.dim - 1) * self.delay + 1
        return np.lib.stride_tricks.sliding_window_view(self.levels, reach)[:, :: self.delay]

    @property
    def stride(self) -> int:
        """An average over the points of a long window takes every stride-th."""
        return math.ceil(self.size / _MOST_ORIGINS)

    def in_steps(self, length: float) -> float:
        """Of the grid, up to a number whose square is still finite."""
        return min(length / self.step, 1e100)

    def squared_distances(self, origin: int, among: int) -> Floats:
        """To the first `among` points; infinite for those too near in time."""
        points = self.points
        squares: Floats = ((points[:among] - points[origin]) ** 2).sum(axis=1)
        squares[max(origin - self.theiler, 0) : origin + self.theiler + 1] = np.inf
        return squares


def cheapest(costs: Floats) -> int:
    """The earliest point of least cost, or -1."""
    best = int(np.argmin(costs))
    return best if np.isfinite(costs[best]) else -1


def memory(levels: Floats) -> int:
    """The lag at which the autocorrelation falls below 1/e."""
    spectrum = np.fft.rfft(levels - levels.mean(), 2 * len(levels))
    covariance = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)
    return int(np.argmax(covariance < covariance[0] / math.e))


def theiler_window(levels: Floats, dim: int, delay: int) -> int:
    """A point's own length and twice the memory, but at most a quarter of the points."""
    reach = (dim - 1) * delay
    return min(reach + 2 * memory(levels), (len(levels) - reach) // 4)


def as_short_windows(x: ArrayLike) -> Floats:
    windows = as_windows(x)
    if windows.shape[-1] > MAX_LENGTH:
        raise ValueError(
            f"a window has {windows.shape[-1]} samples, but this measure takes at most "
            f"{MAX_LENGTH}; cut the signal into shorter windows"
        )
    return as_floats(windows)


def check_span(span: float | None) -> None:
    if span is not None:
        check_positive("span", span)


def as_scales(name: str, scales: Any) -> tuple[float, float]:
    if np.shape(scales) != (2,):
        raise ValueError(f"{name} is {scales!r}, but must be two numbers")
    for scale in scales:
        check_positive(f"one end of {name}", scale)
    if not scales[0] < scales[1] <= _LARGEST_SCALE:
        raise ValueError(f"{name} is {scales!r}, but must rise, to at most {_LARGEST_SCALE}")
    return float(scales[0]), float(scales[1])


def each_curve(curve: Callable[[Floats], list[float]], windows: Floats, length: int) -> Floats:
    """The curves, in place of the last axis."""
    rows = windows.reshape(-1, windows.shape[-1])
    return np.array([curve(row) for row in rows], float).reshape((*windows.shape[:-1], length))
