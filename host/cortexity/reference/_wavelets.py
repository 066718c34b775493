"""Wavelet cleaning as in Fernández et al. (2007), who give no rule for finding eye movements."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats, as_floats, as_windows, check_positive
from cortexity.reference._centring import centred
from cortexity.reference._spectra import Band, as_band
from cortexity.reference._spline_wavelet import decompose, reconstruct

LEVELS = 10
MAX_LEVELS = 18
_MARGIN = 8  # coefficients of the coarsest level in use; its wavelet has died away by then
_MEDIAN_IN_SD = 0.6745  # of the magnitude of Gaussian noise


def levels_within(band: Band, rate: float) -> list[int]:
    """Level j spans rate / 2^(j + 1) to rate / 2^j. Its middle, on a log scale, decides."""
    return [j for j in range(1, MAX_LEVELS + 1) if band[0] < rate / 2 ** (j + 0.5) <= band[1]]


def _shrunk(detail: Floats, signal: Floats, threshold: float) -> Floats:
    """Brings what stands out from a level's noise down to that noise."""
    # Flat stretches would make the noise seem 0, and all else an eye movement.
    live = np.ptp(signal.reshape(len(detail), -1), axis=-1) > 0
    if not live.any():
        return detail
    noise = np.median(np.abs(detail[live])) / _MEDIAN_IN_SD
    return np.where(np.abs(detail) > threshold * noise, np.clip(detail, -noise, noise), detail)


def _cleaned(
    x: Floats, kept: list[int], eyes: list[int], threshold: float, keep_rest: bool
) -> Floats:
    shape, mean, scale = centred(x)
    levels = max(LEVELS, *kept)
    # The transform is periodic, so mirror images keep the two ends from meeting.
    margin = _MARGIN * 2 ** max(kept)
    padded = np.pad(shape, (margin, margin + -(len(x) + 2 * margin) % 2**levels), "symmetric")
    details, rest = decompose(padded, levels)
    for level, detail in enumerate(details, 1):
        if level not in kept:
            detail[:] = 0
        elif level in eyes:
            detail[:] = _shrunk(detail, padded, threshold)
    cleaned = reconstruct(details, rest * keep_rest)[margin : margin + len(x)]
    return cleaned * scale + mean * keep_rest


def wavelet_clean(
    x: ArrayLike,
    *,
    rate: float,
    band: Band = (0.5, 32),
    eye_band: Band | None = (0, math.inf),
    threshold: float = 4.0,
) -> Floats:
    """Rebuilds a signal from some of its wavelet levels, with eye movements shrunk.

    Any other rare, large event is shrunk too, such as a spike.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    rate : float
        The sample rate, in Hz.
    band : tuple of float
        The levels within this (low, high) are kept, in Hz.
    eye_band : tuple of float or None
        The levels in which coefficients are shrunk, in Hz. None shrinks nothing.
    threshold : float
        A coefficient above this many times its level's noise is shrunk to that noise.

    Returns
    -------
    ndarray
        Of the same shape and unit. Each stretch between NaNs or infinities is cleaned alone, and
        those are NaN.

    Examples
    --------
    >>> turns = 2 * np.pi * np.arange(16368) / 128
    >>> cleaned = wavelet_clean(100 + np.sin(6 * turns) + np.sin(55 * turns), rate=128)
    >>> bool(np.abs(cleaned - np.sin(6 * turns))[256:-256].max() < 0.01)
    True
    """
    check_positive("rate", rate)
    check_positive("threshold", threshold)
    band = as_band("band", band)
    keep_rest = band[0] == 0
    if 0 < band[0] < rate / 2 ** (MAX_LEVELS + 1):
        raise ValueError(
            f"the band begins at {band[0]:g} Hz, but at a rate of {rate:g} Hz it must begin at 0, "
            f"or at {rate / 2 ** (MAX_LEVELS + 1):.3g} Hz or above"
        )
    kept = levels_within(band, rate)
    if not kept:
        raise ValueError(
            f"no wavelet level lies within {band[0]:g} to {band[1]:g} Hz at a rate of {rate:g} Hz; "
            "a band must span an octave below half the rate"
        )
    if keep_rest:  # it holds all slower levels
        kept = [level for level in kept if level <= max(LEVELS, kept[0])]
    eyes = [] if eye_band is None else levels_within(as_band("eye_band", eye_band), rate)

    signals = as_floats(as_windows(x))
    cleaned = np.full(signals.shape, np.nan)
    for index in np.ndindex(signals.shape[:-1]):
        edges = np.flatnonzero(np.diff(np.isfinite(signals[index]), prepend=False, append=False))
        for start, end in edges.reshape(-1, 2):
            stretch = signals[index][start:end]
            cleaned[index][start:end] = _cleaned(stretch, kept, eyes, threshold, keep_rest)
    return cleaned
