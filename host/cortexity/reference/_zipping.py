"""Complexity as a compressor sees it (Fernández et al. 2007).

The paper names no compressor and no encoding, so both are choices made here.
"""

import zlib

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    Floats,
    as_floats,
    as_windows,
    check_whole,
    float_or_array,
)
from cortexity.reference._surrogates import check_surrogates, surrogates, with_matched_ends


def _encoded(x: Floats, levels: int) -> bytes:
    """A byte a sample: which of `levels` equally filled ranges it lies in."""
    edges = np.sort(x)[np.arange(1, levels) * len(x) // levels]
    return np.searchsorted(edges, x, side="right").astype(np.uint8).tobytes()


def zipping(x: ArrayLike, *, levels: int = 16) -> float | Floats:
    """Compressed length over plain length.

    The compressor is DEFLATE, as in zip and gzip: zlib at level 9, with no header or checksum.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    levels : int
        Each sample becomes one byte: its place among this many equally filled ranges.

    Returns
    -------
    float or ndarray
        One ratio a window. NaN for a window with a NaN or an infinity.

    Examples
    --------
    >>> zipping(np.arange(2000) % 16) < 0.03
    True
    """
    check_whole("levels", levels, 2, 256)
    windows = as_floats(as_windows(x))
    ratios = np.full(windows.shape[:-1], np.nan)
    for index in np.ndindex(ratios.shape):
        if np.isfinite(windows[index]).all():
            plain = _encoded(windows[index], int(levels))
            ratios[index] = len(zlib.compress(plain, level=9, wbits=-15)) / len(plain)
    return float_or_array(ratios)


def relative_zipping(
    x: ArrayLike,
    *,
    levels: int = 16,
    count: int = 100,
    method: str = "phase",
    match_ends: bool = True,
    seed: int = 0,
) -> float | Floats:
    """`zipping` over its mean on surrogates, which are encoded in the same way.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    levels : int
        Each sample becomes one byte: its place among this many equally filled ranges.
    count : int
        How many surrogates each window gets.
    method : {"phase", "iaaft", "stap"}
        The kind of `surrogates`.
    match_ends : bool
        Whether up to 5 % is first trimmed from each end, so that the ends meet. Without that,
        smooth noise differs from its surrogates.
    seed : int
        Starts the random numbers.

    Returns
    -------
    float or ndarray
        About 1 for linear Gaussian noise, and less for order that the spectrum does not explain.
        NaN for a window that is constant or not finite.

    Examples
    --------
    >>> round(relative_zipping(np.random.default_rng(0).normal(size=2000)), 1)
    1.0
    """
    check_surrogates(method, count, seed)
    check_whole("levels", levels, 2, 256)
    windows = as_floats(as_windows(x))
    ratios = np.full(windows.shape[:-1], np.nan)
    for index in np.ndindex(ratios.shape):
        window = with_matched_ends(windows[index]) if match_ends else windows[index]
        if window.min() < window.max():
            made = surrogates(window, method=method, count=count, seed=seed)
            ratios[index] = zipping(window, levels=levels) / np.mean(zipping(made, levels=levels))
    return float_or_array(ratios)
