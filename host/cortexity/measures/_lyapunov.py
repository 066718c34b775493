from numpy.typing import ArrayLike

from cortexity.measures._orbit import FastEmbedding, wolf
from cortexity.reference._arguments import Floats
from cortexity.reference._embedding import Choice
from cortexity.reference._lyapunov import SCALES, exponent_at


def lyapunov(
    x: ArrayLike,
    *,
    dim: Choice = 4,
    delay: Choice = 1,
    theiler: int | None = None,
    scales: tuple[float, float] = SCALES,
    span: float | None = None,
    workers: int = 1,
) -> float | Floats:
    """The largest Lyapunov exponent by Wolf's method, in nats per sample, along the last axis.

    A neighbour starts at least scales[0] away and is replaced once it is further than scales[1],
    both in standard deviations. Noise has a positive value too, so that is no proof of chaos.
    NaN if the window is flat or not finite, no point has a neighbour, or an "auto" finds nothing.

    >>> from cortexity.simulation._systems import henon
    >>> round(lyapunov(henon(2000), dim=2, delay=1), 1)
    0.4
    """
    return FastEmbedding(dim, delay, theiler, ahead=1).values(
        exponent_at(scales, span, wolf), x, workers
    )
