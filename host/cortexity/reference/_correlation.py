"""The correlation sum, and D2 and K2 from it (Grassberger and Procaccia 1983)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import Floats, check_choice
from cortexity.reference._embedding import Embedding, WholeOrAuto
from cortexity.reference._orbit import Integers, Orbit, memory, theiler_window

CountPairs = Callable[[Orbit, Integers], Integers]

METHODS = ("region", "slope", "histogram", "even_histogram")

# In steps of the grid: 0, 1, ... 14, 16, 18, ..., which is eight to an octave.
_DISTANCES = np.unique(np.ceil(np.outer(2 ** np.arange(24), np.arange(9, 17) / 8)).astype(int) - 2)
_FEWEST_PAIRS = 50
# Beyond both of these, the size of the attractor shows.
_LARGEST_SUM = 0.03
_LARGEST_RADIUS = 0.3  # standard deviations
_FLATNESS = 0.1
_LEAST_RISE = 10  # of the sum, across a scaling region
# What a low dimension must pass.
_FEWEST_MEMORIES = 30
_BELOW_NOISE = 0.85
_SATURATION = 0.6
_BIN = 0.01
EVEN_RADII = 100  # Wang et al. give no number or reach; these are their software's defaults


class CorrelationCurve(NamedTuple):
    """`radii` and `region` are in the signal's units. `slopes` are those of log sum on log radius
    over five successive radii, and NaN for the two at each end.
    """

    radii: Floats
    sums: Floats
    slopes: Floats
    region: tuple[float, float] | None
    dimension: float


def count_pairs(orbit: Orbit, distances: Integers) -> Integers:
    """How many pairs differ by at most each distance, in every coordinate."""
    points = orbit.points
    counts = np.zeros(len(distances), np.int64)
    for lag in range(orbit.theiler + 1, orbit.size):
        apart = np.abs(points[lag:] - points[:-lag]).max(axis=1)
        counts += np.searchsorted(np.sort(apart), distances, side="right")
    return counts


class _Counts(NamedTuple):
    radii: Floats
    pairs: Integers
    total: int

    def where(self, chosen: slice | NDArray[np.bool_]) -> "_Counts":
        return _Counts(self.radii[chosen], self.pairs[chosen], self.total)

    def slope(self) -> float:
        if len(self.radii) < 2:
            return math.nan
        x, y = np.log(self.radii), np.log(self.pairs)
        x -= x.mean()
        return float(x @ (y - y[0]) / (x @ x))

    def local_slopes(self) -> Floats:
        slopes = np.full(len(self.radii), np.nan)
        for middle in range(2, len(slopes) - 2):
            slopes[middle] = self.where(slice(middle - 2, middle + 3)).slope()
        return slopes


def _count(orbit: Orbit, count: CountPairs) -> _Counts:
    """Up to the radius that holds every pair.

    Rounded samples within k steps were within k + 1/2, on average. That is the radius.
    """
    distances = _DISTANCES[: np.searchsorted(_DISTANCES, orbit.levels.max()) + 1]
    pairs = count(orbit, distances)
    return _Counts(np.add(distances, 0.5), pairs, int(pairs[-1]))


def _usable(orbit: Orbit, counts: _Counts) -> _Counts:
    """The small radii at which a point has one neighbour on average, or fewer in a short window."""
    enough = max(_FEWEST_PAIRS, min(orbit.size / 2, counts.total / 1000))
    small = counts.pairs <= _LARGEST_SUM * counts.total
    small |= counts.radii <= _LARGEST_RADIUS * orbit.levels.std()
    return counts.where((counts.pairs >= enough) & small)


def _straight_part(counts: _Counts) -> _Counts | None:
    """The run of radii over which the sum rises most while its slope stays the same.

    The same means that every local slope is within a tenth of one value, give or take two standard
    errors of counting. Each spans half an octave at least, and a tripling of the sum, since the
    gaps of a fractal make it waver.
    """
    x, y = np.log(counts.radii), np.log(counts.pairs)
    ends = np.maximum(np.searchsorted(x, x + math.log(1.4)), np.searchsorted(y, y + math.log(3.01)))
    ends = ends[ends < len(x)]
    starts = np.arange(len(ends))
    if not len(starts):
        return None
    ends[-1] = len(x) - 1
    widths = x[ends] - x[starts]
    slopes = (y[ends] - y[starts]) / widths
    errors = 2 * np.sqrt(1 / counts.pairs[starts] - 1 / counts.pairs[ends]) / widths
    # Row i holds the bounds on that value from the slopes i, i + 1, and so on.
    onward = starts >= starts[:, None]
    floors = np.where(onward, (slopes - errors) / (1 + _FLATNESS), -np.inf)
    ceilings = np.where(onward, (slopes + errors) / (1 - _FLATNESS), np.inf)
    agree = np.maximum.accumulate(floors, axis=1) <= np.minimum.accumulate(ceilings, axis=1)
    lasts = ends[agree.sum(axis=1) - 1]
    rises = counts.pairs[lasts] / counts.pairs[starts]
    first = int(np.argmax(rises))
    return counts.where(slice(first, lasts[first] + 1)) if rises[first] >= _LEAST_RISE else None


def _slope_of_noise(orbit: Orbit, correlation_sum: float) -> float:
    """The slope, at this sum, of linear noise with the window's autocorrelation.

    Smooth noise fills only the directions in which it is wider than the radius. If the variances
    along its axes are v, a Gaussian kernel of width h sums to the product of (1 + v / h²)^(-1/2).
    """
    points = orbit.points - orbit.points.mean(axis=0)
    variances = np.linalg.eigvalsh(points.T @ points).clip(0)
    ratios = np.outer(2 ** np.arange(-4, 48, 0.25), variances / variances.max())
    falls = np.log1p(ratios).sum(axis=1) / 2
    return float(np.interp(-math.log(correlation_sum), falls, (ratios / (1 + ratios)).sum(axis=1)))


def _is_real(orbit: Orbit, region: _Counts, count: CountPairs) -> bool:
    """Whether a low slope is a dimension. Smooth noise has one too, but fails one of these tests.

    The window is long beside its memory. The slope is below that of linear noise. And it stays the
    same in more dimensions, with a delay that makes their coordinates nearly independent.
    """
    lag, slope = memory(orbit.levels), region.slope()
    middle = math.exp(np.log(region.pairs / region.total).mean())
    dim, delay = max(orbit.dim + 2, 6), max(orbit.delay, lag)
    if len(orbit.levels) < max(_FEWEST_MEMORIES * lag, 2 * dim * delay):
        return False
    if slope > _BELOW_NOISE * _slope_of_noise(orbit, middle):
        return False
    wider = Orbit(orbit.levels, orbit.step, dim, delay, theiler_window(orbit.levels, dim, delay))
    return abs(_usable(wider, _count(wider, count)).slope() - slope) <= _SATURATION


def _fills_space(orbit: Orbit, region: _Counts) -> bool:
    return region.slope() >= min(orbit.dim - 0.5, orbit.dim / 2 + 1)


def _is_folded(orbit: Orbit) -> bool:
    """Whether the delay is so short that the points hug the diagonal, where slopes read low."""
    lag = memory(orbit.levels)
    return 0 < (orbit.dim - 1) * orbit.delay < lag / 2 and orbit.delay < lag / 3


def _scaling_region(orbit: Orbit, counts: _Counts, count: CountPairs) -> _Counts | None:
    region = _straight_part(_usable(orbit, counts))
    if region is None or _fills_space(orbit, region):
        return region
    return region if not _is_folded(orbit) and _is_real(orbit, region, count) else None


def _fullest_bin(counts: _Counts) -> float:
    """The rule of Wang et al. (2006). Of bins that are equally full, it takes the middle one."""
    unsaturated = (counts.pairs >= _FEWEST_PAIRS) & (counts.pairs <= counts.total / 2)
    slopes = counts.where(unsaturated).local_slopes()[2:-2]
    if not len(slopes):
        return math.nan
    bins, sizes = np.unique(np.floor(slopes / _BIN), return_counts=True)
    fullest = bins[sizes == sizes.max()]
    return float(fullest[len(fullest) // 2] + 0.5) * _BIN


def _count_evenly(orbit: Orbit, count: CountPairs) -> _Counts:
    """At evenly spaced radii, up to the window's range."""
    width = math.ceil((orbit.levels.max() + 1) / EVEN_RADII)
    distances = width * np.arange(1, EVEN_RADII + 1) - 1
    pairs = count(orbit, distances)
    return _Counts(np.add(distances, 0.5), pairs, int(pairs[-1]))


def _low_dimension_when_unfolded(orbit: Orbit, count: CountPairs) -> float:
    """A dimension does not depend on the delay, so a longer one may stand in for one too short."""
    lag = memory(orbit.levels)
    if len(orbit.levels) < _FEWEST_MEMORIES * lag:
        return math.nan
    delay = math.ceil(lag / 3)
    longer = replace(orbit, delay=delay, theiler=theiler_window(orbit.levels, orbit.dim, delay))
    region = _scaling_region(longer, _count(longer, count), count)
    return region.slope() if region and not _fills_space(longer, region) else math.nan


def _dimension(orbit: Orbit, method: str, count: CountPairs) -> float:
    if method == "even_histogram":
        return _fullest_bin(_count_evenly(orbit, count))
    counts = _count(orbit, count)
    if method == "histogram":
        return _fullest_bin(counts)
    if method == "slope":
        return _usable(orbit, counts).slope()
    if region := _scaling_region(orbit, counts, count):
        return region.slope()
    return _low_dimension_when_unfolded(orbit, count) if _is_folded(orbit) else math.nan


def dimension_by(method: str, count: CountPairs = count_pairs) -> Callable[[Orbit], float]:
    check_choice("method", method, METHODS)
    return partial(_dimension, method=method, count=count)


def curve_of(orbit: Orbit | None, count: CountPairs = count_pairs) -> CorrelationCurve:
    if orbit is None:
        return CorrelationCurve(np.empty(0), np.empty(0), np.empty(0), None, math.nan)
    counts = _count(orbit, count)
    counts = counts.where(counts.pairs > 0)
    curve = (counts.radii * orbit.step, counts.pairs / counts.total, counts.local_slopes())
    if (region := _scaling_region(orbit, counts, count)) is None:
        return CorrelationCurve(*curve, None, math.nan)
    least, most = (region.radii[[0, -1]] * orbit.step).tolist()
    return CorrelationCurve(*curve, (least, most), region.slope())


def entropy_of(orbit: Orbit, count: CountPairs = count_pairs) -> float:
    longer = _count(replace(orbit, dim=orbit.dim + 1), count)
    usable = _usable(orbit, longer)
    if not len(usable.radii):
        return math.nan
    same_pairs = replace(orbit, levels=orbit.levels[: -orbit.delay])
    shorter = count(same_pairs, usable.radii.astype(np.int64))
    return float(np.log(shorter / usable.pairs).mean()) / orbit.delay


def correlation_dimension(
    x: ArrayLike,
    *,
    dim: WholeOrAuto = 5,
    delay: WholeOrAuto = 1,
    theiler: int | None = None,
    method: str = "region",
    workers: int = 1,
) -> float | Floats:
    """D2: the slope of log C(r) on log r in the scaling region. NaN if there is none.

    See Also
    --------
    cortexity.correlation_dimension : The fast twin, which describes the parameters and results.
    """
    return Embedding(dim, delay, theiler).values(dimension_by(method), x, workers)


def correlation_curve(
    x: ArrayLike, *, dim: WholeOrAuto = 5, delay: WholeOrAuto = 1, theiler: int | None = None
) -> CorrelationCurve:
    """C(r) of one window: the share of pairs of points that are within r in every coordinate.

    See Also
    --------
    cortexity.correlation_curve : The fast twin, which describes the parameters and results.
    """
    return curve_of(Embedding(dim, delay, theiler).one_orbit(x))


def kolmogorov_entropy(
    x: ArrayLike,
    *,
    dim: WholeOrAuto = 4,
    delay: WholeOrAuto = 1,
    theiler: int | None = None,
    workers: int = 1,
) -> float | Floats:
    """K2: the mean of log(C(r) in dim / C(r) in dim + 1) / delay over the usable radii.

    See Also
    --------
    cortexity.kolmogorov_entropy : The fast twin, which describes the parameters and results.
    """
    return Embedding(dim, delay, theiler, more_dims=1).values(entropy_of, x, workers)
