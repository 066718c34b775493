from numpy.typing import ArrayLike

from cortexity.measures._orbit import FastEmbedding, wolf
from cortexity.reference._arguments import Floats
from cortexity.reference._embedding import WholeOrAuto
from cortexity.reference._lyapunov import SCALES, exponent_at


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
    """The largest Lyapunov exponent, by Wolf's method: how fast close points part.

    Noise has a positive value too, so that is no proof of chaos.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    dim : int or "auto"
        The number of coordinates of each point. "auto" takes `embedding_dimension`.
    delay : int or "auto"
        The samples between coordinates. "auto" takes `embedding_delay`.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default it follows the window's
        autocorrelation.
    scales : tuple of float
        A neighbour starts at least the first away, and is replaced once it is beyond the second.
        Both are in standard deviations of the window.
    span : float, optional
        A range in the signal's unit, such as the whole recording's. A quarter of it then stands for
        the standard deviation, so that all windows share their scales.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        In nats per sample. NaN if the window is all but constant or not finite, or an "auto" finds
        nothing. Also NaN if no point has a neighbour, or the window's standard deviation is below
        one step of its converter.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> round(lyapunov(henon(2000), dim=2, delay=1), 1)
    0.4
    """
    return FastEmbedding(dim, delay, theiler, ahead=1).values(
        exponent_at(scales, span, wolf), x, workers
    )
