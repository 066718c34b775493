"""Takes offset and scale out of a window, so that no power of a sample overflows or cancels."""

from typing import NamedTuple

import numpy as np

from cortexity.reference._arguments import Floats


class Centred(NamedTuple):
    """The windows equal mean + scale * shape. `mean` and `scale` keep a last axis of length 1."""

    shape: Floats
    mean: Floats
    scale: Floats


def centred(windows: Floats) -> Centred:
    """The shape of a constant is exactly 0. That of a window with a NaN or infinity is all NaN."""
    least, greatest = windows.min(axis=-1, keepdims=True), windows.max(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        middle, reach = greatest / 2 + least / 2, greatest / 2 - least / 2
        scale = np.where(reach >= np.finfo(np.float64).tiny, reach, 1.0)
        shape = windows - middle
        shape *= 1 / scale
        shift = shape.sum(axis=-1, keepdims=True) / windows.shape[-1]
        shape -= shift
        return Centred(shape, middle + shift * scale, scale)


def autocorrelation(windows: Floats) -> Floats:
    """At every lag, with the whole window's variance as the divisor. NaN for a constant."""
    n = windows.shape[-1]
    spectrum = np.fft.rfft(centred(windows).shape, 2 * n)
    sums = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)[..., :n]
    with np.errstate(invalid="ignore"):
        return np.asarray(sums / sums[..., :1])
