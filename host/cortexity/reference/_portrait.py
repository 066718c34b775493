"""A signal against itself a little later, as Shaw et al. (1999) draw it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    Floats,
    as_floats,
    as_windows,
    check_whole,
    float_or_array,
)
from cortexity.reference._centring import autocorrelation

_ROUNDING = 1e-12  # what the FFT leaves of a correlation that is exactly 0


class Portrait(NamedTuple):
    now: Floats
    later: Floats
    delay: float | Floats


def first_zero(windows: Floats) -> Floats:
    """The first lag at which the autocorrelation is 0 or less. NaN for a constant or a gap."""
    crossed = autocorrelation(windows) <= _ROUNDING
    return np.where(crossed.any(axis=-1), crossed.argmax(axis=-1), np.nan)


def phase_portrait(x: ArrayLike, *, delay: int | None = None) -> Portrait:
    """The points (x[i], x[i + delay]).

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    delay : int, optional
        In samples. By default the first zero of each window's autocorrelation.

    Returns
    -------
    now, later : ndarray
        The two coordinates, in the signal's unit. Rows with fewer points end in NaNs.
    delay : float or ndarray
        In samples. A constant or a window with a gap has no first zero, so that all is NaN.

    Examples
    --------
    >>> phase_portrait(np.sin(2 * np.pi * np.arange(2000) / 38)).delay
    10.0
    """
    windows = as_floats(as_windows(x))
    n = windows.shape[-1]
    if delay is None:
        delays = first_zero(windows)
    else:
        check_whole("delay", delay, 1, n - 1)
        delays = np.full(windows.shape[:-1], float(delay))
    lags = np.nan_to_num(delays, nan=n).astype(np.intp)[..., np.newaxis]
    places = np.arange(n - lags.min(initial=n - 1)) + lags
    later = np.take_along_axis(windows, np.minimum(places, n - 1), axis=-1)
    return Portrait(
        np.where(places < n, windows[..., : places.shape[-1]], np.nan),
        np.where(places < n, later, np.nan),
        float_or_array(delays),
    )
