"""The delay (Fraser and Swinney 1986) and the dimension (Kennel, Brown and Abarbanel 1992)."""

import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    Floats,
    check_positive,
    check_whole,
)
from cortexity.reference._each_window import each_window
from cortexity.reference._orbit import (
    MAX_LENGTH,
    Integers,
    Orbit,
    Quantised,
    as_short_windows,
    cheapest,
    each_curve,
    on_grid,
    theiler_window,
)

WholeOrAuto = int | Literal["auto"]
Nearest = Callable[[Orbit, int], Integers]

MAX_DIM = 32
MIN_POINTS = 16
BINS = 32
USUAL_MAX_DIM = 10
FALSE_SHARE = 0.01
STRETCH = 10.0
_MAX_DELAY = 4096


def _information(grid: Quantised, bins: int) -> Iterator[float]:
    """At delay 0, 1, 2 and so on.

    Each sample is shared among the bins about it. Hard edges would give the curve false minima.
    """
    bins = min(bins, int(grid.levels.max()) + 1)
    places = grid.levels / grid.levels.max() * (bins - 1)
    shares = np.exp(-2 * (places[:, None] - np.arange(bins)).clip(-8, 8) ** 2)
    shares /= shares.sum(axis=1, keepdims=True)
    for pairs in range(len(shares), 0, -1):
        joint = shares[:pairs].T @ shares[-pairs:] / pairs
        apart = np.outer(joint.sum(axis=1), joint.sum(axis=0))
        yield float((joint * np.log(joint / apart)).sum())


def _delay_limit(samples: int, max_delay: int | None, bins: int) -> int:
    check_whole("bins", bins, 2, 2 * BINS)
    if samples < MIN_POINTS:
        raise ValueError(f"a window has {samples} samples, but needs at least {MIN_POINTS}")
    if max_delay is None:
        return min(samples // 8, 256)
    check_whole("max_delay", max_delay, 1, min(samples // 2, _MAX_DELAY))
    return int(max_delay)


def _first_minimum(grid: Quantised, max_delay: int, bins: int) -> float:
    """The first delay whose value no later one undercuts, up to a quarter further on."""
    best, least = 0, math.inf
    for delay, value in enumerate(_information(grid, bins)):
        if value < least:
            best, least = delay, value
        if best > max_delay:
            break
        if best and delay > 1.25 * best:
            return best
    return math.nan


def whole_or_array(values: float | Floats) -> float | Floats:
    """One window's result is an int, so that it can be passed on as an option."""
    return int(values) if isinstance(values, float) and math.isfinite(values) else values


def mutual_information(x: ArrayLike, *, max_delay: int | None = None, bins: int = BINS) -> Floats:
    """The information that a sample holds about a later one, at each delay.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    max_delay : int, optional
        The longest delay, in samples. By default an eighth of the window, and at most 256.
    bins : int
        Into how many parts the window's range is divided.

    Returns
    -------
    ndarray
        In nats, at 0 to `max_delay` samples, in place of the last axis. NaN if the window is all
        but constant or not finite.

    Examples
    --------
    >>> mutual_information(np.sin(np.arange(2000) / 10), max_delay=20).shape
    (21,)
    """
    windows = as_short_windows(x)
    delays = _delay_limit(windows.shape[-1], max_delay, bins) + 1

    def curve(window: Floats) -> list[float]:
        grid = on_grid(window)
        return list(islice(_information(grid, bins), delays)) if grid else [math.nan] * delays

    return each_curve(curve, windows, delays)


def embedding_delay(
    x: ArrayLike, *, max_delay: int | None = None, bins: int = BINS
) -> float | Floats:
    """The delay of the first minimum of `mutual_information`.

    It suits sampled flows, such as EEG. A map takes a delay of 1.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    max_delay : int, optional
        The longest delay, in samples. By default an eighth of the window, and at most 256.
    bins : int
        Into how many parts the window's range is divided.

    Returns
    -------
    int, float or ndarray
        In samples: an int for one window. NaN if there is none up to `max_delay`.

    Examples
    --------
    >>> embedding_delay(np.sin(2 * np.pi * np.arange(2000) / 40))
    10
    """
    windows = as_short_windows(x)
    limit = _delay_limit(windows.shape[-1], max_delay, bins)

    def delay(window: Floats) -> float:
        grid = on_grid(window)
        return _first_minimum(grid, limit, bins) if grid else math.nan

    return whole_or_array(each_window(delay, windows, 1))


def nearest(orbit: Orbit, among: int) -> Integers:
    """For every stride-th of the first `among` points, the nearest that differs from it, or -1."""
    squares = (orbit.squared_distances(origin, among) for origin in range(0, among, orbit.stride))
    return np.array([cheapest(np.where(row > 0, row, np.inf)) for row in squares])


def _samples_needed(dim: int, delay: int, theiler: int | None) -> int:
    return (int(dim) - 1) * int(delay) + int(theiler or 0) + MIN_POINTS


def _is_auto(choice: object) -> bool:
    return isinstance(choice, str) and choice == "auto"


def _check_embedding(
    samples: int,
    dim: WholeOrAuto,
    delay: WholeOrAuto,
    theiler: int | None,
    more_dims: int,
    ahead: int = 0,
) -> None:
    for name, choice, most in (("dim", dim, MAX_DIM), ("delay", delay, MAX_LENGTH)):
        if not _is_auto(choice):
            # A batch of delays or dimensions is of floats, since it may hold NaN.
            is_whole = isinstance(choice, float) and choice.is_integer()
            check_whole(name, int(choice) if is_whole else choice, 1, most)
    if theiler is not None:
        check_whole("theiler", theiler, 0, MAX_LENGTH)
    least_dim, least_delay = (1 if _is_auto(choice) else int(choice) for choice in (dim, delay))
    needed = _samples_needed(least_dim + more_dims, least_delay, theiler) + ahead
    if samples < needed:
        raise ValueError(
            f"a window has {samples} samples, but needs at least {needed} for dimension {dim}, "
            f"delay {delay} and the other options"
        )


def _chosen_delay(grid: Quantised, delay: WholeOrAuto) -> float:
    if delay != "auto":
        return delay
    return _first_minimum(grid, _delay_limit(len(grid.levels), None, BINS), BINS)


def _orbit(
    grid: Quantised, dim: float, delay: float, theiler: int | None, more_dims: int, ahead: int = 0
) -> Orbit | None:
    """None unless dim and delay are numbers that fit the window."""
    if math.isnan(dim + delay):
        return None
    dim, delay = int(dim), int(delay)
    if len(grid.levels) < _samples_needed(dim + more_dims, delay, theiler) + ahead:
        return None
    if theiler is None:
        theiler = theiler_window(grid.levels, dim, delay)
    return Orbit(grid.levels, grid.step, dim, delay, int(theiler))


@dataclass(frozen=True)
class FalseNeighbours:
    """The test's options, and the search that it uses."""

    delay: WholeOrAuto
    max_dim: int = USUAL_MAX_DIM
    theiler: int | None = None
    stretch: float = STRETCH
    far: float | None = None
    search: Nearest = nearest

    def windows(self, x: ArrayLike) -> Floats:
        windows = as_short_windows(x)
        check_whole("max_dim", self.max_dim, 1, MAX_DIM)
        check_positive("stretch", self.stretch)
        if self.far is not None:
            check_positive("far", self.far)
        _check_embedding(windows.shape[-1], 1, self.delay, self.theiler, more_dims=1)
        return windows

    def _share(self, orbit: Orbit) -> float:
        among = orbit.size - orbit.delay
        found = self.search(orbit, among)
        origins, found = np.arange(0, among, orbit.stride)[found >= 0], found[found >= 0]
        if not len(found):
            return math.nan
        distances = np.linalg.norm(orbit.points[origins] - orbit.points[found], axis=1)
        following = orbit.levels[orbit.dim * orbit.delay :]
        added = np.abs(following[origins] - following[found])
        false = added / distances > self.stretch
        if self.far is not None:
            false |= np.hypot(distances, added) / orbit.levels.std() > self.far
        return float(false.mean())

    def _shares(self, window: Floats) -> Iterator[float]:
        grid = on_grid(window)
        delay = _chosen_delay(grid, self.delay) if grid else math.nan
        for dim in range(1, int(self.max_dim) + 1):
            orbit = _orbit(grid, dim, delay, self.theiler, more_dims=1) if grid else None
            yield self._share(orbit) if orbit else math.nan

    def curves(self, x: ArrayLike) -> Floats:
        return each_curve(lambda window: list(self._shares(window)), self.windows(x), self.max_dim)

    def least_dimension(self, window: Floats, share: float = FALSE_SHARE) -> float:
        shares = enumerate(self._shares(window), start=1)
        return next((dim for dim, false in shares if false <= share), math.nan)


def check_share(share: float) -> None:
    if not isinstance(share, numbers.Real) or not 0 <= share < 1:
        raise ValueError(f"share is {share!r}, but must be at least 0 and below 1")


def false_neighbours(
    x: ArrayLike,
    *,
    delay: WholeOrAuto = "auto",
    max_dim: int = USUAL_MAX_DIM,
    theiler: int | None = None,
    stretch: float = STRETCH,
    far: float | None = None,
) -> Floats:
    """The share of nearest neighbours that one more coordinate parts, in each dimension.

    See Also
    --------
    cortexity.false_neighbours : The fast twin, which describes the parameters and results.
    """
    return FalseNeighbours(delay, max_dim, theiler, stretch, far).curves(x)


def embedding_dimension(
    x: ArrayLike,
    *,
    delay: WholeOrAuto = "auto",
    max_dim: int = USUAL_MAX_DIM,
    theiler: int | None = None,
    stretch: float = STRETCH,
    far: float | None = None,
    share: float = FALSE_SHARE,
    workers: int = 1,
) -> float | Floats:
    """The least dimension in which at most `share` of the nearest neighbours are false.

    See Also
    --------
    cortexity.embedding_dimension : The fast twin, which describes the parameters and results.
    """
    check_share(share)
    test = FalseNeighbours(delay, max_dim, theiler, stretch, far)
    least = partial(test.least_dimension, share=share)
    return whole_or_array(each_window(least, test.windows(x), workers))


@dataclass(frozen=True)
class Embedding:
    """How a measure turns windows into orbits."""

    dim: WholeOrAuto
    delay: WholeOrAuto
    theiler: int | None
    more_dims: int = 0  # that the measure adds
    ahead: int = 0  # steps for which it follows a point
    search: Nearest = nearest

    def windows(self, x: ArrayLike) -> Floats:
        windows = as_short_windows(x)
        samples = windows.shape[-1]
        _check_embedding(samples, self.dim, self.delay, self.theiler, self.more_dims, self.ahead)
        return windows

    def one_orbit(self, x: ArrayLike) -> Orbit | None:
        window = self.windows(x)
        if window.ndim != 1:
            raise ValueError(f"a curve is of one window, but the samples have shape {window.shape}")
        return self._orbit(window)

    def _orbit(self, window: Floats) -> Orbit | None:
        """None if the window is flat or not finite, or an "auto" finds no value that fits."""
        grid = on_grid(window)
        if grid is None or math.isnan(delay := _chosen_delay(grid, self.delay)):
            return None
        test = FalseNeighbours(int(delay), theiler=self.theiler, search=self.search)
        dim = test.least_dimension(window) if self.dim == "auto" else self.dim
        return _orbit(grid, dim, delay, self.theiler, self.more_dims, self.ahead)

    def value(self, measure: Callable[[Orbit], float], window: Floats) -> float:
        orbit = self._orbit(window)
        return measure(orbit) if orbit else math.nan

    def values(
        self, measure: Callable[[Orbit], float], x: ArrayLike, workers: int
    ) -> float | Floats:
        return each_window(partial(self.value, measure), self.windows(x), workers)
