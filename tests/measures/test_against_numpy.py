import functools
import itertools

import numpy as np
import pytest

import cortexity
from cortexity import reference
from cortexity.native import BEST_PATH, ffi, lib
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


@pytest.mark.parametrize("hop", [1, 25, 30, 50, 100, 130])
@pytest.mark.parametrize("dtype", [np.int16, np.float64])
def test_sliding_windows_give_what_copies_of_them_do(random, hop, dtype):
    x = random.integers(-999, 999, 700).astype(dtype)
    windows = np.lib.stride_tricks.sliding_window_view(x, 100)[::hop]
    for measure in (cortexity.lempel_ziv, cortexity.higuchi, cortexity.permutation_entropy):
        expected = getattr(reference, measure.__name__)(windows)
        np.testing.assert_array_equal(measure(windows), measure(windows.copy()))
        np.testing.assert_allclose(measure(windows), expected, rtol=1e-9)


def test_every_short_binary_string():
    for n in range(1, 12):
        for bits in map("".join, itertools.product("01", repeat=n)):
            assert cortexity.lz_count(bits) == reference.lz_count(bits) == by_the_definition(bits)
            assert reference.lz_count([bit == "1" for bit in bits]) == by_the_definition(bits)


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


def fibonacci(n):
    shorter, longer = [0], [0, 1]
    while len(longer) < n:
        shorter, longer = longer, longer + shorter
    return np.array(longer[:n])


def structured_bits(random, n):
    """Between them they take every way to a count: by edges, runs, words and suffixes."""
    flawed = np.resize(random.integers(0, 2, random.integers(1, 90)), n)
    flawed[random.integers(0, n, 5)] ^= 1
    yield from (flawed, fibonacci(n), np.array([i.bit_count() % 2 for i in range(n)]))
    yield np.repeat(np.arange(n) % 2, random.choice([1, 31, 32, 33, 64], n))[:n]
    for density in (0.002, 0.05, 0.5):
        yield (random.random(n) < density).astype(int)
        yield (random.random(n) < density).cumsum() % 2


@pytest.mark.parametrize("last_phrase", [True, False])
def test_structured_sequences(last_phrase, random):
    for n in (*range(2, 140), 1000, 4096):
        bits = np.array(list(structured_bits(random, n)))
        three = bits + np.roll(bits, 1, axis=-1) * bits
        for symbols in (bits, bits.astype(bool), three):
            np.testing.assert_array_equal(
                cortexity.lz_count(symbols, last_phrase=last_phrase),
                reference.lz_count(symbols, last_phrase=last_phrase),
            )


def test_bits_by_the_method_for_long_sequences(random):
    for n in (*range(2, 200), 3000):
        for bits in structured_bits(random, n):
            symbols, phrases = ffi.new("uint32_t[]", bits.tolist()), ffi.new("uint32_t *")
            space = ffi.new("uint32_t[]", lib.cx_lz_long_words(n))
            assert lib.cx_lz_count_long(symbols, n, space, len(space), phrases) == lib.CX_OK
            assert phrases[0] == cortexity.lz_count(bits)


def test_either_side_of_the_longest_window(random):
    """One symbol more changes the method, and adds no finished phrase that was not counted."""
    for bits in structured_bits(random, lib.CX_MAX_SAMPLES + 1):
        assert cortexity.lz_count(bits) - 1 == cortexity.lz_count(bits[:-1], last_phrase=False)


@pytest.mark.parametrize("dtype", ["i1", "i4", "i8", "u8", "f8"])
def test_symbols_at_the_ends_of_their_type(dtype, random):
    numbers = random.integers(0, 4, (3, 300))
    limits = np.iinfo("i4" if dtype == "f8" else dtype)
    for levels in ([limits.min + i for i in range(4)], [limits.min, 1, limits.max - 1, limits.max]):
        symbols = np.array(levels, dtype)[numbers]
        np.testing.assert_array_equal(cortexity.lz_count(symbols), reference.lz_count(numbers))


def hard_to_split(random, n):
    noise, steps = random.normal(size=n), random.integers(-2, 3, n)
    spike = np.arange(n) == random.integers(n)
    yield from (noise, noise * 1e-310, steps * 5e-324, steps * 0.1, np.copysign(0.0, noise))
    yield from (1 + steps * 2.0**-52, 1 + random.permutation(n) % 2 * 2.0**-52)
    yield from (np.where(spike, 1e300, noise), np.where(spike, -1e9, steps), np.exp(noise * 50))
    yield from (steps * 8e307, 1.7e308 - abs(noise) * 1e306, np.where(spike, np.nan, noise))


def test_floats_are_split_as_numpy_splits_them(random):
    for n in (*range(2, 70), 500, 501):
        x = np.array(list(hard_to_split(random, n)))
        for threshold, ties in RULES:
            rule = {"threshold": threshold, "ties": ties}
            values = cortexity.lempel_ziv(x, **rule)
            np.testing.assert_allclose(values, reference.lempel_ziv(x, **rule), rtol=1e-12)
            np.testing.assert_array_equal([cortexity.lempel_ziv(row, **rule) for row in x], values)


def on_path(function, path, x, *options):
    values = np.empty(len(x))
    pointers = ffi.from_buffer("double[]", x), ffi.from_buffer("double[]", values)
    assert function(x.shape[-1], *options, path, pointers[0], len(x), pointers[1])
    return values


def test_the_vector_path_gives_the_same_bits(random):
    for n in (*range(4, 70), 999, 2000):
        x = np.array([*hard_to_split(random, n), *structured_bits(random, n)], float)
        for function, options in (
            (lib.cx_host_lempel_ziv, (lib.CX_THRESHOLD_MEDIAN, lib.CX_TIES_HIGH, True)),
            (lib.cx_host_lempel_ziv, (lib.CX_THRESHOLD_MIDPOINT, lib.CX_TIES_LOW, False)),
            (lib.cx_host_higuchi, (1, min(n // 2, 40))),
        ):
            np.testing.assert_array_equal(
                on_path(function, BEST_PATH, x, *options),
                on_path(function, lib.CX_PATH_PLAIN, x, *options),
            )


@pytest.mark.parametrize("module", [cortexity, reference])
@pytest.mark.parametrize("dtype", [np.int16, np.float64])
def test_workers_change_no_value(module, dtype, random):
    x = random.normal(0, 99, (3, 5, 200)).astype(dtype)
    by_mean = functools.partial(module.lempel_ziv, threshold="mean")
    for measure in (module.lempel_ziv, by_mean, module.higuchi):
        for workers in (3, -1):
            np.testing.assert_array_equal(measure(x, workers=workers), measure(x))
            assert measure(x[0, 0], workers=workers) == measure(x[0, 0])
        for wrong in (0, 1.0, True):
            with pytest.raises(ValueError, match="workers"):
                measure(x[0, 0], workers=wrong)
