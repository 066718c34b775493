import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats
from statsmodels.tsa.stattools import acf, levinson_durbin

import cortexity
from cortexity import dimension_model, nonlinearity_test, relative_zipping, surrogates, zipping
from cortexity.reference._autoregression import _gaussian_correlation, _predictors

METHODS = ["phase", "iaaft", "stap"]


def linear_noise(random, shape, numerator=(1,), denominator=(1, -0.8)):
    noise = random.normal(size=(*shape[:-1], shape[-1] + 1000))
    return signal.lfilter(numerator, denominator, noise)[..., 1000:]


def logistic(n):
    x = [0.123]
    while len(x) < n:
        x.append(4 * x[-1] * (1 - x[-1]))
    return np.array(x)


def asymmetry(x):
    return np.mean(np.diff(x) ** 3)


@pytest.mark.parametrize("n", [1999, 2000])
def test_random_phases_keep_the_mean_and_the_spectrum(eeg, n):
    x = eeg[:, np.newaxis, :n]
    made = surrogates(x[:, 0], count=3)
    ours, theirs = (signal.periodogram(y, detrend=False)[1] for y in (made, x))
    assert_allclose(ours, np.broadcast_to(theirs, ours.shape), rtol=1e-6, atol=1e-9)
    assert np.abs(made.mean(axis=-1) - x.mean(axis=-1)).max() < 1e-9
    turns = np.angle(np.fft.rfft(made) / np.fft.rfft(x))[..., 1:-1]
    assert stats.kstest(turns.ravel(), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 0.01


@pytest.mark.parametrize(("method", "error"), [("iaaft", 0.03), ("stap", 0.1)])
def test_values_are_kept_exactly_and_the_autocorrelation_nearly(eeg, method, error):
    for x, made in zip(eeg, surrogates(eeg, method=method, count=8), strict=True):
        assert (np.sort(made) == np.sort(x)).all()
        assert len({x.tobytes(), *(row.tobytes() for row in made)}) == 9
        mean = np.mean([acf(row, nlags=30) for row in made], axis=0)
        assert_allclose(mean, acf(x, nlags=30), atol=error)


def test_stap_finds_the_gaussian_correlation_behind_a_cube():
    cubes = stats.norm.ppf((np.arange(2000) + 0.5) / 2000) ** 3
    r = np.linspace(-0.9, 0.9, 7)
    assert_allclose(_gaussian_correlation(cubes, (9 * r + 6 * r**3) / 15), r, atol=1e-6)


def test_stap_corrects_for_the_transform(random):
    x = linear_noise(random, (8000,)) ** 3
    made = surrogates(x, method="stap", count=20)
    lag_1 = np.mean([acf(row, nlags=1)[1] for row in made])
    assert lag_1 == pytest.approx(acf(x, nlags=1)[1], abs=0.03)  # uncorrected, it is 0.15 short


def test_the_autoregression_agrees_with_statsmodels(eeg):
    correlation = acf(eeg[0], nlags=30)
    variance, theirs, *_ = levinson_durbin(correlation, 30, isacov=True)
    weights, error = _predictors(correlation)[-1]
    assert_allclose([*weights[::-1], error**2], [*theirs, variance], atol=1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_and_windows_are_drawn_apart(random, method):
    x = linear_noise(random, (2, 300))
    first = surrogates(x, method=method, seed=5)
    assert_array_equal(first, surrogates(x, method=method, seed=5))
    assert np.abs(first - surrogates(x, method=method, seed=6)).mean() > 1
    assert abs(np.corrcoef(first[:, 0])[0, 1]) < 0.4


@pytest.mark.parametrize("method", METHODS)
def test_chaos_is_found_nonlinear(method):
    found = nonlinearity_test(logistic(500), zipping, method=method, count=19, alternative="less")
    assert (found.p, found.test, found.windows) == (0.05, "rank", 1)
    assert found.values < found.surrogate_values.min()
    assert nonlinearity_test(logistic(500), zipping, count=3, alternative="greater").p == 1


def test_one_surrogate_each_is_wilcoxons_matched_pairs(eeg):
    found = nonlinearity_test(eeg, cortexity.lempel_ziv, count=1)
    assert (found.test, found.windows) == ("wilcoxon", 25)
    differences = found.values - found.surrogate_values[:, 0]
    assert found.p == pytest.approx(stats.wilcoxon(differences[differences != 0]).pvalue)


def test_several_chaotic_windows_give_the_least_p():
    found = nonlinearity_test(logistic(3000).reshape(10, -1), asymmetry, count=3)
    assert found.p == pytest.approx(2 / 2**10)


def test_a_skewed_measure_does_not_make_linear_noise_nonlinear(random):
    x = linear_noise(random, (600, 100))
    found = nonlinearity_test(x, lambda y: asymmetry(y) ** 4, method="phase", count=9)
    assert found.p > 0.01
    assert stats.wilcoxon(found.values - found.surrogate_values.mean(axis=-1)).pvalue < 1e-9


def test_matched_ends_keep_smooth_linear_noise_from_seeming_nonlinear(random):
    x = linear_noise(random, (60, 2000), *signal.butter(4, 0.03))

    def false_alarms(**options):
        found = nonlinearity_test(x, cortexity.higuchi, method="phase", **options)
        return np.sum(found.window_p <= 0.05)

    assert false_alarms() <= stats.binom.ppf(0.99, 60, 0.05)
    assert false_alarms(match_ends=False) > 40


def test_windows_without_a_value_are_left_out(random):
    x = linear_noise(random, (4, 100))
    x[0], x[1, 50] = 1, np.nan
    found = nonlinearity_test(x, cortexity.higuchi, count=3)
    assert (found.windows, np.isnan(found.window_p).tolist()) == (2, [True, True, False, False])
    assert np.isnan(nonlinearity_test(x[:2], cortexity.higuchi).p)
    assert nonlinearity_test(x[2:], np.size, count=3).p == 1


def test_zipping_is_gzip_without_its_frame(eeg):
    for x in eeg:
        below_or_equal = stats.rankdata(x, "max")
        plain = ((below_or_equal - 1) * 16 // 2000).astype(np.uint8).tobytes()
        assert zipping(x) == (len(gzip.compress(plain)) - 18) / 2000


@pytest.mark.parametrize("bits", [4, 6, 8])
def test_noise_zips_to_a_little_over_its_entropy(random, bits):
    assert 0 < zipping(random.normal(size=16368), levels=2**bits) - bits / 8 < 0.1


@pytest.mark.parametrize("taps", [(1, 1), (1, (1, -0.9)), signal.butter(4, 0.03)])
def test_linear_noise_zips_like_its_surrogates(random, taps):
    x = linear_noise(random, (12, 2000), *taps)
    assert relative_zipping(x, count=10).mean() == pytest.approx(1, abs=0.03)


def test_chaos_zips_far_better_than_its_surrogates():
    assert relative_zipping(logistic(16368)) < 0.5


def test_relative_zipping_is_the_papers_ratio(eeg):
    expected = zipping(eeg[0]) / zipping(surrogates(eeg[0], count=100)).mean()
    assert relative_zipping(eeg[0], match_ends=False) == expected
    assert np.isnan(relative_zipping(np.ones(99)))


def test_the_model_of_two_sines_has_the_shares_that_theory_gives():
    turns = 2 * np.pi * np.arange(500) / 100
    model = dimension_model(2 * np.sin(turns) + np.sin(21 * turns), rate=100)
    assert_allclose(model.amplitudes, model.factors / (2 + model.factors))
    assert (np.diff(model.dimensions) > 0).all()


def test_the_models_fits_agree_with_polyfit_and_skip_bad_windows(eeg):
    x = eeg[:, :500].copy()
    x[0], x[1, 0] = 0, np.nan
    model = dimension_model(x, rate=173.61, count=2)
    assert_array_equal(model.dimensions, dimension_model(x[2:], rate=173.61, count=2).dimensions)
    assert list(model.fits) == [1, 2, 3, 4]
    for order, fit in model.fits.items():
        theirs = np.polyfit(model.amplitudes, model.dimensions, order)
        fitted = np.polyval(theirs, model.amplitudes)
        assert_allclose(fit.coefficients, theirs, rtol=1e-6)
        assert fit.r_squared == pytest.approx(stats.pearsonr(fitted, model.dimensions)[0] ** 2)
        assert fit.rms_error == pytest.approx(np.std(fitted - model.dimensions))


def test_no_model_where_the_band_cannot_change_its_share(random):
    x = random.normal(size=500)
    for window, options in [(x, {"band": (60, 70)}), (x, {"band": (0, 50)}), (0 * x, {})]:
        assert np.isnan(dimension_model(window, rate=100, **options).fits[3].coefficients).all()
