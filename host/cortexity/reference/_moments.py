"""The four moments that Shaw et al. (1999) set beside complexity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats, as_floats, as_windows, float_or_array
from cortexity.reference._centring import centred


class Moments(NamedTuple):
    mean: float | Floats
    variance: float | Floats
    skewness: float | Floats
    kurtosis: float | Floats


def moments(x: ArrayLike, *, excess: bool = True) -> Moments:
    """Mean, variance, skewness and kurtosis along the last axis, with n as the divisor.

    Gaussian noise has a kurtosis of 0, or of 3 if not `excess`. A NaN or an infinity makes all
    four NaN. A constant has no skewness or kurtosis, so those are NaN.

    >>> moments([1, 3, 1, 3])
    Moments(mean=2.0, variance=1.0, skewness=0.0, kurtosis=-2.0)
    """
    shape, mean, scale = centred(as_floats(as_windows(x)))
    squares = shape * shape
    second, third, fourth = (
        np.einsum("...i,...i", a, b) / shape.shape[-1]
        for a, b in ((shape, shape), (squares, shape), (squares, squares))
    )
    with np.errstate(invalid="ignore", over="ignore"):
        return Moments(
            float_or_array(mean[..., 0]),
            float_or_array(second * scale[..., 0] ** 2),
            float_or_array(third / second**1.5),
            float_or_array(fourth / second**2 - (3 if excess else 0)),
        )
