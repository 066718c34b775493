"""What the learned models see of a window, bit for bit as on a device. docs/seizures.md has it."""

import functools
import math

import numpy as np

from cortexity.reference._integer_spectrum import powers
from cortexity.reference._interference import has_spike, has_square_wave
from cortexity.reference._resample import ONE, Integers, nearest, resample_integers

RATE_HZ = 64
MIN_RATE_HZ = 100
WINDOW_S = 2
OCTAVE = 256
BANDS = ("1_to_3_hz", "3_to_6_hz", "6_to_10_hz", "10_to_16_hz", "16_to_26_hz")
SHAPES = ("rhythm", "entropy")
SIZES = ("line_length", "sustained", *BANDS, "stillest")  # log2 of an amplitude
FEATURES = SHAPES + SIZES
LINE_LENGTH = FEATURES.index("line_length")
INTERFERENCE = len(FEATURES)  # the place of one more value, which has these bits
SQUARE_WAVE, SPIKE, TONE = 1, 2, 4

_SAMPLES = 124
_POINTS = 128
_BAND_EDGES = (2, 6, 12, 20, 32, 52)
_FIRST_FAST_BIN, _LOWEST_TONE_BIN = 32, 46
_LAGS = 39
_WIDE = 8  # the high-pass works in eighths of a step


def _octaves(value: int | np.integer) -> int:
    value = max(int(value), 1)
    whole = value.bit_length() - 1
    part = (value * OCTAVE >> whole) - OCTAVE
    return whole * OCTAVE + part + (part * (OCTAVE - part) * 89 >> 16)


@functools.lru_cache(maxsize=8)
def _grid(window: int, rate: float) -> tuple[Integers, int]:
    spacing = math.floor(rate / RATE_HZ * ONE + 0.5)
    first = (window - 1) * ONE - (_SAMPLES + 1) * spacing
    return first + spacing * np.arange(_SAMPLES, dtype=np.int64), spacing


def _high_passed(x: Integers) -> Integers:
    wide = [0]
    for step in np.diff(x).tolist():
        wide.append(wide[-1] + _WIDE * step - (wide[-1] + 4 >> 3))
    return np.array(wide, np.int64)


def _entropy(x: Integers) -> int:
    first, second, third = x[:-2], x[1:-1], x[2:]
    counts = np.bincount(4 * (second < first) + 2 * (third < first) + (third < second)).tolist()
    information = len(first) * _octaves(len(first)) - sum(n * _octaves(n) for n in counts)
    return nearest(3 * information, len(first))


def _rhythm(x: Integers) -> int:
    correlations = np.correlate(x, x, "full")[len(x) - 1 :][:_LAGS]
    rebound = (correlations - np.minimum.accumulate(correlations)).max()
    return nearest(2 * OCTAVE * int(rebound), int(correlations[0]) + 1)


def _has_tone(spectrum: Integers) -> bool:
    spectrum = spectrum[: _POINTS // 2 + 1]
    lines = np.convolve(spectrum[_LOWEST_TONE_BIN - 1 :], [1, 1, 1], "valid")
    return bool(5 * lines.max() > 3 * spectrum[_FIRST_FAST_BIN:].sum())


def _interference(measured: Integers, rate: float, spectrum: Integers) -> int:
    hertz = math.floor(rate + 0.5)
    found = {
        SQUARE_WAVE: has_square_wave(measured, hertz),
        SPIKE: has_spike(measured, hertz),
        TONE: _has_tone(spectrum),
    }
    return sum(bit for bit, is_there in found.items() if is_there)


def features(window: Integers, rate: float) -> list[int]:
    """FEATURES of the window's last 2 s, in 256ths, and then its INTERFERENCE."""
    centres, spacing = _grid(len(window), rate)
    x = resample_integers(window, centres, spacing)
    bends = np.abs(np.diff(x, 2))[:120].reshape(-1, 6).sum(axis=1)
    wide = _high_passed(x)
    steps = np.abs(np.diff(wide))
    dropped = max(int(np.abs(wide).max()).bit_length() - 11, 0)
    narrow = wide >> dropped
    spectrum, [gain] = powers(narrow, _POINTS)
    bands = np.add.reduceat(spectrum, _BAND_EDGES)[:-1]
    return [
        _rhythm(narrow),
        _entropy(narrow),
        _octaves(steps.sum()) - _octaves(_WIDE * (_SAMPLES - 1)),
        _octaves(np.median(steps.reshape(3, -1), axis=1).min()) - _octaves(_WIDE),
        *(
            _octaves(power) // 2 + (dropped - int(gain)) * OCTAVE - _octaves(_WIDE)
            for power in bands
        ),
        _octaves(bends.min()) - _octaves(6),
        _interference(window[centres[0] // ONE :], rate, spectrum),
    ]
