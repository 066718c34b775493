"""Whether a measure sees more in a signal than in its surrogates."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from cortexity.base._extras import require
from cortexity.reference._arguments import (
    Floats,
    as_floats,
    as_windows,
    check_choice,
    float_or_array,
)
from cortexity.reference._surrogates import check_surrogates, surrogates, with_matched_ends

_ALTERNATIVES = ("two-sided", "less", "greater")


class Nonlinearity(NamedTuple):
    """`p` is that of the `test`, "rank" or "wilcoxon", over as many `windows` as had values.

    `values` and `window_p`, the rank test's p, have one entry a window. `surrogate_values` has one
    more axis, of `count` entries.
    """

    p: float
    test: str
    windows: int
    values: float | Floats
    surrogate_values: Floats
    window_p: float | Floats


def _measured(measure: Callable[[Floats], Any], window: Floats) -> float:
    if not np.isfinite(window).all():
        return math.nan
    value = np.asarray(measure(window.copy()))  # a measure may sort or scale in place
    if value.ndim or value.dtype.kind not in "biuf":
        raise ValueError(
            f"the measure must give one number for a window, but gave {value.dtype} values of "
            f"shape {value.shape}; choose one, as in lambda x: moments(x).skewness"
        )
    return float(value)


def _rank_p(value: float, others: Floats, alternative: str) -> float:
    less, greater = (
        (1 + int(beyond.sum())) / (1 + len(others)) for beyond in (others <= value, others >= value)
    )
    return {"less": less, "greater": greater}.get(alternative, min(2 * min(less, greater), 1.0))


def _paired_difference(value: float, others: Floats, random: Generator) -> float:
    """The value less the one that ranks as far from the other end, or less its one surrogate.

    If the value is just another surrogate, this is symmetric about 0, as Wilcoxon's test assumes.
    The difference from the surrogates' mean is not, wherever a measure is skewed.
    """
    rank = np.sum(others < value) + random.integers(np.sum(others == value) + 1)
    return float(value - np.sort(np.append(others, value))[-1 - rank])


def _wilcoxon_p(differences: list[float], alternative: str) -> float:
    from scipy.stats import wilcoxon

    unequal = [difference for difference in differences if difference]
    return float(wilcoxon(unequal, alternative=alternative).pvalue) if unequal else 1.0


def nonlinearity_test(
    x: ArrayLike,
    measure: Callable[[Floats], Any],
    *,
    method: str = "iaaft",
    count: int = 39,
    alternative: str = "two-sided",
    match_ends: bool = True,
    seed: int = 0,
) -> Nonlinearity:
    """Tests whether a measure tells a signal from its surrogates.

    One window gets a rank test. Several get Wilcoxon's signed-rank test, which needs scipy.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    measure : callable
        Any function from one window to a number.
    method : {"phase", "iaaft", "stap"}
        The kind of `surrogates`.
    count : int
        How many surrogates each window gets. A rank test's least two-sided p is 2 / (count + 1).
        Wang et al. (2006) use 1.
    alternative : {"two-sided", "less", "greater"}
        "less" asks whether the measure is lower on `x`.
    match_ends : bool
        Whether up to 5 % is first trimmed from each end, so that the ends meet. Without that,
        smooth noise differs from its surrogates.
    seed : int
        Starts the random numbers.

    Returns
    -------
    p : float
        NaN if no window has both a finite value of its own and a surrogate's.
    test : str
        "rank" or "wilcoxon".
    windows : int
        How many were used.
    values, surrogate_values : ndarray
        The measure on each window, and along one more axis on its surrogates.
    window_p : float or ndarray
        Each window's own rank test.

    Examples
    --------
    >>> sawtooth = np.arange(500) % 23
    >>> nonlinearity_test(sawtooth, lambda x: np.mean(np.diff(x) ** 3)).p
    0.05
    """
    if not callable(measure):
        raise ValueError(f"measure is {measure!r}, but must be a function, such as lempel_ziv")
    check_surrogates(method, count, seed)
    check_choice("alternative", alternative, _ALTERNATIVES)
    windows = as_floats(as_windows(x))
    batch = windows.shape[:-1]
    several = math.prod(batch) > 1
    if several:
        require("scipy")

    values, window_p = np.empty(batch), np.full(batch, np.nan)
    surrogate_values = np.empty((*batch, count))
    differences, tie_breaker = [], np.random.default_rng(seed)
    for index in np.ndindex(batch):
        window = with_matched_ends(windows[index]) if match_ends else windows[index]
        values[index] = value = _measured(measure, window)
        made = surrogates(window, method=method, count=count, seed=seed)
        surrogate_values[index] = [_measured(measure, surrogate) for surrogate in made]
        others = surrogate_values[index][np.isfinite(surrogate_values[index])]
        if math.isfinite(value) and len(others):
            window_p[index] = _rank_p(value, others, alternative)
            differences.append(_paired_difference(value, others, tie_breaker))

    p = math.nan
    if differences:
        p = _wilcoxon_p(differences, alternative) if several else window_p.item()
    return Nonlinearity(
        p,
        "wilcoxon" if several else "rank",
        len(differences),
        float_or_array(values),
        surrogate_values,
        float_or_array(window_p),
    )
