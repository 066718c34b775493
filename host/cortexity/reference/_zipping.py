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
    """Compressed length over plain length. NaN for a window with a NaN or an infinity.

    Each sample becomes one byte, its place among `levels` equally filled ranges. The compressor is
    DEFLATE, as in zip and gzip: zlib at level 9, with no header or checksum.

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
    """`zipping` over its mean on `count` surrogates, which are encoded in the same way.

    Linear Gaussian noise gives about 1, and order that the spectrum does not explain gives less.
    `match_ends` first trims up to 5 % from each end so that the ends meet; without that, smooth
    noise gives less too. NaN for a constant, and for a window with a NaN or an infinity.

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
