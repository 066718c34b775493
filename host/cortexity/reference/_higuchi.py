"""Higuchi (1988), applied to EEG as by Spasic et al. (2011)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    Floats,
    as_floats,
    as_windows,
    check_k,
    check_workers,
    float_or_array,
)


@lru_cache(maxsize=64)
def _normalisation(n: int, k: int) -> Floats:
    """What each sub-series' sum of steps is multiplied by, to give its share of L(k)."""
    steps = np.array([len(range(first, n, k)) - 1 for first in range(k)])
    return np.asarray((n - 1) / (steps * k) / k / k)


_ones = lru_cache(maxsize=8)(np.ones)


def _curve_length(x: Floats, k: int) -> Floats:
    """L(k): the mean normalised length of the k sub-series that take every k-th sample."""
    *batch, n = x.shape
    rows = (n - 1) // k
    steps = np.zeros((*batch, rows * k))
    np.subtract(x[..., k:], x[..., :-k], out=steps[..., : n - k])
    sums = _ones(rows) @ np.abs(steps, out=steps).reshape(*batch, rows, k)  # a sub-series a column
    return np.asarray(sums @ _normalisation(n, k))


def higuchi(x: ArrayLike, *, kmax: int = 8, kmin: int = 1, workers: int = 1) -> float | Floats:
    """The least-squares slope of log L(k) on log(1 / k). NaN if some L(k) is 0.

    See Also
    --------
    cortexity.higuchi : The fast twin, which describes the parameters and results.
    """
    windows = as_floats(as_windows(x))
    check_k(windows.shape[-1], kmin, kmax)
    check_workers(workers)
    scales = range(kmin, int(kmax) + 1)
    log_inverse_k = -np.log(scales)
    centred = log_inverse_k - log_inverse_k.sum() / len(scales)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_length = np.log([_curve_length(windows, k) for k in scales])
        slope = ((log_length - log_length[0]).T * centred).sum(axis=-1).T / (centred @ centred)
    return float_or_array(np.where(np.isfinite(slope), slope, np.nan))
