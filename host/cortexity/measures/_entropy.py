from numpy.typing import ArrayLike

from cortexity.measures._per_window import checked, per_window
from cortexity.native import BEST_PATH, lib
from cortexity.reference._arguments import Floats
from cortexity.reference._entropy import TOLERANCE_SD, check_patterns, check_templates


def permutation_entropy(
    x: ArrayLike, *, order: int = 3, delay: int = 1, workers: int = 1
) -> float | Floats:
    """Permutation entropy along the last axis: 0 for a ramp, near 1 for noise.

    It is the entropy of the ways in which `order` samples, `delay` apart, are ranked, divided by
    ln(order!). Of two equal samples the earlier ranks lower. A window with a NaN or an infinity
    gives NaN.

    >>> round(permutation_entropy([4, 7, 9, 10, 6, 11, 3]), 4)
    0.5888
    """
    windows = checked(x)
    check_patterns(windows.shape[-1], order, delay)
    return per_window(lib.cx_host_permutation_entropy, windows, (order, delay), workers)


def sample_entropy(
    x: ArrayLike,
    *,
    order: int = 2,
    tolerance: float | None = None,
    inclusive: bool = False,
    workers: int = 1,
) -> float | Floats:
    """Sample entropy along the last axis, in nats: 0 for a periodic signal, about 2.2 for noise.

    Of the pairs of stretches that match for `order` samples, some share matches for one more; this
    is minus its logarithm. Samples match if they differ by less than `tolerance`, or with
    `inclusive` by no more. That is in the signal's units, and 0.2 SD of each window if None.

    The result is NaN if no pair matches for order + 1 samples, and for a window with a NaN or an
    infinity. The time grows with the square of the window, which can have up to 2^20 samples.

    >>> round(sample_entropy([1, 2, 1, 2, 1, 3], order=1, tolerance=0.5), 4)
    0.6931
    """
    windows = checked(x)
    check_templates(windows.shape[-1], order, tolerance, inclusive)
    radius = TOLERANCE_SD if tolerance is None else float(tolerance)
    options = (order, radius, tolerance is None, bool(inclusive), BEST_PATH)
    return per_window(lib.cx_host_sample_entropy, windows, options, workers)
