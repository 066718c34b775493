"""The orthogonal cubic spline wavelet transform of Battle and Lemarié, on a periodic signal.

The filters are infinitely long, but their spectra have a closed form (Mallat 1989). Applying them
there keeps the transform orthogonal to rounding error, as no cut-off table of taps does.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebval
from numpy.typing import NDArray

from cortexity.reference._arguments import Floats


def _overlap(omega: Floats) -> Floats:
    """The spectrum of the cubic B-spline's inner products with its own whole shifts, times 5040."""
    return np.asarray(chebval(np.cos(omega), [2416, 2 * 1191, 2 * 120, 2 * 1]))


def low_pass(omega: Floats) -> Floats:
    return np.asarray(np.cos(omega / 2) ** 4 * np.sqrt(2 * _overlap(omega) / _overlap(2 * omega)))


def _filters(n: int) -> tuple[Floats, NDArray[np.complex128]]:
    omega = 2 * np.pi * np.arange(n // 2 + 1.0) / n
    return low_pass(omega), np.asarray(np.exp(-1j * omega) * low_pass(omega + np.pi), np.complex128)


def decompose(x: Floats, levels: int) -> tuple[list[Floats], Floats]:
    """Details from the finest level on, and the rest. 2**levels must divide x's length."""
    details = []
    for _ in range(levels):
        n, spectrum = x.shape[-1], np.fft.rfft(x)
        x, detail = (np.fft.irfft(spectrum * f.conj(), n)[..., ::2] for f in _filters(n))
        details.append(detail)
    return details, x


def reconstruct(details: list[Floats], rest: Floats) -> Floats:
    for detail in reversed(details):
        n = 2 * rest.shape[-1]
        spaced = np.zeros((2, *rest.shape[:-1], n))
        spaced[..., ::2] = rest, detail
        (coarse, fine), (low, high) = np.fft.rfft(spaced), _filters(n)
        rest = np.fft.irfft(coarse * low + fine * high, n)
    return rest
