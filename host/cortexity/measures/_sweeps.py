"""How a measure depends on its parameter, for choosing that parameter."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.measures._lempel_ziv import lempel_ziv
from cortexity.reference._arguments import MIN_SAMPLES, Floats, as_floats, as_windows, check_k
from cortexity.reference._each_window import as_sizes

_LENGTHS = (100, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 4000)
_MAX_POINTS = 1024  # each point of a sweep is a pass over the signal


class ComplexityByLength(NamedTuple):
    lengths: NDArray[np.int64]
    mean: Floats
    sd: Floats
    windows: NDArray[np.int64]


class HiguchiCurve(NamedTuple):
    k: NDArray[np.int64]
    lengths: Floats


class HiguchiSweep(NamedTuple):
    kmax: NDArray[np.int64]
    dimensions: Floats


def complexity_by_length(
    x: ArrayLike, *, lengths: ArrayLike | None = None, threshold: str = "median", ties: str = "high"
) -> ComplexityByLength:
    """`lempel_ziv` against the window's length, as in Fig. 1 of Shaw et al. (1999).

    Parameters
    ----------
    x : array_like
        The signal, whose last axis is cut into whole windows of each length.
    lengths : sequence of int, optional
        In samples. By default ten from 100 to 4000, as far as they fit.
    threshold : {"median", "mean", "midpoint"}
        Where each window is split into ones and zeros.
    ties : {"high", "low"}
        The side to which a sample goes that equals the threshold.

    Returns
    -------
    lengths : ndarray
        In samples. They run along the last axis of the other results.
    mean, sd : ndarray
        Over the windows of each length. A mean needs one window and an SD two, or they are NaN.
    windows : ndarray
        How many there were. Those with a NaN are left out.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=40_000)
    >>> complexity_by_length(noise, lengths=[100, 2000]).mean.round(2)
    array([1.19, 1.05])
    """
    signals = as_windows(x)
    *batch, n = signals.shape
    if lengths is None:
        lengths = [length for length in _LENGTHS if length <= n] or [n]
    sizes = as_sizes("lengths", lengths, MIN_SAMPLES, n, limit=_MAX_POINTS)
    mean, sd = np.empty((2, *batch, len(sizes)))
    counts = np.empty(mean.shape, np.int64)
    for i, length in enumerate(sizes.tolist()):
        windows = signals[..., : n - n % length].reshape(*batch, n // length, length)
        values = np.asarray(lempel_ziv(windows, threshold=threshold, ties=ties))
        counts[..., i] = count = np.isfinite(values).sum(axis=-1)
        with np.errstate(invalid="ignore"):
            mean[..., i] = np.nansum(values, axis=-1) / count
            squares = np.nansum((values - mean[..., i, None]) ** 2, axis=-1)
            sd[..., i] = np.sqrt(squares / np.maximum(count - 1, 0))
    return ComplexityByLength(sizes, mean, sd, counts)


def higuchi_curve(x: ArrayLike, *, kmax: int = 8, kmin: int = 1) -> HiguchiCurve:
    """The curve to which `higuchi` fits a line.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    kmax : int
        The longest step, in samples. A window needs twice as many samples.
    kmin : int
        The shortest step, in samples.

    Returns
    -------
    k : ndarray
        Each step, in samples.
    lengths : ndarray
        The curve length L(k) at each, along the last axis. NaN for a window with a NaN or an
        infinity.

    Examples
    --------
    >>> higuchi_curve(range(13), kmax=4).lengths.round(9)
    array([12.,  6.,  4.,  3.])
    """
    windows = as_floats(as_windows(x))
    n = windows.shape[-1]
    check_k(n, kmin, kmax)
    scales = as_sizes("kmin to kmax", range(kmin, int(kmax) + 1), 1, n, limit=_MAX_POINTS)
    lengths = np.empty((*windows.shape[:-1], len(scales)))
    for i, k in enumerate(scales.tolist()):
        # Step j belongs to sub-series j mod k, which is averaged over its own number of steps.
        weights = np.tile(1 / ((n - 1 - np.arange(k)) // k), n // k)[: n - k]
        with np.errstate(invalid="ignore", over="ignore"):
            lengths[..., i] = (
                np.abs(windows[..., k:] - windows[..., :-k]) @ weights * (n - 1) / k**3
            )
    lengths[~np.isfinite(lengths).all(axis=-1)] = np.nan
    return HiguchiCurve(scales, lengths)


def higuchi_sweep(x: ArrayLike, *, kmax: int = 32, kmin: int = 1) -> HiguchiSweep:
    """Shows how `higuchi` depends on its longest step.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    kmax : int
        The longest step, in samples. A window needs twice as many samples.
    kmin : int
        The shortest step, in samples.

    Returns
    -------
    kmax : ndarray
        Each longest step from kmin + 1 on, in samples.
    dimensions : ndarray
        The dimension with each, along the last axis.

    Examples
    --------
    >>> higuchi_sweep(range(100), kmax=4).dimensions.round(9)
    array([1., 1., 1.])
    """
    k, lengths = higuchi_curve(x, kmax=kmax, kmin=kmin)
    # Measured from the first point, the running sums lose little to cancellation.
    across = np.log(k[0] / k)
    points, across_sums = np.arange(1, len(k) + 1), np.cumsum(across)
    with np.errstate(divide="ignore", invalid="ignore"):
        up = np.log(lengths / lengths[..., :1])
        products = np.cumsum(across * up, axis=-1) - across_sums * np.cumsum(up, axis=-1) / points
        slopes = (products / (np.cumsum(across**2) - across_sums**2 / points))[..., 1:]
    return HiguchiSweep(k[1:], np.where(np.isfinite(slopes), slopes, np.nan))
