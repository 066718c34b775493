"""Measures of size rather than of complexity."""

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats, as_floats, as_windows, float_or_array


def line_length(x: ArrayLike) -> float | Floats:
    """The mean distance from one sample to the next.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.

    Returns
    -------
    float or ndarray
        In the signal's unit. NaN for a window with a NaN or an infinity.

    Examples
    --------
    >>> line_length([0, 3, 1, 2])
    2.0
    """
    with np.errstate(invalid="ignore", over="ignore"):
        lengths = np.abs(np.diff(as_floats(as_windows(x)))).mean(axis=-1)
    return float_or_array(np.where(np.isfinite(lengths), lengths, np.nan))
