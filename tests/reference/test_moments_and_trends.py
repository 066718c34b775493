import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.tsa.stattools import acf

from cortexity import moments, moving_average, phase_portrait, rejected

TURNS = 2 * np.pi * np.arange(2000) / 250


def test_moments_of_a_sine_and_a_biased_coin():
    assert_allclose(moments(5 + 2 * np.sin(10 * TURNS)), (5, 2, 0, -1.5), atol=1e-12)
    assert_allclose(moments([1, 0, 0, 0, 0], excess=False), (0.2, 0.16, 1.5, 3.25))


def test_moments_agree_with_scipy(eeg):
    theirs = stats.describe(eeg, axis=-1, ddof=0)
    assert_allclose(moments(eeg), theirs[2:], rtol=1e-9)


def test_a_constant_has_no_skewness_or_kurtosis():
    assert_array_equal(moments(np.full(7, 0.1)), (0.1, 0, np.nan, np.nan))


def test_each_reason_for_rejection(random):
    windows = 1e5 + 20 * random.normal(size=(7, 2000))
    windows[1, 7] = np.nan
    windows[2] = 3.3
    windows[3, -1] -= 600
    windows[4] += np.linspace(0, 220, 2000)
    windows[5] -= np.linspace(0, 5000, 2000)
    windows[6] += np.linspace(0, 180, 2000)
    assert rejected(windows).tolist() == ["", "gap", "flat", "artefact", "drift", "drift", ""]
    assert rejected(windows[3:], artefact=None, drift=None).tolist() == [""] * 4
    assert_array_equal(rejected(windows * 1e-6, artefact=5e-4, drift=2e-4), rejected(windows))


def test_rejection_agrees_with_a_line_fitted_by_scipy(eeg):
    time = np.linspace(0, 1, 2000)
    expected = []
    for x in eeg:
        line = stats.linregress(time, x)
        far = np.abs(x - line.intercept - line.slope * time).max() > 300
        expected.append("artefact" if far else "drift" if abs(line.slope) > 3 else "")
    assert set(expected) == {"", "artefact", "drift"}
    assert rejected(eeg, artefact=300, drift=3).tolist() == expected


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize(
    ("points", "least"), [(1, 1), (2, 2), (7, 3), (10, 1), (300, 99), (999, 1)]
)
def test_moving_average_agrees_with_pandas(eeg, random, points, least, centred):
    x = np.where(random.random((3, 400)) < 0.3, np.nan, eeg[:3, :400])
    theirs = pd.DataFrame(x.T).rolling(points, min_periods=least, center=centred).mean().T
    ours = moving_average(x, points=points, min_points=least, centred=centred)
    assert_allclose(ours, theirs, atol=1e-10)


def test_a_moving_average_forgets_a_huge_value():
    assert moving_average([1e30, 1, 2, 3, np.inf], points=2)[2:].tolist() == [1.5, 2.5, 3]


def test_a_moving_average_of_one_value():
    assert moving_average([[4], [5]], points=300).tolist() == [[4], [5]]


def test_a_sines_portrait_is_a_circle():
    now, later, delay = phase_portrait(np.cos(2 * np.pi * np.arange(2000) / 40))
    assert delay == 10
    assert_allclose(np.hypot(now, later), np.ones(1990))


def test_the_portraits_delay_agrees_with_statsmodels(eeg):
    found = phase_portrait(eeg)
    for x, now, later, delay in zip(eeg, *found, strict=True):
        lag = np.argmax(acf(x, nlags=1999) <= 0)
        assert delay == lag
        assert_array_equal(now[np.isfinite(now)], x[:-lag])
        assert_array_equal(later[np.isfinite(later)], x[lag:])


def test_a_given_delay_and_none_to_be_found():
    assert_array_equal(phase_portrait([1, 2, 3, 4], delay=3)[:2], [[1], [4]])
    assert all(np.isnan(part).all() for part in phase_portrait(np.ones(9)))
