"""Entropies, DFA and LZ78 against theory, in both their forms."""

import itertools
import math

import numpy as np
import pytest

import cortexity
from cortexity import reference
from cortexity.reference._lz78 import coin_phrases
from support.tools import ROOT


@pytest.fixture(params=[cortexity, reference], ids=["fast", "reference"])
def api(request):
    return request.param


def entropy_of(*shares):
    return -sum(share * math.log(share) for share in shares)


def fractional_brownian_motion(random, hurst, paths, n):
    """Exact, by circulant embedding of the increments' covariance."""
    lag = np.arange(n + 1.0)
    covariance = (abs(lag + 1) ** (2 * hurst) + abs(lag - 1) ** (2 * hurst)) / 2 - lag ** (
        2 * hurst
    )
    gains = np.sqrt(np.fft.hfft(covariance)[: n + 1])
    steps = np.fft.irfft(gains * np.fft.rfft(random.normal(size=(paths, 2 * n))))
    return steps[:, :n].cumsum(axis=-1)


def test_permutation_entropy_by_hand(api):
    x = [4, 7, 9, 10, 6, 11, 3]
    for options, shares in [
        ({"order": 2}, (4 / 6, 2 / 6)),
        ({"order": 3}, (2 / 5, 2 / 5, 1 / 5)),
        ({"order": 2, "delay": 2}, (3 / 5, 2 / 5)),
        ({"order": 3, "delay": 3}, (1,)),
    ]:
        expected = entropy_of(*shares) / math.log(math.factorial(options["order"]))
        assert api.permutation_entropy(x, **options) == pytest.approx(expected, abs=1e-15)


def test_the_earlier_of_equal_samples_ranks_lower(api):
    assert api.permutation_entropy([1, 1, 2, 2, 3, 3]) == 0
    assert api.permutation_entropy([0.0, -0.0] * 9) == 0
    assert api.permutation_entropy([3, 3, 2, 2, 1], order=2) == 1


@pytest.mark.parametrize("order", [4, 7])
def test_every_ordinal_pattern_is_told_apart(api, order):
    patterns = np.array(list(itertools.permutations(range(order))))
    value = api.permutation_entropy(patterns.T.ravel(), order=order, delay=len(patterns))
    assert 1 - 1e-14 < value <= 1


def test_permutation_entropy_of_a_random_walk(api, random):
    expected = entropy_of(1 / 4, 1 / 4, *[1 / 8] * 4) / math.log(6)
    walk = random.normal(size=50_000).cumsum()
    assert api.permutation_entropy(walk) == pytest.approx(expected, abs=0.003)


def test_sample_entropy_by_hand(api):
    x = [1, 2, 1, 2, 1, 3]
    assert api.sample_entropy(x, order=1, tolerance=1) == pytest.approx(math.log(4 / 2))
    assert api.sample_entropy(x, order=2, tolerance=1) == pytest.approx(math.log(2 / 1))
    inclusive = api.sample_entropy(x, order=1, tolerance=1, inclusive=True)
    assert inclusive == pytest.approx(math.log(10 / 8))
    assert api.sample_entropy([1, 5, 2] * 30) == 0


@pytest.mark.parametrize("order", [1, 2])
def test_sample_entropy_of_noise(api, random, order):
    # It is minus the logarithm of the chance that two independent samples are close.
    gaussian = api.sample_entropy(random.normal(size=4000), order=order)
    assert gaussian == pytest.approx(-math.log(math.erf(0.1)), abs=0.03)
    uniform = api.sample_entropy(random.random(4000), order=order, tolerance=0.1)
    assert uniform == pytest.approx(-math.log(1 - 0.9**2), abs=0.02)


def test_sample_entropy_without_a_match(api):
    assert math.isnan(api.sample_entropy(range(50), tolerance=0.5))
    assert math.isnan(api.sample_entropy([0, 1, 5, 0, 1, 9], tolerance=0.5))
    assert math.isnan(api.sample_entropy([0.1] * 99))
    assert api.sample_entropy([0.1] * 99, inclusive=True) == 0
    assert api.sample_entropy([0.1] * 99, tolerance=1) == 0


def test_pairs_are_counted_past_32_bits():
    ones = 2**17 - 1
    value = cortexity.sample_entropy([1] * ones + [9], order=1, tolerance=1)
    assert value == pytest.approx(math.log(ones / (ones - 2)), rel=1e-9)


def test_fluctuations_of_a_parabola(api):
    s = np.array([3, 4, 10, 33, 1000])
    curve = api.dfa_curve(np.arange(1000) ** 2, integrate=False, scales=s)
    assert curve.scales.tolist() == s.tolist()
    assert curve.fluctuations == pytest.approx(np.sqrt((s**2 - 1) * (s**2 - 4) / 180))


def test_fluctuations_of_white_noise(api, random):
    s, fluctuations = api.dfa_curve(random.normal(size=200_000), scales=[4, 16, 64])
    assert fluctuations == pytest.approx(np.sqrt((s**2 - 4) / (15 * s)), rel=0.02)


@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.8])
def test_dfa_gives_the_hurst_exponent(api, random, hurst):
    paths = fractional_brownian_motion(random, hurst, 20, 8192)
    scales = [16, 32, 64, 128, 256]
    exponent = api.dfa(paths, integrate=False, scales=scales).mean()
    assert exponent == pytest.approx(hurst, abs=0.02)
    assert api.dfa(np.diff(paths), scales=scales).mean() == pytest.approx(hurst, abs=0.02)
    assert api.dfa(paths, scales=scales).mean() == pytest.approx(hurst + 1, abs=0.03)


def test_dfa_of_straight_lines(api):
    assert math.isnan(api.dfa([0.1] * 999))
    ramp = 7.3 + 0.1 * np.arange(9999)
    assert math.isnan(api.dfa(ramp, integrate=False))
    assert not api.dfa_curve(ramp, integrate=False).fluctuations.any()


def test_a_steep_drift_costs_dfa_no_digits(api, random):
    noise = random.normal(size=100_000)
    drifting = api.dfa(noise + 1e5 * np.arange(len(noise)), integrate=False)
    assert drifting == pytest.approx(api.dfa(noise, integrate=False), abs=1e-7)


@pytest.mark.parametrize(
    ("symbols", "phrases"),
    [("1011010100010", 7), ("", 0), ("0", 1), ("000000", 3), ("0000000", 4), (b"abababab", 5)],
)
def test_lz78_phrases(api, symbols, phrases):
    assert api.lz78_count(symbols) == phrases


@pytest.mark.parametrize("n", [16, 20, 21, 22, 2048])
def test_lz78_of_a_constant(api, n):
    assert api.lz78(np.full(n, 0.1)) == 0


@pytest.mark.parametrize("n", [100, 2048, 50_000])
def test_lz78_of_noise(api, random, n):
    assert api.lz78(random.normal(size=(200_000 // n, n))).mean() == pytest.approx(1, abs=0.01)


def test_the_mean_phrase_count_of_a_coin(random):
    every_sequence = np.arange(2**16)[:, None] >> np.arange(16) & 1
    assert coin_phrases(16) == pytest.approx(cortexity.lz78_count(every_sequence).mean(), abs=0.06)
    tosses = random.integers(0, 2, (2000, 2048), np.uint8)
    assert coin_phrases(2048) == pytest.approx(cortexity.lz78_count(tosses).mean(), abs=0.1)


def test_lz78_puts_the_median_itself_low(api):
    dips = np.where(np.arange(200) % 7 == 0, -1, 0)
    assert api.lz78(dips) == 0
    assert api.lz78(-dips) > 0.3


@pytest.mark.parametrize(
    ("symbols", "finished"),
    [("", 0), ("0", 1), ("01", 2), ("0000", 1), ("0001", 2), ("0010110", 3), ("banana", 3)],
)
def test_finished_lz76_phrases(api, symbols, finished):
    assert api.lz_count(symbols, last_phrase=False) == finished


def test_small_scales_raise_the_exponent_of_a_random_walk(random):
    walks = random.normal(size=(500, 2048)).cumsum(axis=-1)
    exponents = cortexity.dfa(walks, integrate=False, scales=[4, 8, 16, 32, 64])
    assert exponents.mean() == pytest.approx(0.55, abs=0.01)


def test_the_manuals_example():
    page = (ROOT / "docs/entropy.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert names["dimensions"].shape == (28, 31)
