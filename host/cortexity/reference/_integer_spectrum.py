"""The device's Fourier transform, bit for bit."""

import numpy as np

from cortexity.reference._resample import Integers

_MAX_GAIN = 13
_TURN = 1024
_SINES = np.round(32767 * np.sin(2 * np.pi * np.arange(_TURN) / _TURN)).astype(np.int64)
_COSINES = np.roll(_SINES, -_TURN // 4)


def _tapered(segments: Integers, points: int) -> tuple[Integers, Integers]:
    n, sums = segments.shape[-1], segments.sum(axis=-1, keepdims=True)
    centred = segments - np.sign(sums) * ((2 * np.abs(sums) + n) // (2 * n))
    bits = np.frexp(np.abs(centred).max(axis=-1, keepdims=True))[1]
    gains = np.minimum(14 - bits, _MAX_GAIN).astype(np.int64)
    scaled = np.zeros((*segments.shape[:-1], points), np.int64)
    scaled[..., (points - n) // 2 :][..., :n] = centred << gains + 2 >> 2
    hann = 32767 - _COSINES[:: _TURN // points] >> 1
    return scaled * hann + 2**14 >> 15, gains


def unscaled(spectra: Integers, gains: Integers) -> Integers:
    """Powers without their gains, in 65536ths, so that segments can be summed."""
    return spectra << 2 * (_MAX_GAIN - gains) >> 2 * _MAX_GAIN - 16


def powers(segments: Integers, points: int) -> tuple[Integers, Integers]:
    """Along the last axis: the power of each bin, and log2 of the gain given to the samples."""
    tapered, gains = _tapered(segments, points)
    # Each column is a transform of every so many samples, and each pass joins them in pairs.
    real = tapered[..., np.newaxis, :]
    imaginary = np.zeros_like(real)
    while half := real.shape[-1] // 2:
        angles = np.s_[: _TURN // 2 : _TURN // 2 // real.shape[-2], np.newaxis]
        cosine, sine = _COSINES[angles], _SINES[angles]
        turned_real = cosine * real[..., half:] + sine * imaginary[..., half:]
        turned_imaginary = cosine * imaginary[..., half:] - sine * real[..., half:]
        real, imaginary = (
            np.concatenate([even + turned, even - turned], axis=-2) >> 16
            for even, turned in (
                (real[..., :half] + 1 << 15, turned_real),
                (imaginary[..., :half] + 1 << 15, turned_imaginary),
            )
        )
    return (real**2 + imaginary**2)[..., 0], gains
