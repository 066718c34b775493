import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

from cortexity import wavelet_clean
from cortexity.reference._spline_wavelet import decompose, low_pass, reconstruct
from cortexity.reference._wavelets import levels_within

TIME = np.arange(16368) / 128


def taps():
    return np.fft.irfft(low_pass(2 * np.pi * np.fft.rfftfreq(1024)))


def rms(x):
    return np.sqrt(np.mean(x**2))


def test_the_filter_has_the_published_taps():
    published = [0.766130, 0.433923, -0.050202, -0.110037, 0.032081, 0.042068, -0.017176]
    assert_allclose(taps()[:7], published, atol=1e-6)


def test_the_transform_is_orthogonal_and_its_inverse_is_its_transpose():
    details, rest = decompose(np.eye(1024), 10)
    matrix = np.hstack([*details, rest])
    assert_allclose(matrix @ matrix.T, np.eye(1024), atol=1e-12)
    assert_allclose(reconstruct(details, rest), np.eye(1024), atol=1e-12)


def test_the_wavelet_is_blind_to_a_cubic_but_not_a_quartic():
    time = np.arange(-256.0, 256) / 16
    (finest,), _ = decompose(np.array([time**3, time**4]), 1)
    cubic, quartic = np.abs(finest[:, 100:156]).max(axis=-1)
    assert cubic < 1e-6 * quartic


def test_the_levels_agree_with_pywavelets_given_the_filter(eeg):
    x = eeg[:, :1024]
    bank = pywt.orthogonal_filter_bank(np.roll(taps(), 99)[:200])
    rest, details = x, []
    for _ in range(10):
        rest, detail = pywt.dwt(rest, pywt.Wavelet(filter_bank=bank), "periodization")
        details.append(detail)
    for ours, theirs in zip(decompose(x, 10)[0], details, strict=True):
        assert_allclose(np.abs(ours), np.abs(theirs), atol=1e-8)  # the sign is a convention


@pytest.mark.parametrize("n", [2, 3, 1000, 1024, 16368])
def test_any_length_is_rebuilt_perfectly(random, n):
    x = 50 + random.normal(size=n).cumsum()
    assert_allclose(wavelet_clean(x, rate=128, band=(0, 64), eye_band=None), x, atol=1e-10)


@pytest.mark.parametrize(("rate", "first"), [(128, 2), (173.61, 2), (250, 3), (6000, 8)])
def test_six_octaves_are_kept_at_any_rate(rate, first):
    assert levels_within((0.5, 32), rate) == list(range(first, first + 6))


@pytest.mark.parametrize(("hz", "gain"), [(0.1, 0), (1.5, 1), (7, 1), (50, 0)])
def test_only_the_band_passes(hz, gain):
    x = np.sin(2 * np.pi * hz * TIME)
    assert rms((wavelet_clean(x, rate=128) - gain * x)[1000:-1000]) < 0.02


@pytest.mark.parametrize("hz", [20, 28, 36])
def test_near_the_top_a_sine_loses_its_share_of_the_finest_level(hz):
    omega = 2 * np.pi * hz / 128
    shifts = 2 * np.pi * np.arange(-99, 100)
    share = np.sum((2 * omega + 2 * np.pi + shifts * 2) ** -8) / np.sum((2 * omega + shifts) ** -8)
    x = np.sin(2 * np.pi * hz * TIME)
    lost = (x - wavelet_clean(x, rate=128))[1024:15360]
    assert 2 * np.mean(lost**2) == pytest.approx(share, rel=1e-3)


def test_a_drift_leaves_no_step_at_the_ends():
    assert np.abs(wavelet_clean(10 * TIME, rate=128, eye_band=None)).max() < 0.005 * 10 * TIME[-1]


def test_synthetic_eye_movements_on_real_eeg_shrink_and_the_rest_stays(bonn_files):
    x = np.loadtxt(bonn_files[-1])
    time = np.arange(len(x)) / 173.61
    eyes = 800 * np.exp(-(((time - 6) / 0.1) ** 2))
    eyes += 500 * np.exp(-(((time - 15) / 0.1) ** 2)) * np.sin(2 * np.pi * 25 * time)
    truth, untreated = wavelet_clean([x, x + eyes], rate=173.61, eye_band=None)
    error = wavelet_clean(x + eyes, rate=173.61) - truth
    assert rms(error) < 0.3 * rms(untreated - truth)
    assert rms(error[time > 18]) < 0.1 * rms(truth)
    slow_only = wavelet_clean(x + eyes, rate=173.61, eye_band=(0, 8))
    assert slow_only[time > 10].max() > 400 > slow_only[time < 10].max()


def test_a_long_flat_stretch_is_not_taken_for_the_noise(random):
    x = np.where(TIME < 30, random.normal(size=len(TIME)), 0)
    assert rms(wavelet_clean(x, rate=128)) > 0.97 * rms(wavelet_clean(x, rate=128, eye_band=None))


def test_stretches_between_gaps_are_cleaned_apart(random):
    x = random.normal(size=3000)
    x[[0, 1000, 1002]] = np.nan, np.inf, np.nan
    cleaned = wavelet_clean(x, rate=128)
    assert np.flatnonzero(np.isnan(cleaned)).tolist() == [0, 1000, 1002]
    assert_array_equal(cleaned[1003:], wavelet_clean(x[1003:], rate=128))
