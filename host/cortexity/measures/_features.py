"""The device's own kernels for the learned models, run on many windows of floats."""

import numpy as np
from numpy.typing import NDArray

from cortexity.native import ffi, lib
from cortexity.reference._arguments import Floats
from cortexity.reference._features import INTERFERENCE, MIN_RATE_HZ, OCTAVE, SHAPES, WINDOW_S
from cortexity.reference._seizure_model import TERMS

Shorts = NDArray[np.int16]
Bools = NDArray[np.bool_]
VALUES = INTERFERENCE + 1  # of a window

_SAMPLE_BITS = 14
_MOST_OCTAVES = 80  # so that any size fits 16 bits


def check_rate(rate: float, what: str) -> None:
    if not MIN_RATE_HZ <= rate <= lib.CX_MAX_RATE_HZ:
        remedy = "; use --resample" if rate > MIN_RATE_HZ else ""
        raise ValueError(
            f"the rate is {rate:g} Hz, but {what} needs {MIN_RATE_HZ} to {lib.CX_MAX_RATE_HZ} Hz"
            f"{remedy}"
        )


def detector_grid(rate: float) -> tuple[int, int]:
    """The detector's window and hop, in samples."""
    return round(WINDOW_S * rate), round(rate)


def features_of(windows: Floats, rate: float) -> Shorts:
    """As `reference`'s `features`, along the last axis, with sizes in the signal's unit."""
    length = min(round(WINDOW_S * rate), windows.shape[-1])
    rows = np.nan_to_num(windows[..., -length:]).reshape(-1, length)
    rows -= rows.mean(axis=1, keepdims=True)
    exponents = np.frexp(np.abs(rows).max(axis=1, keepdims=True))[1] - _SAMPLE_BITS
    samples = np.round(np.ldexp(rows, -exponents)).astype(np.int16)

    found = np.empty((len(rows), VALUES), np.int16)
    work, microhertz = ffi.new("cx_features *"), round(rate * lib.CX_MICROHERTZ)
    values = np.frombuffer(ffi.buffer(work.values), np.int16)
    first = ffi.from_buffer("int16_t[]", samples)
    for row in range(len(rows)):
        if lib.cx_features_measure(work, first + row * length, length, microhertz) != lib.CX_OK:
            raise ValueError(f"a window of {length} samples at {rate:g} Hz has no features")
        found[row] = values
    sizes = found[:, len(SHAPES) : INTERFERENCE]
    sizes += OCTAVE * np.clip(exponents, -_MOST_OCTAVES, _MOST_OCTAVES)
    return found.reshape(*windows.shape[:-1], VALUES)


class Terms:
    """The detector's TERMS, over one channel's windows in turn."""

    def __init__(self) -> None:
        self._past = ffi.new("cx_past *")

    def follow(self, features: Shorts, trusted: Bools) -> tuple[Shorts, Bools]:
        """Those after each window, and whether it may be scored."""
        found, scored = np.empty((len(features), len(TERMS)), np.int16), np.zeros_like(trusted)
        terms = np.frombuffer(ffi.buffer(self._past.terms), np.int16)
        first = ffi.from_buffer("int16_t[]", features := np.ascontiguousarray(features))
        for row, is_trusted in enumerate(trusted.tolist()):
            if is_trusted:
                scored[row] = lib.cx_past_add(self._past, first + row * VALUES)
            else:
                lib.cx_past_distrust(self._past)
            found[row] = terms
        return found, scored
