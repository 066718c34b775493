"""Each claim of docs/libraries.md, on real EEG where the claim is about EEG."""

import inspect
import math
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cortexity


def peer(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # nolds imports pkg_resources
        return pytest.importorskip(name)


@pytest.fixture(scope="module")
def antropy():
    return peer("antropy")


@pytest.fixture(scope="module")
def nolds():
    return peer("nolds")


@pytest.fixture(scope="module")
def lzcomplexity():
    return peer("lzcomplexity")


@pytest.fixture(scope="module")
def segments(bonn_files):
    return np.array([np.loadtxt(file) for file in bonn_files])


@pytest.fixture(scope="module")
def eeg(segments):
    return segments[:, :2000]


def same(ours, theirs, within=1e-12):
    assert np.isfinite(ours).all()
    assert_allclose(ours, theirs, rtol=0, atol=within)


def above_median(eeg):
    return eeg > np.median(eeg, axis=-1, keepdims=True)


def test_ties_at_the_threshold(antropy, eeg):
    low, high = cortexity.lempel_ziv(eeg, ties="low"), cortexity.lempel_ziv(eeg)
    same(low, [antropy.lziv_complexity(x > np.median(x), normalize=True) for x in eeg])
    same(high, [antropy.lziv_complexity(x >= np.median(x), normalize=True) for x in eeg])
    phrases = np.round(abs(high - low) * 2000 / math.log2(2000))
    assert (np.count_nonzero(phrases), phrases.max()) == (162, 6)


def test_the_last_phrase(antropy, lzcomplexity, eeg):
    bits = above_median(eeg).astype(int)
    counted, left_out = cortexity.lz_count(bits), cortexity.lz_count(bits, last_phrase=False)
    assert_array_equal(counted, [antropy.lziv_complexity(row) for row in bits])
    assert_array_equal(left_out, [lzcomplexity.factorization(row)[0] for row in bits])
    normalised = cortexity.lempel_ziv(eeg, ties="low", last_phrase=False)
    same(normalised, [lzcomplexity.h(row) for row in bits])
    assert np.bincount(counted - left_out).tolist() == [6, 244]


def test_lzcomplexity_on_short_sequences(lzcomplexity, random):
    texts = [f"{number:b}"[1:] for number in range(2, 2**11)]
    texts += ["".join(random.choice(list("acgt"), 50)) for _ in range(100)]
    for text in texts:
        assert cortexity.lz_count(text, last_phrase=False) == lzcomplexity.factorization(text)[0]


def test_lzcomplexity_reads_numbers_as_digits(lzcomplexity):
    assert lzcomplexity.factorization([10, 11, 12, 13]) == lzcomplexity.factorization("10111213")
    assert lzcomplexity.factorization([10, 11, 12, 13])[0] != 4
    assert cortexity.lz_count([10, 11, 12, 13], last_phrase=False) == 4


def test_the_range_of_k(antropy, eeg):
    theirs = [antropy.higuchi_fd(x) for x in eeg]
    same(cortexity.higuchi(eeg, kmax=10), theirs, 1e-9)
    ours = cortexity.higuchi(eeg)
    same(ours, [antropy.higuchi_fd(x, kmax=8) for x in eeg], 1e-9)
    assert round(np.median(theirs - ours), 2) == 0.05
    assert round(np.median(cortexity.higuchi(eeg, kmin=2) - ours), 2) == 0.10


def test_dropping_the_last_increment(antropy):
    ramp, k = np.arange(100.0), np.arange(1, 9)
    same([cortexity.higuchi(ramp), antropy.higuchi_fd(ramp, kmax=8)], 1, 1e-9)
    # A ramp's steps are equal, so a sub-series of M steps keeps (M - 1) / M of its length.
    kept = [np.mean(1 - 1 / ((99 - np.arange(step)) // step)) for step in k]
    shortened = cortexity.higuchi_curve(ramp).lengths * kept
    assert round(np.polyfit(-np.log(k), np.log(shortened), 1)[0], 2) == 1.04


@pytest.mark.parametrize(("order", "delay"), [(3, 1), (4, 2), (6, 3), (9, 1)])
def test_permutation_entropy(antropy, eeg, order, delay):
    ours = cortexity.permutation_entropy(eeg[::5], order=order, delay=delay)
    same(ours, [antropy.perm_entropy(x, order, delay, normalize=True) for x in eeg[::5]])
    bits = ours * math.log2(math.factorial(order))
    same(bits, [antropy.perm_entropy(x, order, delay) for x in eeg[::5]])


def test_ties_in_ordinal_patterns(eeg, random):
    ours = cortexity.permutation_entropy(eeg)
    jittered = cortexity.permutation_entropy(eeg + random.uniform(0, 0.5, eeg.shape))
    assert round(np.mean(np.diff(eeg) == 0), 2) == 0.03
    assert round(abs(jittered - ours).max(), 3) == 0.015
    assert cortexity.permutation_entropy(np.zeros(2000)) == 0
    assert cortexity.permutation_entropy(random.uniform(0, 1e-9, 2000)) > 0.99


@pytest.mark.parametrize("options", [{}, {"order": 4}, {"tolerance": 10}])
def test_sample_entropy_of_antropy(antropy, eeg, options):
    theirs = [antropy.sample_entropy(x, **options) for x in eeg[::10]]
    same(cortexity.sample_entropy(eeg[::10], **options), theirs)


def test_antropy_changes_its_rule_at_5000_samples(antropy, segments):
    x = segments[-2:].ravel()
    for n, inclusive in ((4999, False), (5000, True)):
        theirs = antropy.sample_entropy(x[:n], tolerance=5)
        same(cortexity.sample_entropy(x[:n], tolerance=5, inclusive=inclusive), theirs)
        other = cortexity.sample_entropy(x[:n], tolerance=5, inclusive=not inclusive)
        assert abs(other - theirs) > 0.1


def test_sample_entropy_of_nolds(nolds, eeg):
    for x in eeg[::100, :400]:
        for order in (2, 3):
            tolerance = np.std(x, ddof=1) * 0.1164 * (0.5627 * math.log(order) + 1.3334)
            ours = cortexity.sample_entropy(x, order=order, tolerance=tolerance)
            same(ours, nolds.sampen(x, emb_dim=order))
        for closed in (False, True):
            ours = cortexity.sample_entropy(x, tolerance=10, inclusive=closed)
            same(ours, nolds.sampen(x, tolerance=10, closed=closed))


def test_undefined_sample_entropy(antropy, nolds):
    x = np.array([0.0, 1, 5, 0, 1, 9])
    assert math.isnan(cortexity.sample_entropy(x))
    assert antropy.sample_entropy(x) == math.inf
    with pytest.warns(RuntimeWarning):
        assert nolds.sampen(x) == math.inf


@pytest.mark.parametrize("n", [58, 500, 2000, 4097])
def test_dfa_of_antropy(antropy, segments, n):
    windows = segments[::5, :n]
    same(cortexity.dfa(windows), [antropy.detrended_fluctuation(x) for x in windows], 1e-7)


def test_dfa_of_nolds(nolds, eeg):
    defaults = inspect.signature(nolds.dfa).parameters
    assert (defaults["overlap"].default, defaults["fit_exp"].default) == (True, "RANSAC")
    gao = [4, 8, 16, 32, 64]
    for x in eeg[::125, :640]:
        same(cortexity.dfa(x), nolds.dfa(x, overlap=False, fit_exp="poly"), 1e-9)
        assert abs(cortexity.dfa(x) - nolds.dfa(x, fit_exp="poly")) > 1e-4
        steps = np.diff(x, prepend=0)
        theirs = nolds.dfa(steps, nvals=gao, overlap=False, fit_exp="poly")
        same(cortexity.dfa(x, integrate=False, scales=gao), theirs, 1e-9)


def test_integration_and_scales(antropy, eeg):
    theirs = [antropy.detrended_fluctuation(np.diff(x, prepend=0)) for x in eeg]
    same(cortexity.dfa(eeg, integrate=False), theirs, 1e-7)
    medians = [
        round(np.median(cortexity.dfa(eeg, integrate=integrate, scales=scales)), 2)
        for integrate in (True, False)
        for scales in (None, [4, 8, 16, 32, 64])
    ]
    assert medians == [1.07, 1.28, 0.54, 0.79]
