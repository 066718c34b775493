from functools import partial

from numpy.typing import ArrayLike

from cortexity.measures._orbit import in_threads, nearest
from cortexity.reference._arguments import Floats
from cortexity.reference._embedding import (
    FALSE_SHARE,
    STRETCH,
    USUAL_MAX_DIM,
    FalseNeighbours,
    WholeOrAuto,
    check_share,
    embedding_delay,
    mutual_information,
    whole_or_array,
)

# Mutual information is a product of matrices, which numpy does as fast as C would.
__all__ = ["embedding_delay", "embedding_dimension", "false_neighbours", "mutual_information"]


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

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    delay : int or "auto"
        The samples between coordinates. "auto" takes `embedding_delay`.
    max_dim : int
        The most coordinates that are tried.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default it follows the window's
        autocorrelation.
    stretch : float
        A neighbour is false if the next coordinate differs by more than this times its distance.
    far : float, optional
        It is also false if that takes it more than this many standard deviations away.

    Returns
    -------
    ndarray
        The shares in 1 to `max_dim` dimensions, in place of the last axis. NaN if the window is all
        but constant, not finite, or too short for that dimension.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> false_neighbours(henon(2000), delay=1, max_dim=3).round(1).tolist()
    [0.7, 0.0, 0.0]
    """
    return FalseNeighbours(delay, max_dim, theiler, stretch, far, nearest).curves(x)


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
    """The least number of coordinates in which the orbit unfolds, by `false_neighbours`.

    2000 samples of white noise get about 5, so a value is no proof of an attractor. With far=2 they
    get NaN.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    delay : int or "auto"
        The samples between coordinates. "auto" takes `embedding_delay`.
    max_dim : int
        The most coordinates that are tried.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default it follows the window's
        autocorrelation.
    stretch : float
        A neighbour is false if the next coordinate differs by more than this times its distance.
    far : float, optional
        It is also false if that takes it more than this many standard deviations away.
    share : float
        The greatest share of the neighbours that may be false.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    int, float or ndarray
        An int for one window. NaN if there is none up to `max_dim`.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> embedding_dimension(henon(2000), delay=1)
    2
    """
    check_share(share)
    test = FalseNeighbours(delay, max_dim, theiler, stretch, far, nearest)
    least = partial(test.least_dimension, share=share)
    return whole_or_array(in_threads(least, test.windows(x), workers))
