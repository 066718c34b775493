"""Permutation entropy (Bandt and Pompe 2002) and sample entropy (Richman and Moorman 2000)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    MAX_SAMPLES,
    Floats,
    as_windows,
    check_positive,
    check_whole,
)
from cortexity.reference._each_window import check_flag, each_window, unit_of

MAX_ORDER = 16
MAX_COMPARED = 2**18  # sample entropy compares every pair
MAX_HASHED = 2**22  # past order 10, nearly every sample can add a pattern to remember
TOLERANCE_SD = 0.2


def check_patterns(samples: int, order: int, delay: int) -> None:
    check_whole("order", order, 2, MAX_ORDER)
    check_whole("delay", delay, 1, MAX_SAMPLES)
    if (span := (int(order) - 1) * int(delay) + 1) > samples:
        raise ValueError(
            f"order {order} and delay {delay} need at least {span} samples, "
            f"but a window has {samples}"
        )
    if samples > MAX_HASHED and order > 10:
        raise ValueError(
            f"a window has {samples} samples, but an order above 10 takes at most {MAX_HASHED}"
        )


def check_templates(samples: int, order: int, tolerance: float | None, inclusive: bool) -> None:
    check_whole("order", order, 1, MAX_ORDER)
    if tolerance is not None:
        check_positive("tolerance", tolerance)
    check_flag("inclusive", inclusive)
    if not order + 2 <= samples <= MAX_COMPARED:
        raise ValueError(
            f"a window has {samples} samples, but sample entropy of order {order} "
            f"takes {order + 2} to {MAX_COMPARED}"
        )


def permutation_entropy(
    x: ArrayLike, *, order: int = 3, delay: int = 1, workers: int = 1
) -> float | Floats:
    """The entropy of the ordinal patterns over ln(order!). Equal samples rank by position.

    See Also
    --------
    cortexity.permutation_entropy : The fast twin, which describes the parameters and results.
    """
    windows = as_windows(x)
    check_patterns(windows.shape[-1], order, delay)

    def entropy(window: Floats) -> float:
        vectors = sliding_window_view(window, (int(order) - 1) * int(delay) + 1)[:, ::delay]
        patterns = np.argsort(vectors, kind="stable")
        shares = np.unique(patterns, axis=0, return_counts=True)[1] / len(patterns)
        return min(float(shares @ np.log(1 / shares)) / math.log(math.factorial(order)), 1.0)

    return each_window(entropy, windows, workers)


def _deviation(window: Floats) -> float:
    unit = unit_of(window)
    # Without its first sample taken off, a constant's mean could round to another number.
    return float(np.std(window / unit - window[0] / unit)) * unit


def sample_entropy(
    x: ArrayLike,
    *,
    order: int = 2,
    tolerance: float | None = None,
    inclusive: bool = False,
    workers: int = 1,
) -> float | Floats:
    """ln(B / A): B pairs of templates match for `order` samples, and A of them for one more.

    See Also
    --------
    cortexity.sample_entropy : The fast twin, which describes the parameters and results.
    """
    windows = as_windows(x)
    check_templates(windows.shape[-1], order, tolerance, inclusive)
    within = np.less_equal if inclusive else np.less

    def entropy(window: Floats) -> float:
        radius = TOLERANCE_SD * _deviation(window) if tolerance is None else float(tolerance)
        templates = sliding_window_view(window, order + 1).T
        shorter = longer = 0
        for i in range(1, templates.shape[1]):
            with np.errstate(over="ignore"):
                close = within(np.abs(templates[:, :i] - templates[:, i, None]), radius)
            shorter += int(np.count_nonzero(close[:-1].all(axis=0)))
            longer += int(np.count_nonzero(close.all(axis=0)))
        return math.log(shorter / longer) if longer else math.nan

    return each_window(entropy, windows, workers)
