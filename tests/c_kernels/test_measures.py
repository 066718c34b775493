"""The fixed-point entry points, on the plain path and this machine's vector path."""

import math
from fractions import Fraction

import numpy as np
import pytest

from cortexity import reference
from cortexity.native import BEST_PATH, THRESHOLDS, TIES, ffi, lib, status_text
from support.signals import KINDS, int16_window

each_path = pytest.mark.parametrize("path", sorted({lib.CX_PATH_PLAIN, BEST_PATH}))
SIZES = (2, 3, 15, 16, 31, 32, 33, 511, 513, 2000, 4096)


def lz_count(path, x, threshold=0, ties=0, words=None):
    words = lib.cx_lz_words(len(x), 2) if words is None else words
    phrases = ffi.new("uint32_t *", 77)
    samples, space = ffi.from_buffer("int16_t[]", x), ffi.new("uint32_t[]", words)
    return lib.cx_lz_count(path, samples, len(x), threshold, ties, space, words, phrases), phrases[
        0
    ]


def higuchi(path, x, kmin, kmax):
    result = ffi.new("cx_q16 *")
    status = lib.cx_higuchi(path, ffi.from_buffer("int16_t[]", x), len(x), kmin, kmax, result)
    return status, result[0] / 65536


@each_path
@pytest.mark.parametrize("kind", KINDS)
def test_lz_counts_equal_numpys(path, kind, random):
    for n in SIZES:
        x = int16_window(random, kind, n)
        levels = {"median": np.median(x), "mean": x.mean(), "midpoint": x.min() / 2 + x.max() / 2}
        for name, level in levels.items():
            for ties, bits in (("high", x >= level), ("low", x > level)):
                expected = (lib.CX_OK, reference.lz_count(bits))
                assert lz_count(path, x, THRESHOLDS[name], TIES[ties]) == expected


@each_path
@pytest.mark.parametrize("kind", KINDS)
def test_higuchi_is_as_near_as_its_header_says(path, kind, random):
    for n in (4, 5, 16, 17, 128, 131, 500, 2000, 4096, 65535):
        x = int16_window(random, kind, n)
        most = min(n // 2, lib.CX_MAX_K)
        for kmin, kmax in {(1, 2), (1, min(8, most)), (1, most), (most - 1, most)}:
            status, value = higuchi(path, x, kmin, kmax)
            expected = reference.higuchi(x, kmin=kmin, kmax=kmax)
            assert status == (lib.CX_UNDEFINED if math.isnan(expected) else lib.CX_OK)
            if status == lib.CX_OK:
                assert value == pytest.approx(expected, abs=1e-5 if kmax >= 2 * kmin else 1e-4)


def test_normalisation_is_within_a_step(random):
    value = ffi.new("cx_q16 *")
    for n in (2, 3, 2000, 65535, lib.CX_MAX_LONG_SYMBOLS):
        for alphabet in (2, 3, 256, lib.CX_MAX_LONG_SYMBOLS):
            for phrases in (1, int(random.integers(1, n)), n):
                assert lib.cx_lz_normalise(phrases, n, alphabet, value) == lib.CX_OK
                assert abs(value[0] - 65536 * phrases * math.log(n, alphabet) / n) <= 1


def test_log2_and_division(random):
    for bits in range(64):
        assert lib.cx_log2_q30(1 << bits) == bits << 30
        for value in random.integers(1 << bits, (2 << bits) - 1, 50, np.uint64, True).tolist():
            assert abs(lib.cx_log2_q30(value) - math.log2(value) * 2**30) <= 2
    for _ in range(2000):
        top, bottom = (int(random.integers(1, 2 ** int(random.integers(1, 31)))) for _ in range(2))
        nearest = math.floor(Fraction(top << 30, bottom) + Fraction(1, 2))
        assert (lib.cx_divide(top, bottom, 30), lib.cx_divide(-top, bottom, 30)) == (
            nearest,
            -nearest,
        )


def test_limits_are_refused_by_name():
    x = np.arange(70_000).astype(np.int16)
    for (status, _), words in [
        (lz_count(0, x[:1]), "2 to 65535 samples"),
        (lz_count(0, x), "2 to 65535 samples"),
        (lz_count(0, x[:99], threshold=3), "an option"),
        (lz_count(0, x[:99], words=lib.cx_lz_words(99, 2) - 1), "memory"),
        (higuchi(0, x[:15], 1, 8), "at least 2 * kmax"),
        (higuchi(0, x[:999], 1, 65), "kmax <= 64"),
        (higuchi(0, x[:999], 8, 8), "kmin < kmax"),
    ]:
        assert words in status_text(status)
    assert lz_count(0, x[:1])[1] == 77
