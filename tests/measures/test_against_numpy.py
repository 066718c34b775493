import itertools

import numpy as np
import pytest

import cortexity
from cortexity import reference
from support.signals import KINDS, int16_window

RULES = list(itertools.product(("median", "mean", "midpoint"), ("high", "low")))


def by_the_definition(text):
    phrases = start = 0
    while start < len(text):
        end = start + 1
        while end <= len(text) and text[start:end] in text[: end - 1]:
            end += 1
        phrases, start = phrases + 1, end
    return phrases


def test_every_short_binary_string():
    for n in range(1, 12):
        for bits in map("".join, itertools.product("01", repeat=n)):
            assert cortexity.lz_count(bits) == reference.lz_count(bits) == by_the_definition(bits)


@pytest.mark.parametrize("alphabet", [2, 3, 4, 5, 16, 17, 256, 257, 5000])
def test_symbols(alphabet, random):
    for n in (2, 31, 33, 700, 9000):
        fresh = random.integers(0, alphabet, n)
        for symbols in (fresh, np.resize(fresh[: n // 7 + 1], n), np.sort(fresh) * -(10**12)):
            assert cortexity.lz_count(symbols) == reference.lz_count(symbols)


def test_a_window_beyond_the_integer_kernels(random):
    x = np.cumsum(random.integers(-3, 4, 70_000)).astype(np.int16)
    assert cortexity.lempel_ziv(x) == pytest.approx(reference.lempel_ziv(x), rel=1e-12)
    assert cortexity.higuchi(x) == pytest.approx(reference.higuchi(x), abs=1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dtype", [np.int16, np.float64])
def test_measures(kind, dtype, random):
    for n in (4, 16, 17, 63, 500, 2000, 4097):
        x = np.array([int16_window(random, kind, n) for _ in range(3)], dtype)
        for threshold, ties in RULES:
            rule = {"threshold": threshold, "ties": ties}
            np.testing.assert_allclose(
                cortexity.lempel_ziv(x, **rule), reference.lempel_ziv(x, **rule), rtol=1e-12
            )
        kmax = int(random.integers(2, min(n // 2, 100) + 1))
        scales = {"kmin": int(random.integers(1, kmax)), "kmax": kmax}
        np.testing.assert_allclose(
            cortexity.higuchi(x, **scales), reference.higuchi(x, **scales), atol=1e-9
        )
