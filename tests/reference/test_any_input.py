"""What the moments, spectra, surrogates and their kin all do with awkward input."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cortexity as cx

# Each call, and the power of the signal's unit that its result has.
CALLS = {
    "variance": (lambda x: cx.moments(x).variance, 2),
    "kurtosis": (lambda x: cx.moments(x).kurtosis, 0),
    "delay": (lambda x: cx.phase_portrait(x).delay, 0),
    "amplitudes": (lambda x: cx.band_amplitudes(x, rate=100)["beta"], 0),
    "energies": (lambda x: cx.band_energies(x, rate=100)["beta"], 0),
    "powers": (lambda x: cx.band_powers(x, rate=100)["beta"], 2),
    "exponent": (partial(cx.spectral_exponent, rate=100), 0),
    "spectrogram": (lambda x: cx.spectrogram(x, rate=100).density[..., 1:, 0], 2),
    "phase": (lambda x: np.diff(cx.surrogates(x, count=2)), 1),
    "iaaft": (lambda x: np.diff(cx.surrogates(x, method="iaaft", count=2)), 1),
    "stap": (lambda x: np.diff(cx.surrogates(x, method="stap", count=2)), 1),
    "zipping": (cx.zipping, 0),
    "relative": (partial(cx.relative_zipping, count=3), 0),
    "wavelets": (lambda x: cx.wavelet_clean(x, rate=128)[..., 1], 1),
    "test": (lambda x: cx.nonlinearity_test(x, cx.zipping, count=3).window_p, 0),
}
each_call = pytest.mark.parametrize(("call", "power"), CALLS.values(), ids=CALLS)


@pytest.fixture
def counts(random):
    return random.integers(-32768, 32768, (2, 2, 300), np.int16)


@each_call
def test_a_batch_is_its_windows_and_is_left_unchanged(call, power, counts):
    x = counts.astype(np.float64)
    x.flags.writeable = False
    assert_allclose(call(x), [[call(window) for window in rows] for rows in counts], rtol=1e-9)
    assert len(call(x[:0])) == 0


@each_call
@pytest.mark.parametrize(("offset", "scale"), [(1e12, 1), (0, 1e-6), (0, 1e-140), (0, 1e140)])
def test_offset_and_scale(call, power, counts, offset, scale):
    moved = call(counts.astype(np.float64) * scale + offset)
    assert_allclose(moved / scale**power, call(counts), rtol=1e-6, atol=1e-3 if power == 1 else 0)


@each_call
@pytest.mark.parametrize("missing", [np.nan, np.inf, -np.inf, np.ma.masked])
def test_a_gap_spoils_its_own_window_only(call, power, counts, missing):
    x = np.ma.array(counts[0], np.float64)
    x[0, 1] = missing
    spoilt, whole = call(x)
    assert np.isnan(spoilt).all()
    assert_allclose(whole, call(counts[0, 1]), rtol=1e-9)


@each_call
def test_short_and_plain_windows_give_no_infinity_or_warning(call, power, random):
    for n in (2, 3, 5, 20, 41):
        x = [random.normal(size=n), np.ones(n), np.arange(n), np.arange(n) % 2, np.arange(n) == 0]
        assert not np.isinf(call(x)).any()


@each_call
@pytest.mark.parametrize("x", [3.0, [1.0], [], "text", [1j, 2j], [1, None]])
def test_what_is_no_signal_is_refused(call, power, x):
    with pytest.raises(ValueError, match="sample|sequence"):
        call(x)


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (cx.rejected, {"drift": 0}, "drift is 0"),
        (cx.moving_average, {"points": 2.5}, "points is 2.5"),
        (cx.moving_average, {"min_points": 11}, "1 to 10"),
        (cx.phase_portrait, {"delay": 1000}, "1 to 999"),
        (cx.band_powers, {"rate": None}, "rate is None"),
        (cx.band_powers, {"rate": 99, "bands": [(1, 4)]}, "must be a dict"),
        (cx.band_energies, {"rate": 99, "bands": {"a": (9, 4)}}, "band 'a' is"),
        (cx.band_amplitudes, {"rate": 99, "total": 50}, "total is 50"),
        (cx.spectral_exponent, {"rate": 99, "band": (np.nan, 4)}, "low < high"),
        (cx.spectral_exponent, {"rate": 99, "taper": "hamming"}, "none, hann"),
        (cx.spectrogram, {"rate": 99, "window": 1001}, "2 to 1000"),
        (cx.surrogates, {"method": "aaft"}, "phase, iaaft, stap"),
        (cx.surrogates, {"seed": None}, "seed is None"),
        (cx.surrogates, {"count": 10**5}, "ask for fewer"),
        (cx.zipping, {"levels": 257}, "2 to 256"),
        (cx.relative_zipping, {"count": 0}, "count is 0"),
        (cx.wavelet_clean, {"rate": 0.5}, "no wavelet level"),
        (cx.wavelet_clean, {"rate": 1e9}, "must begin at 0"),
        (cx.nonlinearity_test, {"measure": "lz"}, "must be a function"),
        (cx.nonlinearity_test, {"measure": cx.moments}, "one number"),
        (cx.dimension_model, {"rate": 99, "factors": [1, 2, 3]}, "6 to 1000"),
        (cx.csd, {"spacing": 100}, "at least 5 contacts"),
        (cx.csd, {"spacing": -1}, "spacing is -1"),
        (cx.average_trials, {"rate": 99, "before": -0.01}, "before is -0.01"),
        (cx.average_trials, {"rate": 99, "onsets": [np.nan]}, "none missing"),
        (cx.average_trials, {"rate": 6000, "onsets": [0.1]}, "longer than the recording"),
    ],
)
def test_a_bad_option_is_named(function, options, cause):
    with pytest.raises(ValueError, match=cause):
        function(np.arange(4000).reshape(4, -1), **options)


def test_a_huge_spectrogram_is_refused():
    with pytest.raises(ValueError, match="lengthen the hop"):
        cx.spectrogram(np.zeros(10**5), rate=1, window=50000, hop=1)
