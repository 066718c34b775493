import numpy as np
import pytest

import cortexity
from cortexity import reference

either = pytest.mark.parametrize("module", [cortexity, reference], ids=["C", "numpy"])
THRESHOLDS = ("median", "mean", "midpoint")


@either
@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("", 0),
        ("0", 1),
        ("0000", 2),
        ("0010110", 4),
        ("11241143211443224", 9),
        ("0101010101", 3),
        ("1001111011000010", 6),
    ],
)
def test_phrase_counts(module, text, phrases):
    assert module.lz_count(text) == phrases
    assert module.lz_count(text.encode()) == phrases
    assert module.lz_count([int(digit) for digit in text]) == phrases


def sines(random, shape):
    t = np.arange(shape[1]) / 250
    phases = random.uniform(0, 2 * np.pi, (3, shape[0], 1))
    return sum(np.sin(2 * np.pi * 8 * np.sqrt(i + 1) * t + phases[i]) for i in range(3))


# Shaw et al. 1999, Table 1, by median, mean and midpoint. The paper's exponential row (0.967,
# 0.914, 0.398) cannot hold: split at its median, any continuous noise is the same fair coin. That
# row is an independent recomputation.
TABLE_1 = {
    "uniform": (lambda r, shape: r.random(shape), (1.048, 1.049, 1.052)),
    "Gaussian": (lambda r, shape: r.normal(size=shape), (1.045, 1.048, 1.031)),
    "Poisson": (lambda r, shape: r.poisson(5, shape), (1.039, 1.029, 0.733)),
    "exponential": (lambda r, shape: r.exponential(size=shape), (1.046, 0.990, 0.139)),
    "sines": (sines, (0.345, 0.343, 0.348)),
}


@pytest.mark.parametrize("signal", TABLE_1)
def test_table_1(signal, random):
    make, expected = TABLE_1[signal]
    draws = make(random, (100, 2000))
    for threshold, mean in zip(THRESHOLDS, expected, strict=True):
        values = cortexity.lempel_ziv(draws, threshold=threshold)
        # A midpoint hangs on two extreme samples, so its own scatter sets the bound.
        assert values.mean() == pytest.approx(mean, abs=0.01 + 3 * values.std() / 10)
        assert values[:5] == pytest.approx(reference.lempel_ziv(draws[:5], threshold=threshold))


@either
def test_the_tie_rules_differ_as_defined(module):
    x = np.array([1, 0, 1, 2, 1, 1, 0, 2, 2, 1, 0, 1, 1, 1, 1, 1])
    assert module.lempel_ziv(x) == module.lz_count(x >= 1) / 4
    assert module.lempel_ziv(x, ties="low") == module.lz_count(x > 1) / 4
    assert module.lz_count(x >= 1) != module.lz_count(x > 1)


@either
def test_higuchi_of_known_curves(module, random):
    noise = random.normal(size=(20, 2000))
    assert module.higuchi(np.arange(2000)) == pytest.approx(1, abs=1e-12)
    assert module.higuchi(np.arange(499) * 0.1, kmin=2) == pytest.approx(1, abs=1e-12)
    assert module.higuchi(noise).mean() == pytest.approx(2, abs=0.01)
    assert module.higuchi(noise.cumsum(axis=1)).mean() == pytest.approx(1.5, abs=0.02)


@either
@pytest.mark.parametrize("dtype", [np.int16, float])
def test_higuchi_is_undefined_where_a_length_is_zero(module, dtype):
    assert np.isnan(module.higuchi(np.full(100, 7, dtype)))
    assert np.isnan(module.higuchi(np.resize([1, -1], 100).astype(dtype)))


@pytest.mark.parametrize(
    ("group", "lz", "higuchi"),
    [("Z", 0.56, 1.43), ("O", 0.56, 1.35), ("N", 0.36, 1.25), ("F", 0.35, 1.22), ("S", 0.39, 1.25)],
)
def test_bonn_means(bonn_files, group, lz, higuchi):
    windows = np.array([np.loadtxt(f, np.int16)[:2000] for f in bonn_files if f.name[0] == group])
    for measure, expected in ((cortexity.lempel_ziv, lz), (cortexity.higuchi, higuchi)):
        values = measure(windows)
        # The expected means are of 100 segments, of which these are half.
        assert values.mean() == pytest.approx(expected, abs=0.005 + 3 * values.std() / 10)
