"""The Fourier measures that the papers set beside complexity.

A band (low, high) holds the frequencies with low < f <= high, so bands that touch share none.
"""

import functools
import math
import numbers
from collections.abc import Mapping
from itertools import product
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    MAX_SAMPLES,
    Floats,
    as_floats,
    as_windows,
    check_choice,
    check_positive,
    check_whole,
    float_or_array,
)
from cortexity.reference._centring import centred

Band = tuple[float, float]
Bands = Mapping[str, Band]

# The paper prints 0.2–4, 4.2–8 and so on: the same frequencies, since its own are 0.2 Hz apart.
SPASIC_BANDS: Bands = MappingProxyType(
    {
        "delta": (0.1, 4),
        "theta": (4, 8),
        "sigma": (8, 14),
        "beta": (14, 30),
        "gamma": (30, 50),
        "high": (8, 50),
    }
)
SPASIC_TOTAL = (0.1, 50)
GAO_BANDS: Bands = MappingProxyType(
    {"delta": (0, 3), "theta": (3.5, 7.5), "alpha": (7.5, 13), "beta": (14, 40)}
)
WANG_BANDS: Bands = MappingProxyType(
    {"low": (1, 8), "alpha": (8, 12.5), "beta": (12, 30), "gamma": (40, 70)}
)

MAX_SPECTROGRAM = 2**28  # values; 2 GiB
_TAPERS = ("none", "hann")
_SAMPLES_AT_ONCE = 2**15  # so that the work stays in the cache
_ROUNDING = 1e-6  # of a bin, so that a frequency on a band's edge is seen to be on it


class Spectrogram(NamedTuple):
    frequencies: Floats
    times: Floats
    density: Floats


def as_band(name: str, band: Any) -> Band:
    edges = tuple(band) if np.iterable(band) else ()
    real = len(edges) == 2 and all(isinstance(edge, numbers.Real) for edge in edges)
    if not real or not 0 <= edges[0] < edges[1]:
        raise ValueError(f"{name} is {band!r}, but must be (low, high) in Hz, with 0 <= low < high")
    return float(edges[0]), float(edges[1])


def bins(name: str, band: Band, n: int, rate: float) -> slice:
    """Where a band lies in the spectrum of n samples. It is cut at half the rate."""
    first, end = (
        math.floor(min(edge * n / float(rate) + _ROUNDING, n // 2)) + 1
        for edge in as_band(name, band)
    )
    return slice(first, end)


@functools.lru_cache(maxsize=4)
def _hann(n: int) -> Floats:
    """Periodic, and scaled to a mean square of 1 so that it keeps the power."""
    taper = np.sin(np.pi * np.arange(n) / n) ** 2
    return np.asarray(taper / np.sqrt(np.mean(taper**2)))


def _transform(deviations: Floats, taper: str, power: Floats) -> None:
    """Fills `power` with |FFT|², and spoils the deviations."""
    if taper == "hann":
        deviations *= _hann(deviations.shape[-1])
    parts = np.ascontiguousarray(np.fft.rfft(deviations)).view(np.float64)
    parts *= parts
    np.add(parts[..., ::2], parts[..., 1::2], out=power)


def _parts(rows: int, n: int) -> list[slice]:
    step = max(_SAMPLES_AT_ONCE // n, 1)
    return [slice(first, first + step) for first in range(0, rows, step)]


def _periodogram(windows: Floats, taper: str) -> tuple[Floats, Floats]:
    """|FFT|² of each window's shape, and the scale that was taken out of the window."""
    check_choice("taper", taper, _TAPERS)
    *batch, n = windows.shape
    rows = windows.reshape(-1, n)
    power, scale = np.empty((len(rows), n // 2 + 1)), np.empty((len(rows), 1))
    for part in _parts(*rows.shape):
        shape, _, scale[part] = centred(rows[part])
        _transform(shape, taper, power[part])
    return power.reshape(*batch, n // 2 + 1), scale.reshape(batch)


def _one_sided(spectrum: Floats, n: int) -> Floats:
    """Adds the negative frequencies, in place. 0 and half the rate are their own negatives."""
    spectrum[..., 1 : (n + 1) // 2] *= 2
    return spectrum


def _sum(spectrum: Floats, band: slice) -> Floats:
    if band.start == band.stop:
        return np.full(spectrum.shape[:-1], np.nan)
    return np.asarray(spectrum[..., band].sum(axis=-1))


def _band_sums(spectrum: Floats, bands: Bands, n: int, rate: float) -> dict[str, Floats]:
    if not isinstance(bands, Mapping):
        raise ValueError(f"bands is {bands!r}, but must be a dict such as {{'alpha': (8, 13)}}")
    return {
        name: _sum(spectrum, bins(f"band {name!r}", band, n, rate)) for name, band in bands.items()
    }


def _shares(
    spectrum: Floats, bands: Bands, total: Band, n: int, rate: float
) -> dict[str, float | Floats]:
    whole = _sum(spectrum, bins("total", total, n, rate))
    whole = np.where(whole > 0, whole, np.nan)
    sums = _band_sums(spectrum, bands, n, rate)
    return {name: float_or_array(part / whole) for name, part in sums.items()}


def _checked(x: ArrayLike, rate: float) -> tuple[Floats, int]:
    check_positive("rate", rate)
    windows = as_floats(as_windows(x))
    return windows, windows.shape[-1]


def band_amplitudes(
    x: ArrayLike,
    *,
    rate: float,
    bands: Bands = SPASIC_BANDS,
    total: Band = SPASIC_TOTAL,
    taper: str = "none",
) -> dict[str, float | Floats]:
    """Each band's share of the Fourier amplitudes (Spasic et al. 2011).

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    rate : float
        The sample rate, in Hz.
    bands : dict
        Each band's name and its (low, high), in Hz. A band is cut at half the rate.
    total : tuple of float
        The (low, high) of which the bands are shares, in Hz.
    taper : {"none", "hann"}
        A Hann taper keeps strong slow waves from leaking into fast frequencies.

    Returns
    -------
    dict
        Each band's share, as a float or one for each window. NaN for a band with no frequency of
        the window in it, and for a window that is constant or not finite.

    Examples
    --------
    >>> turns = 2 * np.pi * np.arange(500) / 100
    >>> round(band_amplitudes(3 * np.sin(2 * turns) + np.sin(20 * turns), rate=100)["delta"], 6)
    0.75
    """
    windows, n = _checked(x, rate)
    power, _ = _periodogram(windows, taper)
    return _shares(_one_sided(np.sqrt(power, out=power), n), bands, total, n, rate)


def band_energies(
    x: ArrayLike,
    *,
    rate: float,
    bands: Bands = GAO_BANDS,
    total: Band = (0, 40),
    taper: str = "none",
) -> dict[str, float | Floats]:
    """Each band's share of the energy (Gao et al. 2011).

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    rate : float
        The sample rate, in Hz.
    bands : dict
        Each band's name and its (low, high), in Hz. A band is cut at half the rate.
    total : tuple of float
        The (low, high) of which the bands are shares, in Hz.
    taper : {"none", "hann"}
        A Hann taper keeps strong slow waves from leaking into fast frequencies.

    Returns
    -------
    dict
        Each band's share, as a float or one for each window. NaN for a band with no frequency of
        the window in it, and for a window that is constant or not finite.

    Examples
    --------
    >>> turns = 2 * np.pi * np.arange(500) / 100
    >>> round(band_energies(3 * np.sin(2 * turns) + np.sin(20 * turns), rate=100)["delta"], 6)
    0.9
    """
    windows, n = _checked(x, rate)
    power, _ = _periodogram(windows, taper)
    return _shares(_one_sided(power, n), bands, total, n, rate)


def band_powers(
    x: ArrayLike, *, rate: float, bands: Bands = WANG_BANDS, taper: str = "none"
) -> dict[str, float | Floats]:
    """The power in each band (Wang et al. 2006).

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    rate : float
        The sample rate, in Hz.
    bands : dict
        Each band's name and its (low, high), in Hz. A band is cut at half the rate.
    taper : {"none", "hann"}
        A Hann taper keeps strong slow waves from leaking into fast frequencies.

    Returns
    -------
    dict
        In the signal's unit squared, as a float or one for each window. NaN for a band with no
        frequency of the window in it, and for a window that is not finite.

    Examples
    --------
    >>> round(band_powers(4 * np.sin(2 * np.pi * 10 * np.arange(2000) / 250), rate=250)["alpha"], 6)
    8.0
    """
    windows, n = _checked(x, rate)
    power, scale = _periodogram(windows, taper)
    sums = _band_sums(_one_sided(power, n), bands, n, rate)
    with np.errstate(over="ignore"):
        unit = (scale / n) ** 2
        return {name: float_or_array(part * unit) for name, part in sums.items()}


def spectral_exponent(
    x: ArrayLike, *, rate: float, band: Band = (2, 70), taper: str = "hann"
) -> float | Floats:
    """β in power ∝ 1 / f^β, by least squares on log power and log frequency (Wang et al. 2006).

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    rate : float
        The sample rate, in Hz.
    band : tuple of float
        The (low, high) that is fitted, in Hz. It is cut at half the rate.
    taper : {"hann", "none"}
        Without a taper, leakage holds β near 2 or below.

    Returns
    -------
    float or ndarray
        0 for white noise. NaN if fewer than two frequencies lie in the band, and for a window that
        is constant or not finite.

    Examples
    --------
    >>> walk = np.random.default_rng(0).normal(size=20000).cumsum()
    >>> round(spectral_exponent(walk, rate=250, band=(0.2, 20)))
    2
    """
    windows, n = _checked(x, rate)
    within = bins("band", band, n, rate)
    power = _periodogram(windows, taper)[0][..., within]
    if power.shape[-1] < 2:
        return float_or_array(np.full(power.shape[:-1], np.nan))
    log_frequency = np.log(np.arange(within.start, within.stop))
    log_frequency -= log_frequency.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = np.einsum("...i,i", np.log(power), log_frequency) / (log_frequency @ log_frequency)
    return float_or_array(np.where(np.isfinite(slope), -slope, np.nan))


def spectrogram(
    x: ArrayLike,
    *,
    rate: float,
    window: int | None = None,
    hop: int | None = None,
    taper: str = "hann",
) -> Spectrogram:
    """Power density over time. Each window first loses its mean.

    Parameters
    ----------
    x : array_like
        The signal, along the last axis.
    rate : float
        The sample rate, in Hz.
    window : int, optional
        In samples. By default 2 s.
    hop : int, optional
        From one window's start to the next, in samples. By default half a window.
    taper : {"none", "hann"}
        A Hann taper keeps strong slow waves from leaking into fast frequencies.

    Returns
    -------
    frequencies : ndarray
        In Hz.
    times : ndarray
        Each window's middle, in seconds.
    density : ndarray
        Of the shape (..., frequencies, times), in the signal's unit squared per Hz. NaN for a
        window with a NaN or an infinity.

    Examples
    --------
    >>> found = spectrogram(np.sin(2 * np.pi * 10 * np.arange(2000) / 250), rate=250)
    >>> found.density.shape, float(found.frequencies[found.density[:, 0].argmax()])
    ((251, 7), 10.0)
    """
    signal, n = _checked(x, rate)
    window = max(round(min(2 * rate, n)), 2) if window is None else window
    check_whole("window", window, 2, n)
    hop = window // 2 if hop is None else hop
    check_whole("hop", hop, 1, MAX_SAMPLES)
    check_choice("taper", taper, _TAPERS)
    window, hop = int(window), int(hop)
    windows = sliding_window_view(signal.reshape(-1, n), window, axis=-1)[:, ::hop]
    rows, count = windows.shape[:2]
    if windows.size // 2 > MAX_SPECTROGRAM:
        raise ValueError(
            f"the spectrogram would have {windows.size // 2} values, but may have at most "
            f"{MAX_SPECTROGRAM}; lengthen the hop, or pass less of the signal"
        )
    density = np.empty((rows, count, window // 2 + 1))
    weights = _one_sided(np.full(window // 2 + 1, 1 / (window * float(rate))), window)
    with np.errstate(invalid="ignore", over="ignore"):
        for part in product(_parts(rows, count * window), _parts(count, window)):
            deviations = windows[part] - windows[part][..., :1]  # exact, whatever the offset
            deviations -= deviations.sum(axis=-1, keepdims=True) / window
            _transform(deviations, taper, density[part])
            density[part] *= weights
    density[np.isinf(density)] = np.nan
    return Spectrogram(
        np.arange(window // 2 + 1.0) * rate / window,
        (np.arange(count) * hop + window / 2) / rate,
        density.reshape(*signal.shape[:-1], *density.shape[1:]).swapaxes(-1, -2),
    )
