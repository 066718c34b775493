"""The largest Lyapunov exponent, after Wolf, Swift, Swinney and Vastano (1985)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats
from cortexity.reference._embedding import Embedding, WholeOrAuto
from cortexity.reference._orbit import Orbit, as_scales, cheapest, check_span

Wolf = Callable[[Orbit, float, float, float], float]

SCALES = (0.05, 0.4)
_DEVIATIONS_IN_A_SPAN = 4  # so that the upper scale is a tenth of the range, as is usual
_TURN_COST = 4000  # a turn of about 1.6 degrees costs as much as twice the distance


def _neighbour(
    orbit: Orbit, point: int, guide: int, least: float, most: float, turn_cost: float
) -> int:
    """A close point in the direction of `guide`, or else the nearest of all, or -1.

    That may be an exact repeat, so that a signal with a short period does not seem to diverge.
    """
    squares = orbit.squared_distances(point, orbit.size - 1)
    close = np.flatnonzero((least <= squares) & (squares <= most))
    if guide < 0 or not len(close):
        return cheapest(squares)
    points = orbit.points
    direction = points[guide] - points[point]
    along = (points[close] - points[point]) @ direction
    aside = (squares[close] - along * along / (direction @ direction)).clip(0)
    return int(close[np.argmin(squares[close] + turn_cost * aside)])


def wolf(orbit: Orbit, least: float, most: float, turn_cost: float) -> float:
    """Replaces the neighbour whenever it is further than `most`. Distances are squared."""
    points, last = orbit.points, orbit.size - 1
    growth, steps = 0.0, 0
    point, guide = 0, -1
    while point < last:
        neighbour = _neighbour(orbit, point, guide, least, most, turn_cost)
        if neighbour < 0:
            point, guide = point + 1, -1
            continue
        before = ((points[neighbour] - points[point]) ** 2).sum()
        while True:
            point, neighbour, steps = point + 1, neighbour + 1, steps + 1
            after = ((points[neighbour] - points[point]) ** 2).sum()
            if after > most or last in (point, neighbour):
                break
        growth += math.log(max(after, 1) / max(before, 1)) / 2
        guide = neighbour if after else -1
    return growth / steps if steps else math.nan


def exponent_at(
    scales: tuple[float, float], span: float | None, follow: Wolf = wolf
) -> Callable[[Orbit], float]:
    least, most = as_scales("scales", scales)
    check_span(span)

    def exponent(orbit: Orbit) -> float:
        deviation = float(orbit.levels.std())
        if deviation < 1:  # distances would tell only of the converter's steps
            return math.nan
        if span is not None:
            deviation = orbit.in_steps(span) / _DEVIATIONS_IN_A_SPAN
        return follow(orbit, max((least * deviation) ** 2, 1), (most * deviation) ** 2, _TURN_COST)

    return exponent


def lyapunov(
    x: ArrayLike,
    *,
    dim: WholeOrAuto = 4,
    delay: WholeOrAuto = 1,
    theiler: int | None = None,
    scales: tuple[float, float] = SCALES,
    span: float | None = None,
    workers: int = 1,
) -> float | Floats:
    """The mean growth per sample of the log distance to a neighbour kept within `scales`.

    See Also
    --------
    cortexity.lyapunov : The fast twin, which describes the parameters and results.
    """
    return Embedding(dim, delay, theiler, ahead=1).values(exponent_at(scales, span), x, workers)
