"""Relative band powers as a device measures them: by Welch's method, in five bands."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cortexity.reference._arguments import Floats
from cortexity.reference._integer_spectrum import powers, unscaled
from cortexity.reference._resample import Integers

BANDS = ("delta", "theta", "alpha", "beta", "gamma")
EDGES_HZ = (0.5, 4.0, 8.0, 13.0, 30.0, 45.0)
_LEAST_SHARE = 1024


def layout(edges: Sequence[float], rate: float, window: int) -> tuple[int, list[int]]:
    """The samples of a segment, which lasts 1 to 2 s, and the bins at which the bands begin."""
    if np.shape(edges) != (len(BANDS) + 1,) or not all(0 <= edge < math.inf for edge in edges):
        raise ValueError(f"the bands' edges are {edges!r}, but must be six numbers of Hz")
    segment = 1 << int(rate).bit_length()
    if window < segment:
        raise ValueError(f"band powers need a window of {segment} samples, and it has {window}")
    bins = [min(math.floor(edge * segment / rate), segment // 2) + 1 for edge in edges]
    for name, (low, high), (first, end) in zip(BANDS, pairwise(edges), pairwise(bins), strict=True):
        if first >= end:
            raise ValueError(
                f"{name}, {low:g} to {high:g} Hz, holds none of the spectrum's frequencies, which "
                f"lie {rate / segment:.2g} Hz apart up to {rate / 2:g} Hz; choose other edges"
            )
    return segment, bins


def _segments(windows: NDArray[Any], length: int) -> NDArray[Any]:
    """They overlap by half, and end with the window."""
    return sliding_window_view(windows, length, axis=-1)[..., :: -(length // 2), :]


def shares(windows: Floats, segment: int, bins: Sequence[int]) -> Floats:
    """BANDS along the last axis, or NaN where they hold next to none of the power."""
    segments = _segments(windows, segment)
    hann = np.sin(np.pi * np.arange(segment) / segment) ** 2
    tapered = (segments - segments.mean(axis=-1, keepdims=True)) * hann
    spectrum = (np.abs(np.fft.rfft(tapered)) ** 2).sum(axis=-2)
    bands = np.stack([spectrum[..., first:end].sum(axis=-1) for first, end in pairwise(bins)], -1)
    total, whole = bands.sum(axis=-1, keepdims=True), spectrum.sum(axis=-1, keepdims=True)
    return np.asarray(bands / np.where(total > whole / _LEAST_SHARE, total, np.nan))


def integer_shares(window: Integers, segment: int, bins: Sequence[int]) -> list[float]:
    """The same from the device's own sums, or an empty list."""
    spectra, gains = powers(_segments(window, segment), segment)
    *bands, whole = (
        int(unscaled(spectra[:, first:end].sum(axis=1, keepdims=True), gains).sum())
        for first, end in [*pairwise(bins), (0, segment // 2 + 1)]
    )
    return [band / sum(bands) for band in bands] if sum(bands) > whole // _LEAST_SHARE else []


def relative_powers(windows: Floats, *, rate: float, edges: Sequence[float] = EDGES_HZ) -> Floats:
    return shares(windows, *layout(edges, rate, windows.shape[-1]))
