from functools import partial

from numpy.typing import ArrayLike

from cortexity.measures._orbit import FastEmbedding, count_pairs
from cortexity.reference._arguments import Floats
from cortexity.reference._correlation import CorrelationCurve, curve_of, dimension_by, entropy_of
from cortexity.reference._embedding import Choice


def correlation_dimension(
    x: ArrayLike,
    *,
    dim: Choice = 5,
    delay: Choice = 1,
    theiler: int | None = None,
    method: str = "region",
    workers: int = 1,
) -> float | Floats:
    """The correlation dimension D2 along the last axis. For EEG, pass delay="auto".

    The method "region" fits the scaling region. It gives NaN if there is none, or if the slope is
    low only because the signal is smooth. A value near `dim` means that the points fill the space,
    as noise does. "slope" fits the small radii whether they scale or not, and "histogram" is the
    rule of Wang et al. (2006): those two are indices, and can be low for noise.

    Each gives NaN for a window that is flat, not finite, too coarse or too short for any radius to
    be used, and where an "auto" finds nothing.

    >>> from cortexity.simulation._systems import henon
    >>> round(correlation_dimension(henon(5000), dim=3, delay=1), 1)
    1.2
    """
    return FastEmbedding(dim, delay, theiler).values(dimension_by(method, count_pairs), x, workers)


def correlation_curve(
    x: ArrayLike, *, dim: Choice = 5, delay: Choice = 1, theiler: int | None = None
) -> CorrelationCurve:
    """One window's `radii`, correlation `sums`, local `slopes`, scaling `region` and `dimension`.

    The region is None if none is found. The arrays are empty if the window is flat or not finite.

    >>> from cortexity.simulation._systems import henon
    >>> curve = correlation_curve(henon(5000), dim=3)
    >>> round(curve.dimension, 1), curve.region is None
    (1.2, False)
    """
    return curve_of(FastEmbedding(dim, delay, theiler).one_orbit(x), count_pairs)


def kolmogorov_entropy(
    x: ArrayLike,
    *,
    dim: Choice = 4,
    delay: Choice = 1,
    theiler: int | None = None,
    workers: int = 1,
) -> float | Floats:
    """The correlation entropy K2, from the sums in `dim` and `dim` + 1, in nats per sample.

    Noise has no finite K2: its value, like that of EEG, rises with the window's length. NaN as for
    `correlation_dimension`, but no scaling region is needed.

    >>> from cortexity.simulation._systems import logistic
    >>> round(kolmogorov_entropy(logistic(2000)), 1)
    0.7
    """
    embedding = FastEmbedding(dim, delay, theiler, more_dims=1)
    return embedding.values(partial(entropy_of, count=count_pairs), x, workers)
