"""The attractor measures against their definitions and nolds, on real EEG and on odd input."""

import inspect
import math
import warnings

import numpy as np
import pytest

import cortexity as cx
from cortexity import reference
from cortexity.measures import _orbit as fast
from cortexity.measures._correlation import _suggest_a_delay
from cortexity.native import lib
from cortexity.reference import _correlation, _embedding, _lyapunov, _sdle
from cortexity.reference._orbit import MAX_LENGTH, Orbit, on_grid
from cortexity.simulation._systems import henon

VALUES = [
    "correlation_dimension",
    "kolmogorov_entropy",
    "lyapunov",
    "sdle_small",
    "sdle_large",
    "embedding_delay",
    "embedding_dimension",
]
BATCHED = [*VALUES, "mutual_information", "false_neighbours"]
ALL = [*BATCHED, "correlation_curve", "sdle"]


@pytest.fixture(scope="module")
def eeg(bonn_files):
    """Five windows of each set: F, N, O, S and Z."""
    return np.array([np.loadtxt(path)[:2048] for path in bonn_files[::10]])


@pytest.fixture(scope="module")
def nolds():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about pkg_resources
        return pytest.importorskip("nolds")


def numbers(result):
    if isinstance(result, tuple):
        return np.hstack([numbers(part) for part in result if part is not None])
    return np.ravel(result)


def test_the_c_loops_on_random_orbits(random):
    for _ in range(80):
        dim, delay, theiler, steps = random.integers([1, 1, 0, 1], [9, 5, 12, 9]).tolist()
        samples = (dim - 1) * delay + steps + random.integers(2, 140)
        top = random.choice([1, 3, 40, 2**23])
        levels = random.integers(0, top + 1, samples).astype(float)
        orbit = Orbit(levels, 1.0, dim, delay, theiler)
        least, most = np.sort(random.uniform(1, dim * top**2 + 1, 2) * [0.1, 1]).clip(1)

        even = random.integers(1, top // 20 + 4) * np.arange(1, _correlation.EVEN_RADII + 1) - 1
        for distances in (_correlation._DISTANCES, even):
            assert np.array_equal(
                fast.count_pairs(orbit, distances), _correlation.count_pairs(orbit, distances)
            )
        assert np.array_equal(
            fast.nearest(orbit, orbit.size), _embedding.nearest(orbit, orbit.size)
        )
        assert fast.wolf(orbit, least, most, 50) == pytest.approx(
            _lyapunov.wolf(orbit, least, most, 50), abs=1e-12, nan_ok=True
        )
        pairs, sums = fast.follow_shell(orbit, least, most, steps)
        expected_pairs, expected_sums = _sdle.follow_shell(orbit, least, most, steps)
        assert pairs == expected_pairs
        assert sums == pytest.approx(expected_sums, rel=1e-12)


def test_a_long_window_is_thinned_alike():
    x = henon(4200)
    assert cx.sdle_small(x, steps=8) == pytest.approx(reference.sdle_small(x, steps=8), rel=1e-9)
    options = {"delay": 1, "max_dim": 1}
    assert cx.false_neighbours(x, **options) == reference.false_neighbours(x, **options)


@pytest.mark.parametrize("name", ALL)
def test_equal_to_the_definition_on_eeg(eeg, name):
    ours, definition = getattr(cx, name), getattr(reference, name)
    assert inspect.signature(ours) == inspect.signature(definition)
    options = {"delay": 6} if name.startswith("correlation") else {}
    for x in eeg[[0, 15], :900]:
        result = numbers(ours(x, **options))
        assert np.isfinite(result).any()
        np.testing.assert_allclose(result, numbers(definition(x, **options)), atol=1e-10)


@pytest.mark.parametrize("name", VALUES)
def test_gain_and_offset_change_nothing(eeg, name):
    for x in (eeg[20, :1500], henon(1000)):
        copies = [x, x * 1e-6, x * 0.1953 + 1e4, x * 1e200, x * 1e-200]
        options = {"dim": 3} if name == "correlation_dimension" else {}
        values = getattr(cx, name)(copies, **options)
        assert values == pytest.approx(values[0], rel=1e-5)


def test_the_step_of_counts_that_were_rounded_again(recordings):
    x = cx.read(recordings / "anaesthesia/case01.edf").data[0, :65_536].reshape(-1, 2048)
    assert np.median([on_grid(window).step for window in x]) == pytest.approx(1, rel=0.01)
    for name in ("lyapunov", "kolmogorov_entropy", "sdle_small", "sdle_large"):
        assert np.mean(getattr(cx, name)(x) > 0) > 0.85, name


def test_real_eeg_gets_values(eeg):
    assert np.mean(cx.correlation_dimension(eeg, delay="auto") > 2.5) > 0.9
    assert np.isin(cx.embedding_dimension(eeg[::3]), range(4, 8)).all()
    for method in ("slope", "histogram"):
        assert (cx.correlation_dimension(eeg, dim=4, method=method) > 1).all()
    for name in ("kolmogorov_entropy", "lyapunov", "sdle_small", "sdle_large"):
        values = getattr(cx, name)(eeg)
        assert (values > 0).all()
        assert values[15:20].mean() < values[20:].mean(), f"{name} is not lower in seizures"


def test_the_correlation_sum_is_that_of_nolds(eeg, nolds):
    for x in eeg[::8, :1000]:
        curve = cx.correlation_curve(x, dim=3, delay=7, theiler=0)
        inside = (curve.region[0] <= curve.radii) & (curve.radii <= curve.region[1])
        _, (log_radii, log_sums, _) = nolds.corr_dim(
            x,
            3,
            lag=7,
            rvals=curve.radii[inside],
            dist=nolds.measures.rowwise_chebyshev,
            fit="poly",
            debug_data=True,
        )
        sums = np.exp(log_sums) - 1 / (len(x) - 14 - 1)  # nolds pairs each point with itself too
        assert curve.sums[inside] == pytest.approx(sums, rel=1e-9)
        assert curve.dimension == pytest.approx(np.polyfit(log_radii, np.log(sums), 1)[0])


def test_k2_is_the_sample_entropy_of_nolds_over_its_radii(eeg, nolds):
    x = eeg[20, :700]
    orbit = Orbit(*on_grid(x), 3, 1, 0)
    radii = _correlation._usable(orbit, _correlation._count(orbit, fast.count_pairs)).radii
    theirs = np.mean([nolds.sampen(x, 2, tolerance=radius) for radius in radii])
    assert cx.kolmogorov_entropy(x, dim=2, theiler=0) == pytest.approx(theirs)


@pytest.mark.parametrize("name", BATCHED)
def test_batches_and_undefined_windows(name):
    x = np.tile(henon(600), (2, 3, 1))
    x[0, 1], x[0, 2, 7], x[1, 0, 9], x[1, 1, :2] = 5, np.nan, np.inf, (-1.5e308, 1.5e308)
    measure = getattr(cx, name)
    options = {"delay": 1} if "delay" in inspect.signature(measure).parameters else {}
    values = measure(x, **options)
    assert np.isfinite(values[0, 0]).all()
    assert np.array_equal(values[1, 2], measure(x[1, 2], **options))
    assert np.isnan(values.reshape(6, -1)[1:5]).all()
    assert measure(x[:0]).shape[:2] == (0, 3)
    if "workers" in inspect.signature(measure).parameters:
        np.testing.assert_array_equal(measure(x, workers=2, **options), values)


@pytest.mark.parametrize("name", VALUES)
def test_an_all_but_constant_window_has_no_value(name, random):
    blips = np.where(np.arange(1000) % 97, 0, random.normal(size=1000))
    rounding = 0.1 * np.arange(1, 1001) / np.arange(1, 1001)
    residue = 5 + 1e-12 * random.normal(size=1000)
    assert np.isnan(getattr(cx, name)([blips, rounding, residue])).all()


def test_a_missing_dimension_names_the_delay(random, caplog):
    _suggest_a_delay.cache_clear()
    smooth = np.convolve(random.normal(size=1200), np.hanning(60), "valid")
    assert math.isnan(cx.correlation_dimension(smooth))
    assert 'try delay="auto"' in caplog.text
    recording = cx.Recording(data=[smooth], rate=250, channels=["Cz"])
    table = cx.analyze(recording, measures="d2", options={"d2": {"delay": 2}}, window=1000)
    assert "d2 has no value in some windows" in table.notices[-1]
    assert "d2.delay" in table.notices[-1]


def test_a_converters_flicker_has_no_exponent(random):
    assert math.isnan(cx.lyapunov(np.rint(random.normal(0, 0.5, 1000))))


@pytest.mark.parametrize("name", ["lyapunov", "sdle_small", "sdle_large"])
def test_a_span_fixes_the_scales(name, random):
    measure, x = getattr(cx, name), np.convolve(random.normal(size=700), np.hanning(12))
    own = 4 * x.std() if name == "lyapunov" else np.ptp(x)
    assert measure(x, span=own) == pytest.approx(measure(x), rel=1e-3)
    assert measure(x, span=2 * own) == pytest.approx(getattr(reference, name)(x, span=2 * own))
    quiet, loud = measure([x / 4, x], span=2 * own)
    assert 0 <= quiet < 0.8 * loud
    assert not np.isinf([measure(x, span=span) for span in (1e-300, 1e300)]).any()


def test_pairs_that_settle_below_a_fixed_scale_have_no_growth_there(random):
    x = random.normal(size=1000)
    assert cx.sdle_large(x, span=100) == 0
    assert math.isnan(cx.sdle_large(x.cumsum(), span=100, steps=4))  # they are still parting


def test_curves_of_a_flat_window():
    flat = np.zeros(500)
    assert cx.correlation_curve(flat).region is None
    assert np.isnan(cx.sdle(flat).exponents).all()


@pytest.mark.parametrize("name", ALL)
def test_odd_windows_raise_and_warn_of_nothing(random, name):
    for n in (90, 300):
        spike, ramp = np.eye(n)[n // 2], np.arange(n)
        noise = random.normal(size=n)
        for x in (
            spike,
            ramp,
            ramp % 2,
            ramp > 40,
            noise + 1e12 * spike,
            noise * 5e-324,
            0.5**ramp,
        ):
            assert not np.isinf(numbers(getattr(cx, name)(x))).any()


@pytest.mark.parametrize("name", ALL)
def test_lengths_that_are_refused(name):
    with pytest.raises(ValueError, match=f"at most {MAX_LENGTH}; cut"):
        getattr(cx, name)(np.zeros(MAX_LENGTH + 1))
    with pytest.raises(ValueError, match="has 10 samples, but needs at least"):
        getattr(cx, name)(np.arange(10))


@pytest.mark.parametrize("module", [cx, reference])
@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("correlation_dimension", {"dim": 0}, "dim is 0"),
        ("correlation_dimension", {"dim": 2.5}, "dim is 2.5"),
        ("correlation_dimension", {"delay": math.nan}, "delay is nan"),
        ("correlation_dimension", {"delay": np.int8(127)}, "needs at least 524"),
        ("correlation_dimension", {"theiler": 490}, "needs at least 510"),
        ("correlation_dimension", {"method": "best"}, "region, slope, histogram"),
        ("kolmogorov_entropy", {"theiler": -1}, "theiler is -1"),
        ("lyapunov", {"scales": (0.4, 0.1)}, "must rise"),
        ("lyapunov", {"scales": 0.1}, "two numbers"),
        ("lyapunov", {"span": 0}, "span is 0"),
        ("sdle", {"span": "recording"}, "span is 'recording'"),
        ("lyapunov", {"workers": 0}, "workers"),
        ("sdle", {"shell": (0, 0.1)}, "shell is 0"),
        ("sdle", {"steps": lib.CX_ORBIT_MAX_STEPS + 1}, f"2 to {lib.CX_ORBIT_MAX_STEPS}"),
        ("sdle_small", {"scale": -1}, "scale is -1"),
        ("mutual_information", {"max_delay": 251}, "1 to 250"),
        ("embedding_delay", {"bins": 1}, "bins is 1"),
        ("false_neighbours", {"max_dim": 33}, "max_dim is 33"),
        ("embedding_dimension", {"share": 5}, "share is 5"),
    ],
)
def test_bad_options(module, name, options, words):
    with pytest.raises(ValueError, match=words):
        getattr(module, name)(np.arange(500), **options)


@pytest.mark.parametrize("name", ["correlation_curve", "sdle"])
def test_a_curve_is_of_one_window(name):
    with pytest.raises(ValueError, match="one window"):
        getattr(cx, name)(np.zeros((2, 500)))


def test_the_delays_and_dimensions_of_a_batch_can_be_passed_on(random):
    x = random.normal(size=(1, 500))
    [delay], [dim] = cx.embedding_delay(x), cx.embedding_dimension(x, delay=1)
    for measure in (cx.lyapunov, cx.kolmogorov_entropy, cx.correlation_dimension):
        expected = measure(x, dim=int(dim), delay=int(delay))
        np.testing.assert_array_equal(measure(x, dim=dim, delay=delay), expected)
    assert cx.embedding_dimension(x, delay=1.0) == dim
