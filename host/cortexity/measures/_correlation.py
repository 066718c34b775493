import logging
import math
from functools import cache, partial

from numpy.typing import ArrayLike

from cortexity.measures._orbit import FastEmbedding, count_pairs
from cortexity.reference._arguments import Floats
from cortexity.reference._correlation import CorrelationCurve, curve_of, dimension_by, entropy_of
from cortexity.reference._embedding import WholeOrAuto
from cortexity.reference._orbit import Orbit


@cache  # once is enough
def _suggest_a_delay() -> None:
    logging.getLogger("cortexity").warning(
        'cortexity: D2 is NaN where delay=1 shows no scaling region; try delay="auto"'
    )


def correlation_dimension(
    x: ArrayLike,
    *,
    dim: WholeOrAuto = 5,
    delay: WholeOrAuto = 1,
    theiler: int | None = None,
    method: str = "region",
    workers: int = 1,
) -> float | Floats:
    """The correlation dimension D2. For EEG, pass delay="auto".

    A value near `dim` means that the points fill the space, as noise does.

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
    method : {"region", "slope", "histogram", "even_histogram"}
        "region" fits the scaling region. If the delay is too short for a low dimension to show, it
        looks for one at a longer delay. The others are indices, which can be low for noise. "slope"
        fits the small radii whether they scale or not. "even_histogram" is the rule of Wang et al.
        (2006), and "histogram" is the same over radii that are spaced by octaves.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        One value a window, with no unit. NaN if the window is all but constant or not finite, or an
        "auto" finds nothing. Also NaN if it is too coarse or short for any radius to be used.
        "region" gives NaN if there is no scaling region, or if the slope is low only because the
        signal is smooth. The usual cause is too short a `delay`, and a notice says so.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> round(correlation_dimension(henon(5000), dim=3, delay=1), 1)
    1.2
    """
    dimension = dimension_by(method, count_pairs)

    def explained(orbit: Orbit) -> float:
        if math.isnan(value := dimension(orbit)) and (delay, method) == (1, "region"):
            _suggest_a_delay()
        return value

    return FastEmbedding(dim, delay, theiler).values(explained, x, workers)


def correlation_curve(
    x: ArrayLike, *, dim: WholeOrAuto = 5, delay: WholeOrAuto = 1, theiler: int | None = None
) -> CorrelationCurve:
    """The correlation sum of one window, which `correlation_dimension` rests on.

    Parameters
    ----------
    x : array_like
        One window.
    dim : int or "auto"
        The number of coordinates of each point. "auto" takes `embedding_dimension`.
    delay : int or "auto"
        The samples between coordinates. "auto" takes `embedding_delay`.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default it follows the window's
        autocorrelation.

    Returns
    -------
    radii : ndarray
        In the signal's unit. The arrays are empty if the window is all but constant or not finite.
    sums : ndarray
        The share of pairs of points that are within each radius.
    slopes : ndarray
        Of log sum on log radius, over five successive radii.
    region : tuple of float or None
        The least and greatest radius of the scaling region, if there is one at this very delay.
    dimension : float
        The slope in that region, or NaN.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> curve = correlation_curve(henon(5000), dim=3)
    >>> round(curve.dimension, 1), curve.region is None
    (1.2, False)
    """
    return curve_of(FastEmbedding(dim, delay, theiler).one_orbit(x), count_pairs)


def kolmogorov_entropy(
    x: ArrayLike,
    *,
    dim: WholeOrAuto = 4,
    delay: WholeOrAuto = 1,
    theiler: int | None = None,
    workers: int = 1,
) -> float | Floats:
    """The correlation entropy K2, from the correlation sums in `dim` and `dim` + 1.

    Noise has no finite K2: its value, like that of EEG, rises with the window's length.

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
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        In nats per sample. NaN if the window is all but constant or not finite, or an "auto" finds
        nothing. Also NaN if too few pairs of points are close.

    Examples
    --------
    >>> from cortexity.simulation._systems import logistic
    >>> round(kolmogorov_entropy(logistic(2000)), 1)
    0.7
    """
    embedding = FastEmbedding(dim, delay, theiler, more_dims=1)
    return embedding.values(partial(entropy_of, count=count_pairs), x, workers)
