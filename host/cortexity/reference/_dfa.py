"""Detrended fluctuation analysis (Peng et al. 1994), applied to EEG as by Gao et al. (2011)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import Floats, as_floats, as_windows
from cortexity.reference._each_window import as_sizes, check_flag, each_window, unit_of

MAX_SCALES = 1024
ROUNDING = 2.0**-48  # a fluctuation this small beside the largest sample is no more than rounding


class DfaCurve(NamedTuple):
    scales: NDArray[np.int64]
    fluctuations: Floats


def as_scales(scales: ArrayLike | None, samples: int) -> NDArray[np.int64]:
    """By default, from 4 samples to a tenth of the window, each 1.2 times the one before."""
    if scales is None:
        if samples < 58:
            raise ValueError(
                f"a window has {samples} samples, but the default scales need 58; give scales"
            )
        steps = math.floor(math.log(samples / 40) / math.log(1.2))
        scales = sorted({math.floor(4 * 1.2**step) for step in range(steps + 1)})
    sizes = as_sizes("scales", scales, 3, samples, limit=MAX_SCALES)
    if len(sizes) < 2:
        raise ValueError(f"scales has only {sizes[0]}, but a slope needs two")
    return sizes


def _fluctuation(walk: Floats, scale: int) -> float:
    """The RMS distance of whole segments, counted from the start, from their fitted lines."""
    segments = walk[: len(walk) // scale * scale].reshape(-1, scale)
    segments = segments - segments.mean(axis=1, keepdims=True)
    time = np.arange(scale) - (scale - 1) / 2
    slopes = segments @ time / (time @ time)
    return math.sqrt(np.mean((segments - np.outer(slopes, time)) ** 2))


def _fluctuations(window: Floats, scales: NDArray[np.int64], integrate: bool) -> Floats:
    unit = unit_of(window)
    centred = window / unit - window[0] / unit
    centred -= centred.mean()
    walk = np.cumsum(centred) if integrate else centred
    values = np.array([_fluctuation(walk, scale) for scale in scales.tolist()])
    with np.errstate(over="ignore"):
        return np.where(values > ROUNDING * max(np.abs(walk).max(), 1), values, 0) * unit


def dfa_curve(x: ArrayLike, *, integrate: bool = True, scales: ArrayLike | None = None) -> DfaCurve:
    """The scales, and the fluctuation at each.

    See Also
    --------
    cortexity.dfa_curve : The fast twin, which describes the parameters and results.
    """
    windows = as_floats(as_windows(x))
    check_flag("integrate", integrate)
    sizes = as_scales(scales, windows.shape[-1])
    values = np.full((*windows.shape[:-1], len(sizes)), np.nan)
    for index in np.ndindex(windows.shape[:-1]):
        if np.isfinite(windows[index]).all():
            values[index] = _fluctuations(windows[index], sizes, integrate)
    return DfaCurve(sizes, values)


def dfa(
    x: ArrayLike, *, integrate: bool = True, scales: ArrayLike | None = None, workers: int = 1
) -> float | Floats:
    """The least-squares slope of log fluctuation on log scale. NaN if some fluctuation is 0.

    See Also
    --------
    cortexity.dfa : The fast twin, which describes the parameters and results.
    """
    windows = as_windows(x)
    check_flag("integrate", integrate)
    sizes = as_scales(scales, windows.shape[-1])

    def exponent(window: Floats) -> float:
        values = _fluctuations(window / unit_of(window), sizes, integrate)
        return float(np.polyfit(np.log(sizes), np.log(values), 1)[0]) if values.all() else math.nan

    return each_window(exponent, windows, workers)
