from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cortexity.measures._per_window import Kernel, fill, per_window
from cortexity.native import BEST_PATH, ffi, lib
from cortexity.reference._arguments import Floats, as_windows
from cortexity.reference._dfa import MAX_SCALES, ROUNDING, DfaCurve, as_scales
from cortexity.reference._each_window import check_flag


def _kernel(n: int, integrate: bool, scales: Any, function: Any = lib.cx_host_dfa) -> Kernel:
    check_flag("integrate", integrate)
    sizes = ffi.from_buffer("int64_t[]", as_scales(scales, n))
    return partial(function, n, sizes, len(sizes), bool(integrate), ROUNDING, BEST_PATH)


def dfa(
    x: ArrayLike, *, integrate: bool = True, scales: ArrayLike | None = None, workers: int = 1
) -> float | Floats:
    """The exponent of detrended fluctuation analysis: 0.5 for white noise.

    Gao et al. (2011) use integrate=False and scales from 4 to 64.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    integrate : bool
        Whether the walk is the running sum of the signal, or the signal itself.
    scales : sequence of int, optional
        The segments' lengths, in samples. By default from 4 to a tenth of the window.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        One value a window, with no unit. NaN for a window with a NaN or an infinity. Also NaN if
        some fluctuation is 0, as a constant's are.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=100_000)
    >>> round(dfa(noise), 1), round(dfa(noise.cumsum()), 1)
    (0.5, 1.5)
    """
    # Checking the scales takes as long as a window does. As a tuple they are checked only once.
    sizes: Any = scales
    if type(sizes) is np.ndarray and sizes.size <= MAX_SCALES:
        sizes = sizes.tolist()
    return per_window(
        x, workers, _kernel, integrate, tuple(sizes) if type(sizes) is list else sizes
    )


def dfa_curve(x: ArrayLike, *, integrate: bool = True, scales: ArrayLike | None = None) -> DfaCurve:
    """The curve to which `dfa` fits a line.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    integrate : bool
        Whether the walk is the running sum of the signal, or the signal itself.
    scales : sequence of int, optional
        The segments' lengths, in samples. By default from 4 to a tenth of the window.

    Returns
    -------
    scales : ndarray
        In samples.
    fluctuations : ndarray
        At each scale, along the last axis. They are in the signal's unit, times samples if it is
        integrated.

    Examples
    --------
    >>> dfa_curve([0, 3, 0] * 4, integrate=False, scales=[3, 6]).fluctuations.round(4)
    array([1.4142, 1.4142])
    """
    windows = as_windows(x)
    n = windows.shape[-1]
    sizes = as_scales(scales, n)
    kernel = _kernel(n, integrate, sizes, lib.cx_host_dfa_curve)
    values = np.empty((*windows.shape[:-1], len(sizes)))
    fill(kernel, windows.reshape(-1, n), values.reshape(-1, len(sizes)))
    return DfaCurve(sizes, values)
