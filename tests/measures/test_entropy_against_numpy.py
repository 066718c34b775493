"""The kernels of the entropies, DFA and LZ78 against their definitions, on good and bad input."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cortexity
from cortexity import reference
from cortexity.measures import _dfa, _entropy, _per_window
from cortexity.native import lib
from support.signals import KINDS, int16_window

MEASURES = ["permutation_entropy", "sample_entropy", "dfa", "lz78"]
each_measure = pytest.mark.parametrize("name", MEASURES)


def agree(name, x, **options):
    fast = getattr(cortexity, name)(x, **options)
    defined = getattr(reference, name)(x, **options)
    assert type(fast) is type(defined)
    assert np.shape(fast) == np.shape(defined)
    assert_allclose(fast, defined, rtol=1e-9, atol=1e-10, err_msg=f"{np.shape(x)} {options}")
    return fast


def windows(random, least, most, count=10):
    for kind in KINDS:
        for _ in range(count):
            n = round(least * (most / least) ** random.random())
            x = int16_window(random, kind, n)
            yield [x, x * 0.1, x + random.normal(size=n)][random.integers(3)]


@pytest.mark.parametrize("name", [*MEASURES, "dfa_curve", "lz78_count"])
def test_signatures(name):
    fast, defined = (inspect.signature(getattr(api, name)) for api in (cortexity, reference))
    assert fast == defined


def test_permutation_entropy(random):
    for x in windows(random, 16, 5000, 25):
        order = random.integers(2, random.choice([8, 17]))
        delay = random.integers(1, min((len(x) - 1) // (order - 1), 20) + 1)
        agree("permutation_entropy", x, order=order, delay=delay)


def test_sample_entropy(random):
    for x in windows(random, 18, 1200, 6):
        # A tolerance that is itself a difference puts pairs exactly on the limit.
        difference = abs(float(x[0]) - float(x[1])) or 1
        agree(
            "sample_entropy",
            x,
            order=random.choice([1, 2, 2, 3, 7, 8, 9, 16]),
            tolerance=[None, difference][random.integers(2)],
            inclusive=random.random() < 0.5,
        )


@pytest.mark.parametrize("order", [1, 9, 16])
@pytest.mark.parametrize("templates", [2, 511, 512, 513, 1025])
def test_sample_entropy_at_the_edges_of_tiles(random, order, templates):
    agree("sample_entropy", random.random(templates + order), order=order, tolerance=0.7)


def test_dfa(random):
    for x in windows(random, 58, 5000):
        scales = [None, np.unique([3, *random.integers(4, len(x) + 1, 4)])][random.integers(2)]
        options = {"integrate": random.random() < 0.5, "scales": scales}
        agree("dfa", x, **options)
        fast, defined = cortexity.dfa_curve(x, **options), reference.dfa_curve(x, **options)
        assert_array_equal(fast.scales, defined.scales, strict=True)
        assert_allclose(fast.fluctuations, defined.fluctuations, rtol=1e-9)


def test_lz78(random):
    for x in windows(random, 16, 20_000):
        agree("lz78", x)


@pytest.mark.parametrize("step", [1, -1, 2**32, 2.0**70])
def test_lz78_count(random, step):
    for alphabet in (1, 2, 5, 3000):
        symbols = random.integers(0, alphabet, (3000, 2)).T * step
        agree("lz78_count", symbols)
        agree("lz78_count", symbols[:0])
        agree("lz78_count", symbols[:, :0])


def test_finished_lz76_phrases(random):
    for n in range(11):
        every_sequence = np.arange(2**n)[:, None] >> np.arange(n) & 1
        agree("lz_count", every_sequence, last_phrase=False)
    agree("lz_count", random.integers(0, 300, (20, 500)), last_phrase=False)
    for x in windows(random, 2, 3000, 3):
        agree("lempel_ziv", x, threshold="midpoint", last_phrase=False)


def test_the_plain_loops_give_the_same_bits(random, monkeypatch):
    def results():
        return [
            [
                cortexity.sample_entropy(x, order=1 + len(x) % 16),
                cortexity.dfa(x),
                *cortexity.dfa_curve(x).fluctuations,
            ]
            for x in signals
        ]

    signals = list(windows(random, 58, 3000))
    best = results()
    for module in (_dfa, _entropy):
        monkeypatch.setattr(module, "BEST_PATH", lib.CX_PATH_PLAIN)
    monkeypatch.setattr(_per_window, "_remembered", _per_window._prepare)
    assert_array_equal(np.concatenate(results()), np.concatenate(best))


@each_measure
def test_types_and_layouts(random, name):
    x = random.integers(0, 100, (2, 3, 200))
    expected = agree(name, x)
    measure = getattr(cortexity, name)
    unaligned = np.frombuffer(b"\0" + x.astype(float).tobytes(), offset=1).reshape(x.shape)
    for same in [
        *(x.astype(kind) for kind in ("u1", "i2", ">i4", "u8", "f2", "f4", "f8", ">f8", "g", "O")),
        np.asfortranarray(x, float),
        np.repeat(x * 1.0, 2, axis=-1)[..., ::2],
        x[..., ::-1].astype(float, order="C")[..., ::-1],
        unaligned,
        x.tolist(),
    ]:
        assert_array_equal(measure(same), expected)
        assert measure(same[1][2]) == expected[1, 2]
    agree(name, x > 50)
    agree(name, x[:0])


@each_measure
def test_long_batches_and_threads(random, name):
    measure = getattr(cortexity, name)
    x = np.lib.stride_tricks.sliding_window_view(random.normal(size=1500), 1000)
    expected = [measure(window) for window in x]
    for workers in (1, 3, -1):
        assert_array_equal(measure(x, workers=workers), expected)


def test_curves_of_a_long_batch(random):
    x = random.normal(size=(2, 50, 1000))
    x[1, 7, 3] = np.nan
    curves = cortexity.dfa_curve(x).fluctuations
    assert_allclose(curves, reference.dfa_curve(x).fluctuations)
    assert np.isnan(curves[1, 7]).all()


@each_measure
@pytest.mark.parametrize(
    ("scale", "offset"), [(1e-6, 0.3), (1, 2.0**40), (1e-310, 0), (1e-200, 0), (4e307, 0)]
)
def test_scales_and_offsets(random, name, scale, offset):
    x = np.round(random.uniform(-4, 4, 400) * 64) / 64
    expected = getattr(cortexity, name)(x)
    assert agree(name, x * scale + offset) == pytest.approx(expected, rel=1e-8)


@each_measure
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, np.ma.masked])
def test_a_bad_sample_spoils_only_its_own_window(random, name, bad):
    x = random.normal(size=(4, 301)).view(np.ma.MaskedArray if bad is np.ma.masked else np.ndarray)
    x[0, 0] = x[1, 150] = x[3, -1] = bad
    assert np.isnan(agree(name, x)).tolist() == [True, True, False, True]
    assert np.isnan(agree(name, x[0]))


@pytest.mark.parametrize("api", [cortexity, reference])
@pytest.mark.parametrize(
    ("name", "n", "options", "message"),
    [
        ("permutation_entropy", 99, {"order": 1}, "order is 1, but must be 2 to 16"),
        ("permutation_entropy", 99, {"order": 17}, "order is 17"),
        ("permutation_entropy", 99, {"order": 3.0}, "whole number"),
        ("permutation_entropy", 99, {"delay": 0}, "delay is 0"),
        ("permutation_entropy", 15, {"order": 6, "delay": 3}, "at least 16 samples"),
        ("permutation_entropy", 99, {"delay": np.int8(100)}, "at least 201 samples"),
        ("permutation_entropy", 2**26 + 1, {}, "2 to 67108864"),
        ("permutation_entropy", 2**22 + 1, {"order": 11}, "at most 4194304"),
        ("sample_entropy", 3, {}, "4 to 262144"),
        ("sample_entropy", 2**18 + 1, {}, "4 to 262144"),
        ("sample_entropy", 99, {"order": 0}, "order is 0"),
        ("sample_entropy", 99, {"tolerance": 0}, "tolerance is 0"),
        ("sample_entropy", 99, {"tolerance": np.nan}, "tolerance is nan"),
        ("sample_entropy", 99, {"inclusive": "no"}, "True or False"),
        ("dfa", 57, {}, "need 58"),
        ("dfa", 99, {"integrate": None}, "True or False"),
        ("dfa", 99, {"scales": [8]}, "needs two"),
        ("dfa", 99, {"scales": 8}, "must be a sequence"),
        ("dfa", 99, {"scales": [[4, 8]]}, "must be a sequence"),
        ("dfa", 99, {"scales": {4, 8}}, "must be a sequence"),
        ("dfa", 99, {"scales": range(4, 10**30)}, "1 to 1024"),
        ("dfa", 99, {"scales": [2, 8]}, "scales has 2, .* 3 to 99"),
        ("dfa", 99, {"scales": [4, 8.5]}, "scales has 8.5"),
        ("dfa", 99, {"scales": [4, np.nan]}, "scales has nan"),
        ("dfa", 99, {"scales": [4, 4, 8]}, "must rise"),
        ("dfa_curve", 99, {"scales": [4, 100]}, "scales has 100"),
        ("lz78", 15, {}, "at least 16"),
        ("lz78", 99, {"workers": True}, "workers"),
        ("sample_entropy", 99, {"tolerance": [1]}, "tolerance is"),
        ("permutation_entropy", 1, {}, "has 1 samples"),
        ("lz78", 99, {"workers": 0}, "workers"),
        ("lempel_ziv", 99, {"last_phrase": "no"}, "True or False"),
        ("lz_count", 2**26, {"last_phrase": False}, "at most 67108863"),
    ],
)
def test_refusals(api, name, n, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(api, name)(np.broadcast_to(1, n), **options)


def test_changing_scales_changes_no_other_result(random):
    x, scales = random.normal(size=500), np.array([4, 8, 16])
    cortexity.dfa_curve(x, scales=scales).scales[:] = 0
    agree("dfa", x, scales=scales)
    scales[-1] = 99
    agree("dfa", x, scales=scales)
