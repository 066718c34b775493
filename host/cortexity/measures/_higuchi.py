from collections.abc import Callable
from functools import partial
from typing import Any

from numpy import dtype, ndarray
from numpy.typing import ArrayLike

from cortexity.measures._per_window import INT16, MAX_INT16_SAMPLES, Kernel, per_window
from cortexity.native import BEST_PATH, lib
from cortexity.reference._arguments import Floats, check_k

_ONE_WINDOW: dict[dtype[Any], Callable[[int, int, int, int, bytes], float]] = {
    INT16: lib.cx_host_higuchi_one_int16,
    dtype(float): lib.cx_host_higuchi_one,
}


def _kernel(n: int, kmin: int, kmax: int, function: Any = lib.cx_host_higuchi) -> Kernel:
    check_k(n, kmin, kmax)
    return partial(function, n, kmin, kmax, BEST_PATH)


_int16_kernel = partial(_kernel, function=lib.cx_host_higuchi_int16)


def higuchi(x: ArrayLike, *, kmax: int = 8, kmin: int = 1, workers: int = 1) -> float | Floats:
    """Higuchi's fractal dimension: 1 for a smooth curve, and 2 for white noise.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    kmax : int
        The longest step, in samples. A window needs twice as many samples.
    kmin : int
        The shortest step, in samples.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        One value a window, with no unit. NaN for a window with a NaN or an infinity. Also NaN for
        one that repeats exactly at some step, as a constant does.

    Examples
    --------
    >>> round(higuchi(range(100)), 12)
    1.0
    """
    # One window takes a microsecond or two, so the commonest cases go round all that they can.
    # Copying it to bytes costs less than asking about its layout.
    if (
        type(x) is ndarray
        and (one_window := _ONE_WINDOW.get(x.dtype))
        and x.ndim == 1
        and 1 < (n := len(x)) <= MAX_INT16_SAMPLES
        and type(workers) is int
        and workers == 1
    ):
        check_k(n, kmin, kmax)
        return one_window(n, kmin, kmax, BEST_PATH, x.tobytes())
    return per_window(x, workers, _kernel, kmin, kmax, bind_int16=_int16_kernel)
