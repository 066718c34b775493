from functools import partial

from numpy.typing import ArrayLike

from cortexity.measures._per_window import Kernel, per_window
from cortexity.native import BEST_PATH, lib
from cortexity.reference._arguments import Floats
from cortexity.reference._entropy import TOLERANCE_SD, check_patterns, check_templates


def _permutation_kernel(n: int, order: int, delay: int) -> Kernel:
    check_patterns(n, order, delay)
    return partial(lib.cx_host_permutation_entropy, n, order, delay)


def _triple_kernel(n: int, order: int, delay: int) -> Kernel:
    check_patterns(n, order, delay)
    return partial(lib.cx_host_triple_entropy_int16, n, delay)


def _sample_kernel(n: int, order: int, tolerance: float | None, inclusive: bool) -> Kernel:
    check_templates(n, order, tolerance, inclusive)
    radius, relative = (TOLERANCE_SD, True) if tolerance is None else (float(tolerance), False)
    return partial(
        lib.cx_host_sample_entropy, n, order, radius, relative, bool(inclusive), BEST_PATH
    )


def permutation_entropy(
    x: ArrayLike, *, order: int = 3, delay: int = 1, workers: int = 1
) -> float | Floats:
    """Permutation entropy: 0 for a ramp, and near 1 for noise.

    It is the entropy of the ways in which a few samples rank, divided by ln(order!). Of two equal
    samples the earlier ranks lower.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    order : int
        How many samples make a pattern.
    delay : int
        How far apart they are, in samples.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        From 0 to 1. NaN for a window with a NaN or an infinity.

    Examples
    --------
    >>> round(permutation_entropy([4, 7, 9, 10, 6, 11, 3]), 4)
    0.5888
    """
    for_int16 = _triple_kernel if type(order) is int and order == 3 else None
    return per_window(x, workers, _permutation_kernel, order, delay, bind_int16=for_int16)


def sample_entropy(
    x: ArrayLike,
    *,
    order: int = 2,
    tolerance: float | None = None,
    inclusive: bool = False,
    workers: int = 1,
) -> float | Floats:
    """Sample entropy: 0 for a periodic signal, and about 2.2 for noise.

    Of the pairs of stretches that match for `order` samples, some share matches for one more. This
    is minus its logarithm. The time grows with the square of the window's length.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window, of up to 2^18 samples.
    order : int
        The length of the stretches, in samples.
    tolerance : float, optional
        Samples match if they differ by less, in the signal's unit. By default it is 0.2 of each
        window's standard deviation.
    inclusive : bool
        Whether a difference that equals the tolerance matches too.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        In nats. NaN for a window with a NaN or an infinity. Also NaN if no pair matches for order +
        1 samples.

    Examples
    --------
    >>> round(sample_entropy([1, 2, 1, 2, 1, 3], order=1, tolerance=0.5), 4)
    0.6931
    """
    return per_window(x, workers, _sample_kernel, order, tolerance, inclusive)
