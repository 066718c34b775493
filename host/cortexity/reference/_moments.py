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
    """Mean, variance, skewness and kurtosis, with n as the divisor.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    excess : bool
        Whether 3 is taken from the kurtosis, so that Gaussian noise has 0.

    Returns
    -------
    mean, variance : float or ndarray
        In the signal's unit, and its square. NaN for a window with a NaN or an infinity.
    skewness, kurtosis : float or ndarray
        With no unit. They are also NaN for a constant.

    Examples
    --------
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
