import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from cortexity import band_amplitudes, band_energies, band_powers, spectral_exponent, spectrogram

RATE = 173.61


def sines(amplitudes, rate, n):
    turns = 2 * np.pi * np.arange(n) / rate
    return 7 + sum(size * np.cos(hz * turns) for hz, size in amplitudes.items())


def test_spasics_bands_hold_both_of_their_printed_edges():
    edges = [0.2, 4, 4.2, 8, 8.2, 14, 14.2, 30, 30.2, 50]
    found = band_amplitudes(sines(dict(zip(edges, range(1, 11), strict=True)), 100, 500), rate=100)
    sums = {"delta": 3, "theta": 7, "sigma": 11, "beta": 15, "gamma": 19, "high": 45}
    assert found == pytest.approx({name: size / 55 for name, size in sums.items()})


def test_gaos_energies_are_shares_of_all_below_40_hz():
    x = sines({2: 1, 3.25: 5, 5: 2, 10: 3, 40: 4, 60: 9}, 200, 2400)
    squares = {"delta": 1, "theta": 4, "alpha": 9, "beta": 16}
    assert band_energies(x, rate=200) == pytest.approx({k: v / 55 for k, v in squares.items()})


@pytest.mark.parametrize("taper", ["none", "hann"])
def test_a_sines_power_is_half_its_amplitude_squared(taper):
    found = band_powers(sines({4: 2, 10: 4, 20: 6, 35: 9, 50: 8}, 250, 2000), rate=250, taper=taper)
    assert found == pytest.approx({"low": 2, "alpha": 8, "beta": 18, "gamma": 32})


@pytest.mark.parametrize("n", [2, 3, 100, 101])
def test_bands_that_touch_add_up_to_the_variance(random, n):
    x = random.normal(size=n)
    found = band_powers(x, rate=n, bands={"slow": (0, 10), "fast": (10, np.inf)})
    assert np.nansum(list(found.values())) == pytest.approx(x.var())


@pytest.mark.parametrize(("taper", "window"), [("none", "boxcar"), ("hann", "hann")])
def test_bands_agree_with_scipy(eeg, taper, window):
    f, density = signal.periodogram(eeg, RATE, window)
    amplitude = np.sqrt(density)

    def within(spectrum, low, high):
        return spectrum[:, (f > low) & (f <= high)].sum(axis=-1)

    options = {"rate": RATE, "taper": taper}
    assert_allclose(band_powers(eeg, **options)["beta"], within(density, 12, 30) * f[1])
    assert_allclose(
        band_energies(eeg, **options)["theta"], within(density, 3.5, 7.5) / within(density, 0, 40)
    )
    assert_allclose(
        band_amplitudes(eeg, **options)["high"],
        within(amplitude, 8, 50) / within(amplitude, 0.1, 50),
    )


def test_a_band_is_cut_at_half_the_rate_and_is_nan_above_it(random):
    x = random.normal(size=500)
    cut = band_powers(x, rate=100, bands={"gamma": (40, 50)})
    assert band_powers(x, rate=100)["gamma"] == cut["gamma"] > 0
    assert spectral_exponent(x, rate=100) == spectral_exponent(x, rate=100, band=(2, 50))
    assert np.isnan(spectral_exponent(x, rate=4))
    slow = band_amplitudes(x, rate=60)
    assert [name for name, share in slow.items() if np.isnan(share)] == ["gamma"]


def test_a_constant_has_no_power_and_so_no_shares():
    x = np.full(500, 0.1)
    assert set(band_powers(x, rate=250).values()) == {0}
    shares = [*band_amplitudes(x, rate=250).values(), *band_energies(x, rate=250).values()]
    assert np.isnan([*shares, spectral_exponent(x, rate=250)]).all()


@pytest.mark.parametrize("beta", [0, 1, 2, 3, 4])
def test_the_exponent_of_power_law_noise(random, beta):
    spectrum = np.fft.rfft(random.normal(size=(60, 8000))) * np.arange(1.0, 4002) ** (-beta / 2)
    windows = np.fft.irfft(spectrum)[:, :2000]  # a part of the period, so the ends do not meet
    assert spectral_exponent(windows, rate=250).mean() == pytest.approx(beta, abs=0.05)


def test_the_exponent_agrees_with_scipy(eeg):
    f, density = signal.periodogram(eeg, RATE, "hann")
    within = (f > 2) & (f <= 70)
    slopes = [stats.linregress(np.log(f[within]), np.log(row[within])).slope for row in density]
    assert_allclose(-spectral_exponent(eeg, rate=RATE), slopes)


@pytest.mark.parametrize(("window", "hop"), [(256, 128), (347, 10), (2000, 1)])
def test_the_spectrogram_agrees_with_scipy(eeg, window, hop):
    x = eeg[:24].reshape(2, 12, -1)
    theirs = signal.spectrogram(x, RATE, "hann", window, window - hop)
    for ours, part in zip(spectrogram(x, rate=RATE, window=window, hop=hop), theirs, strict=True):
        assert_allclose(ours, part, atol=1e-12)


def test_the_spectrogram_follows_a_chirp_and_is_blank_only_at_a_gap():
    x = signal.chirp(np.arange(15000) / 250, 10, 60, 70)
    x[7400] = np.inf
    frequencies, times, density = spectrogram(x, rate=250)
    blank = np.isnan(density).all(axis=0)
    assert times[blank].tolist() == [29, 30]
    assert_allclose(frequencies[density[:, ~blank].argmax(axis=0)], 10 + times[~blank])
