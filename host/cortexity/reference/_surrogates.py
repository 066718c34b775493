"""Random signals that share a window's linear properties, and nothing else."""

import zlib

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats, as_floats, as_windows, check_choice, check_whole
from cortexity.reference._autoregression import gaussian_process
from cortexity.reference._centring import centred

METHODS = ("phase", "iaaft", "stap")
MAX_COUNT = 10**5
MAX_VALUES = 2**26  # in one call; making them takes several times their 512 MiB
_MAX_TRIM = 256


def check_surrogates(method: str, count: int, seed: int) -> None:
    check_choice("method", method, METHODS)
    check_whole("count", count, 1, MAX_COUNT)
    check_whole("seed", seed, 0, 2**64 - 1)


def generator_for(x: Floats, seed: int) -> Generator:
    """Random numbers that differ from window to window, but not with the batch or the unit."""
    rises = np.packbits(x[1:] > x[:-1])
    return np.random.default_rng([zlib.crc32(rises.tobytes()), int(seed)])


def with_matched_ends(x: Floats) -> Floats:
    """x less up to a twentieth at each end, so that its end leads smoothly into its start.

    Surrogates take a window for one period. A jump between its ends spreads over them as noise,
    and they come out rougher than a linear signal is (Schreiber and Schmitz 2000).
    """
    most = min(len(x) // 20, _MAX_TRIM)
    if not most or not np.isfinite(x).all():
        return x
    shape = centred(x).shape
    starts, ends = np.arange(most), len(x) - 2 - np.arange(most)
    mismatch = sum(np.subtract.outer(shape[starts + i], shape[ends + i]) ** 2 for i in (0, 1))
    start, end = divmod(int(np.argmin(mismatch)), most)
    return x[starts[start] : ends[end]]


def _random_phases(x: Floats, count: int, random: Generator) -> Floats:
    """Theiler et al. (1992). irfft supplies the Hermitian half."""
    shape, mean, scale = centred(x)
    spectrum = np.fft.rfft(shape)
    turns = np.exp(2j * np.pi * random.random((count, len(spectrum))))
    if len(x) % 2 == 0:  # the term at half the rate must stay real
        turns[:, -1] = np.copysign(1, turns[:, -1].real)
    return np.asarray(mean + scale * np.fft.irfft(spectrum * turns, len(x)))


def _ranked_like(patterns: Floats, ascending: Floats) -> Floats:
    """The `ascending` values, put in the rank order of each pattern."""
    ranked = np.empty(patterns.shape)
    np.put_along_axis(ranked, patterns.argsort(axis=-1), ascending, axis=-1)
    return ranked


def _iaaft(x: Floats, count: int, random: Generator, iterations: int) -> Floats:
    """Schreiber and Schmitz (1996): impose the spectrum, then the values, until nothing moves."""
    shape = centred(x).shape
    amplitudes, ascending = np.abs(np.fft.rfft(shape)), np.sort(shape)
    current = random.permuted(np.tile(shape, (count, 1)), axis=-1)
    found, moving = np.empty_like(current), np.arange(count)
    for _ in range(iterations):
        spectrum = np.fft.rfft(current)
        spectrum[spectrum == 0] = 1  # it has no phase to keep
        spectrum *= amplitudes / np.abs(spectrum)
        found[moving] = adjusted = _ranked_like(np.fft.irfft(spectrum, len(x)), ascending)
        moved = (adjusted != current).any(axis=-1)
        current, moving = adjusted[moved], moving[moved]
        if not len(moving):
            break
    return _ranked_like(found, np.sort(x))


def surrogates(
    x: ArrayLike,
    *,
    method: str = "phase",
    count: int = 1,
    seed: int = 0,
    iterations: int = 100,
    order: int = 30,
) -> Floats:
    """Makes random signals that have a window's linear properties.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    method : {"phase", "iaaft", "stap"}
        "phase" keeps the mean and the amplitude spectrum exactly. "iaaft" keeps the values exactly,
        and the spectrum nearly. "stap" gives the values the rank order of an autoregressive
        process, and so nearly keeps the autocorrelation.
    count : int
        How many each window gets.
    seed : int
        A window's surrogates depend on it and on this, and not on the other windows.
    iterations : int
        The most rounds of "iaaft".
    order : int
        The lag, in samples, up to which "stap" keeps the autocorrelation.

    Returns
    -------
    ndarray
        Of the shape (..., count, samples), in the signal's unit. NaN for a window with a NaN or an
        infinity.

    Examples
    --------
    >>> made = surrogates([3, 1, 4, 1, 5, 9, 2, 6], method="iaaft", count=5)
    >>> made.shape, sorted(made[0].tolist())
    ((5, 8), [1.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 9.0])
    """
    check_surrogates(method, count, seed)
    check_whole("iterations", iterations, 1, 10**4)
    check_whole("order", order, 1, 1000)
    windows = as_floats(as_windows(x))
    if windows.size * int(count) > MAX_VALUES:
        raise ValueError(
            f"{count} surrogates of {windows.size} samples are more than the {MAX_VALUES} values "
            "that are made at once; ask for fewer, or pass less of the signal"
        )
    made = np.empty((*windows.shape[:-1], count, windows.shape[-1]))
    for index in np.ndindex(windows.shape[:-1]):
        window = windows[index]
        random = generator_for(window, seed)
        if not np.isfinite(window).all():
            made[index] = np.nan
        elif window.min() == window.max():
            made[index] = window
        elif method == "phase":
            made[index] = _random_phases(window, count, random)
        elif method == "iaaft":
            made[index] = _iaaft(window, count, random, iterations)
        else:
            noise = random.standard_normal((count, len(window)))
            made[index] = _ranked_like(gaussian_process(window, int(order), noise), np.sort(window))
    return made
