import numpy as np
import pytest

import cortexity
from cortexity import reference

MEASURES = [cortexity.lempel_ziv, cortexity.higuchi, reference.lempel_ziv, reference.higuchi]
each_measure = pytest.mark.parametrize("measure", MEASURES)
either = pytest.mark.parametrize("module", [cortexity, reference])


def awkward_copies(x):
    read_only = x.copy()
    read_only.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1).reshape(x.shape)
    yield from (read_only, unaligned, x.tolist(), np.asfortranarray(x), x.astype(object))
    yield x.astype(x.dtype.newbyteorder())
    yield np.repeat(x, 3, axis=-1)[..., ::3]
    yield x[..., ::-1].copy()[..., ::-1]
    yield np.ma.array(x)


@each_measure
@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "g", "?"]
)
def test_any_layout_gives_the_result_of_a_clean_copy(measure, dtype, random):
    x = (random.integers(0, 120, (2, 200)) * random.integers(0, 2, (2, 200))).astype(dtype)
    expected = measure(x.astype(np.float64))
    for copy in (x, *awkward_copies(x)):
        np.testing.assert_allclose(measure(copy), expected, rtol=1e-12)
        assert measure(copy[1]) == pytest.approx(expected[1], rel=1e-12)


@each_measure
def test_values_keep_their_precision(measure, random):
    x = random.integers(-1000, 1000, 500)
    for moved in (x * 2.0**-60, x * 2.0**-20 + 1e3, x * 2**30, x + 2**40, x + 40_000):
        assert measure(moved) == pytest.approx(measure(x), rel=1e-9)


@each_measure
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, np.ma.masked])
@pytest.mark.parametrize("place", [0, 50, 99])
def test_a_missing_sample_spoils_its_window_alone(measure, bad, place, random):
    clean = random.normal(size=(3, 100))
    x = np.ma.array(clean.copy()) if bad is np.ma.masked else clean.copy()
    x[1, place] = bad
    np.testing.assert_array_equal(measure(x), measure(clean) * [1, np.nan, 1])


@each_measure
@pytest.mark.parametrize("dtype", [np.int16, np.int64, float])
def test_shapes(measure, dtype, random):
    x = random.integers(0, 99, (2, 3, 50)).astype(dtype)
    assert measure(x).shape == (2, 3)
    assert measure(x[:0]).shape == (0, 3)
    assert type(measure(x[0, 0])) is float


@each_measure
@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([], "0 samples, but must have 2"),
        (np.ones(1, np.int16), "1 samples, but must have 2"),
        (np.int16(5), "single value 5"),
        (np.ones(99, complex), "complex128"),
        (["a"] * 99, "real numbers"),
        ([None] * 99, "real numbers"),
        (np.broadcast_to(0.0, 2**26 + 1), "67108864"),
    ],
)
def test_what_is_no_signal_is_refused(measure, x, words):
    with pytest.raises(ValueError, match=words):
        measure(x)


@either
@pytest.mark.parametrize("dtype", [np.int16, float])
def test_options_are_refused_with_their_limit(module, dtype):
    x = np.arange(15, dtype=dtype)
    for function, options, words in [
        (module.higuchi, {}, "kmax is 8, which needs at least 16 samples.*at most 7"),
        (module.higuchi, {"kmax": 1}, "1 <= kmin < kmax"),
        (module.higuchi, {"kmin": 0, "kmax": 4}, "1 <= kmin < kmax"),
        (module.higuchi, {"kmax": 4.5}, "4.5, but must be a whole number"),
        (module.lempel_ziv, {"threshold": "mode"}, "'mode'.*median, mean, midpoint"),
        (module.lempel_ziv, {"ties": []}, "high, low"),
    ]:
        with pytest.raises(ValueError, match=words):
            function(x, **options)
    assert module.higuchi(x, kmax=np.int8(7)) == pytest.approx(1)


@either
def test_symbols_are_not_a_signal(module):
    assert module.lz_count("αβγ😀αβγ😀") == 5
    assert module.lz_count([[0, 0, 0], [0, 1, 2]]).tolist() == [2, 3]
    for symbols in ([0.5, 1.5], [0, np.nan], ["a", "b"]):
        with pytest.raises(ValueError, match="whole numbers"):
            module.lz_count(symbols)
