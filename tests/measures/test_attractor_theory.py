"""The attractor measures, with default options, on systems whose answers are known."""

import functools
import math

import numpy as np
import pytest
from scipy import signal

import cortexity as cx
from cortexity.simulation._systems import diffusive_map, henon, logistic, lorenz


@functools.cache
def orbits(system, samples, **options):
    return np.array([system(samples, seed=seed, **options) for seed in range(20, 23)])


def sine(period, samples=2000):
    return np.sin(2 * np.pi * np.arange(samples) / period)


def noises(random, samples):
    def white():
        return random.normal(size=(3, 3 * samples))

    def power_law(exponent):
        spectrum = np.fft.rfft(white()[:, :samples])
        return np.fft.irfft(spectrum / np.arange(1, spectrum.shape[1] + 1) ** (exponent / 2))

    def filtered(band, kind="low"):
        return signal.sosfilt(signal.butter(4, band, kind, output="sos"), white())

    kinds = {
        "white": white(),
        "uniform": random.uniform(size=(3, samples)),
        "AR 0.9": signal.lfilter([1], [1, -0.9], white()),
        "AR 0.99": signal.lfilter([1], [1, -0.99], white()),
        "1/f": power_law(1),
        "1/f^3": power_law(3),
        "walk": white().cumsum(axis=1),
        "smooth": filtered(0.03),
        "alpha": filtered((0.064, 0.096), "band"),
        "bursts": filtered(0.3) * np.where(np.arange(3 * samples) % 1000 < 400, 1, 0.05),
        "three levels": np.rint(white()).clip(-1, 1),
        "rounded": np.rint(3 * white()),
        "smooth and rounded": np.rint(100 * filtered(0.1)),
    }
    return {name: x[:, -samples:] for name, x in kinds.items()}


@pytest.mark.parametrize("samples", [2000, 5000])
@pytest.mark.parametrize(("dim", "delay"), [(2, 1), (3, 1), (5, 1), (3, 2)])
def test_henon(samples, dim, delay):
    x = orbits(henon, samples)
    assert cx.correlation_dimension(x, dim=dim, delay=delay) == pytest.approx(1.22, abs=0.1)
    assert cx.lyapunov(x, dim=dim, delay=delay) == pytest.approx(0.42, rel=0.07)


@pytest.mark.parametrize(("interval", "dim", "delay"), [(0.01, 5, 10), (0.05, 3, 3), (0.05, 5, 2)])
def test_lorenz(interval, dim, delay):
    x = orbits(lorenz, 10_000, interval=interval)
    assert cx.correlation_dimension(x, dim=dim, delay=delay) == pytest.approx(2.05, abs=0.12)
    assert cx.lyapunov(x, dim=dim, delay=delay) / interval == pytest.approx(0.906, rel=0.15)


@pytest.mark.parametrize("interval", [0.01, 0.03])
def test_lorenz_with_too_short_a_delay(interval):
    x = orbits(lorenz, round(100 / interval), interval=interval)
    assert cx.correlation_dimension(x) == pytest.approx(2.05, abs=0.2)
    assert math.isnan(cx.correlation_curve(x[0]).dimension)


def test_even_radii_against_a_count_of_all_pairs():
    x = np.rint(100 * henon(400))
    apart = np.abs(x[:, None] - x)
    apart = np.maximum(apart[1:, 1:], apart[:-1, :-1])[np.triu_indices(399, 1)]
    radii = math.ceil((np.ptp(x) + 1) / 100) * np.arange(1, 101) - 0.5
    sums = (apart < radii[:, None]).mean(axis=1)
    logs = np.log([radii, sums])[:, sums <= 0.5]
    slopes = [np.polyfit(*logs[:, i : i + 5], 1)[0] for i in range(logs.shape[1] - 4)]
    ours = cx.correlation_dimension(x, dim=2, theiler=0, method="even_histogram")
    bins = np.floor(np.array(slopes) * 100).astype(int)
    assert np.sum(bins == int(ours * 100)) == np.bincount(bins).max()


@pytest.mark.parametrize(("dim", "delay"), [(1, 1), (2, 1), (3, 1), (5, 1), (2, 2)])
def test_the_logistic_map_has_exponent_ln_2(dim, delay):
    x = orbits(logistic, 2000)
    assert cx.lyapunov(x, dim=dim, delay=delay) == pytest.approx(math.log(2), rel=0.05)


def test_chaos_survives_an_8_bit_converter():
    x = np.rint(orbits(henon, 4000) * 100)
    assert cx.correlation_dimension(x, dim=3) == pytest.approx(1.22, abs=0.1)
    assert cx.lyapunov(x, dim=3) == pytest.approx(0.42, rel=0.07)
    assert cx.embedding_dimension(x, delay=1).tolist() == [2, 2, 2]


@pytest.mark.parametrize("period", [25, 31.4, 50, 10 * math.pi, 200.3])
@pytest.mark.parametrize(("dim", "delay"), [(2, 1), (4, 1), (3, 6)])
def test_a_sine_does_not_diverge(period, dim, delay):
    x = [sine(period), np.rint(100 * sine(period))]
    assert cx.lyapunov(x, dim=dim, delay=delay) == pytest.approx(0, abs=0.002)


def test_a_circle():
    assert cx.correlation_dimension(sine(10 * math.pi), dim=3, delay=7) == pytest.approx(1, abs=0.1)


def test_tori(random):
    """The median, since an orbit near a resonance really does keep to a few curves."""
    periods = random.uniform((28, 16), (36, 22), (9, 2))
    tori = [sine(slow, 5000) + sine(fast, 5000) for slow, fast in periods]
    assert np.nanmedian(cx.correlation_dimension(tori, delay=6)) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("samples", [500, 2000])
@pytest.mark.parametrize(("dim", "delay", "least"), [(3, 1, 2.5), (5, 1, 3.5), (5, 10, 3.5)])
def test_noise_never_gets_a_low_dimension(random, samples, dim, delay, least):
    for name, x in noises(random, samples).items():
        assert not (cx.correlation_dimension(x, dim=dim, delay=delay) < least).any(), name


def test_smooth_noise_has_the_plateau_that_must_be_refused(random):
    x = noises(random, 2000)["smooth"][0]
    assert cx.correlation_dimension(x, method="slope") == pytest.approx(2, abs=0.3)
    curve = cx.correlation_curve(x)
    assert curve.region is None
    assert math.isnan(curve.dimension)


@pytest.mark.parametrize("dim", [1, 2, 3, 5])
def test_white_noise_fills_the_space(random, dim):
    x = random.normal(size=2000)
    assert cx.correlation_dimension([x, np.rint(20 * x)], dim=dim) == pytest.approx(dim, rel=0.1)


def test_the_curve_of_uniform_noise(random):
    curve = cx.correlation_curve(40 * random.uniform(size=3000), dim=2)
    share = curve.radii.clip(max=40) / 40
    many = curve.sums > 1e-3
    assert curve.sums[many] == pytest.approx(((2 - share) * share)[many] ** 2, rel=0.06)
    inside = (curve.region[0] <= curve.radii) & (curve.radii <= curve.region[1])
    fitted = np.polyfit(np.log(curve.radii[inside]), np.log(curve.sums[inside]), 1)[0]
    assert fitted == pytest.approx(curve.dimension)
    assert curve.slopes[inside] == pytest.approx(2, abs=0.25)


def test_the_histogram_rule_gives_the_middle_of_a_bin():
    values = cx.correlation_dimension(orbits(henon, 5000), dim=3, method="histogram")
    assert values == pytest.approx(1.22, abs=0.15)
    assert values % 0.01 == pytest.approx(0.005)


def test_k2():
    x = orbits(logistic, 5000)
    assert cx.kolmogorov_entropy(x) == pytest.approx(math.log(2), rel=0.06)
    per_two = cx.kolmogorov_entropy(x[:, ::2], dim=3)
    assert cx.kolmogorov_entropy(x, dim=3, delay=2) == pytest.approx(per_two / 2, rel=0.06)
    assert cx.kolmogorov_entropy(sine(10 * math.pi), dim=6, delay=4) == pytest.approx(0, abs=0.01)


def test_mutual_information_of_gaussian_noise(random):
    x = signal.lfilter([1], [1, -0.8], random.normal(size=50_000))
    exact = -np.log(1 - 0.8 ** (2 * np.arange(1, 9))) / 2
    assert cx.mutual_information(x, max_delay=8)[1:] == pytest.approx(exact, rel=0.1, abs=0.01)


@pytest.mark.parametrize("period", [25, 31.4, 40, 100, 173])
def test_a_sine_has_a_delay_of_a_quarter_period(period):
    assert cx.embedding_delay(sine(period)) == pytest.approx(period / 4, rel=0.06)


def test_choosing_the_embedding_of_lorenz():
    x = orbits(lorenz, 10_000, interval=0.01)[0]
    delay = cx.embedding_delay(x)
    dim = cx.embedding_dimension(x, delay=delay)
    assert 15 <= delay <= 19
    assert dim == 3
    assert cx.lyapunov(x, dim="auto", delay="auto") == cx.lyapunov(x, dim=dim, delay=delay)
    assert math.isnan(cx.embedding_delay(x, max_delay=10))


def test_noise_does_not_unfold(random):
    x = random.normal(size=2000)
    assert cx.embedding_dimension(x, delay=1) >= 5
    assert math.isnan(cx.embedding_dimension(x, delay=1, far=2))


def test_the_sdle_of_chaos_is_level_at_its_exponent():
    x = diffusive_map(5000)
    span = np.ptp(x)
    curve = cx.sdle(x, dim=2, shell=(0.001 / span, 0.002 / span))
    exponents = [curve.at(cells / span) for cells in (0.003, 0.01, 0.03, 0.1)]
    assert exponents == pytest.approx([math.log(2.4)] * 4, rel=0.15)
    assert math.isnan(curve.at(2))


def test_the_sdle_of_white_noise_ends_with_the_embedding(random):
    curve = cx.sdle(random.normal(size=8000))
    assert curve.exponents[0] > 2
    assert curve.exponents[4:] == pytest.approx(0, abs=0.3)
    assert 2**-6.5 < curve.scales[0] < 2**-6
