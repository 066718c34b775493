import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cortexity.measures._per_window import checked, fill, per_window
from cortexity.native import BEST_PATH, ffi, lib
from cortexity.reference._arguments import Floats
from cortexity.reference._dfa import MAX_SCALES, ROUNDING, DfaCurve, as_scales
from cortexity.reference._each_window import check_flag


def _declared(scales: ArrayLike | None, samples: int) -> Any:
    return ffi.from_buffer("int64_t[]", as_scales(scales, samples))


_remembered = functools.lru_cache(maxsize=64)(_declared)


def _options(scales: Any, samples: int, integrate: bool) -> tuple[Any, ...]:
    check_flag("integrate", integrate)
    # Checking the scales takes as long as a window does, so the usual kinds are checked once.
    if isinstance(scales, np.ndarray) and scales.ndim == 1 and len(scales) <= MAX_SCALES:
        scales = scales.tolist()
    try:
        sizes = _remembered(tuple(scales) if type(scales) is list else scales, samples)
    except TypeError:
        sizes = _declared(scales, samples)
    return sizes, len(sizes), bool(integrate), ROUNDING, BEST_PATH


def dfa(
    x: ArrayLike, *, integrate: bool = True, scales: ArrayLike | None = None, workers: int = 1
) -> float | Floats:
    """The exponent of detrended fluctuation analysis along the last axis: 0.5 for white noise.

    With `integrate` the walk is the running sum of the signal, and without it the signal itself.
    `scales` are the segments' lengths in samples, by default from 4 to a tenth of the window.
    Gao et al. (2011) use integrate=False and scales from 4 to 64.

    The result is NaN if some fluctuation is 0, as a constant's are, and for a window with a NaN
    or an infinity.

    >>> noise = np.random.default_rng(0).normal(size=100_000)
    >>> round(dfa(noise), 1), round(dfa(noise.cumsum()), 1)
    (0.5, 1.5)
    """
    windows = checked(x)
    options = _options(scales, windows.shape[-1], integrate)
    return per_window(lib.cx_host_dfa, windows, options, workers)


def dfa_curve(x: ArrayLike, *, integrate: bool = True, scales: ArrayLike | None = None) -> DfaCurve:
    """The `scales`, and along the last axis the `fluctuations` to which `dfa` fits a line.

    >>> dfa_curve([0, 3, 0] * 4, integrate=False, scales=[3, 6]).fluctuations.round(4)
    array([1.4142, 1.4142])
    """
    windows = checked(x)
    n = windows.shape[-1]
    options = _options(scales, n, integrate)
    sizes, count = options[:2]
    values = np.empty((*windows.shape[:-1], count))
    fill(lib.cx_host_dfa_curve, windows.reshape(-1, n), options, values.reshape(-1, count))
    return DfaCurve(np.array(list(sizes), np.int64), values)
