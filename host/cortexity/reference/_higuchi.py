"""Higuchi (1988), applied to EEG as by Spasic et al. (2011)."""

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats, as_floats, as_windows, check_k, float_or_array


def _curve_length(x: Floats, k: int) -> Floats:
    """L(k): the mean normalised length of the k sub-series that take every k-th sample."""
    n = x.shape[-1]
    lengths = []
    for first in range(k):
        steps = np.abs(np.diff(x[..., first::k]))
        lengths.append(steps.sum(axis=-1) * (n - 1) / (steps.shape[-1] * k) / k)
    return np.asarray(np.mean(lengths, axis=0))


def higuchi(x: ArrayLike, *, kmax: int = 8, kmin: int = 1) -> float | Floats:
    """The least-squares slope of log L(k) on log(1 / k). NaN if some L(k) is 0."""
    windows = as_floats(as_windows(x))
    check_k(windows.shape[-1], kmin, kmax)
    scales = range(kmin, int(kmax) + 1)
    log_inverse_k = -np.log(scales)
    centred = log_inverse_k - log_inverse_k.mean()
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_length = np.log(np.stack([_curve_length(windows, k) for k in scales], axis=-1))
        log_length -= log_length.mean(axis=-1, keepdims=True)
        slope = (log_length * centred).sum(axis=-1) / (centred * centred).sum()
    return float_or_array(np.where(np.isfinite(slope), slope, np.nan))
