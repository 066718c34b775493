"""The kernels of the learned models and of band powers, against numpy."""

import numpy as np
import pytest
from scipy.signal import welch

from cortexity.measures._features import features_of
from cortexity.measures.on_device._suppression import _Kernel
from cortexity.native import ffi, lib
from cortexity.reference import _relative_powers
from cortexity.reference._features import (
    FEATURES,
    INTERFERENCE,
    OCTAVE,
    SHAPES,
    SPIKE,
    SQUARE_WAVE,
    TONE,
    features,
)
from cortexity.reference._seizure_model import TERMS, Past, scores
from cortexity.reference._states import NO_STATE, epoch_sums, states
from cortexity.reference._suppression import Suppression, run_lengths
from support import eeg
from support.signals import KINDS, int16_window

each_kind = pytest.mark.parametrize("kind", KINDS)


def shorts(x):
    return ffi.from_buffer("int16_t[]", np.ascontiguousarray(x, np.int16))


def named(window, rate=250):
    return dict(zip(FEATURES, features_of(window, rate)[:INTERFERENCE] / OCTAVE, strict=True))


def made_up(random, spread, windows, spoiled):
    """Any features. That share of the windows has interference."""
    kinds = random.integers(1, 8, windows) * (random.random(windows) < spoiled)
    return np.column_stack([random.integers(-spread, spread, (windows, len(FEATURES))), kinds])


@each_kind
@pytest.mark.parametrize("rate", [100, 128, 173.61, 250, 1000])
def test_features(kind, rate, random):
    x, work = int16_window(random, kind, round(2 * rate) + 3), ffi.new("cx_features *")
    assert lib.cx_features_measure(work, shorts(x), len(x), round(rate * 1e6)) == lib.CX_OK
    assert list(work.values) == features(x.astype(np.int64), rate)


@pytest.mark.parametrize("rate", [100, 128, 173.61, 250, 1000])
def test_interference_of_any_size(rate, random):
    time, work, found = np.arange(round(2.5 * rate)) / rate, ffi.new("cx_features *"), set()
    for _ in range(120):
        kinds = [
            eeg.square(time, random.uniform(1, 8)),
            eeg.sine(time, random.uniform(20, 45)),
            eeg.clicks(time, rate),
        ]
        x = eeg.noise(random, 2.5, rate, 100) + 10 ** random.uniform(1, 4.4) * random.choice(kinds)
        x = x.astype(np.int64)
        assert lib.cx_features_measure(work, shorts(x), len(x), round(rate * 1e6)) == lib.CX_OK
        assert list(work.values) == features(x, rate)
        found.add(work.values[INTERFERENCE])
    assert found >= {0, SPIKE, TONE, SQUARE_WAVE | SPIKE}


def test_features_refuse_what_they_cannot_measure():
    assert lib.cx_features_check(500, 99_000_000) == lib.CX_BAD_RATE
    assert {lib.cx_features_check(n, 250_000_000) for n in (0, 490, 8193)} == {lib.CX_BAD_LENGTH}


@pytest.mark.parametrize(("hertz", "band"), [(2, "1_to_3_hz"), (8, "6_to_10_hz")])
def test_a_sine_is_a_rhythm_in_its_own_band(hertz, band):
    found = named(100 * np.sin(2 * np.pi * hertz * np.arange(500) / 250))
    assert max((name for name in FEATURES if name.endswith("hz")), key=found.get) == band
    assert found["rhythm"] > 3


def test_gain_moves_sizes_and_leaves_shapes(random):
    x = random.normal(0, 20, 500).cumsum()
    shift = np.subtract(list(named(x * 3e-6).values()), list(named(x).values()))
    assert shift[: len(SHAPES)] == pytest.approx(0, abs=0.1)
    assert shift[len(SHAPES) :] == pytest.approx(np.log2(3e-6), abs=0.05)


@pytest.mark.parametrize("spread", [100, 600, 30_000])
def test_the_past_and_the_score(spread, random):
    past, twin, scored = ffi.new("cx_past *"), Past(), 0
    weights, bias = random.integers(-32768, 32768, len(TERMS)).tolist(), 32767
    model = ffi.new("cx_seizure_model *", [weights, bias])
    for row in made_up(random, spread, 600, spoiled=0.1):
        if random.random() < 0.05:
            lib.cx_past_distrust(past)
            twin.distrust()
        else:
            may_score = lib.cx_past_add(past, shorts(row))
            assert may_score == twin.add(row.tolist())
            scored += may_score
        assert list(past.terms) == twin.terms
        assert lib.cx_seizure_score(past, model) == scores(twin.terms, weights, bias)
    assert scored > 100


def test_states(random):
    winners = set()
    for _ in range(100):
        found = made_up(random, 8000, random.integers(1, 16), spoiled=0.3)
        weights = random.integers(-32768, 32768, (lib.CX_MAX_STATES, len(FEATURES))).tolist()
        epoch, classes = ffi.new("cx_epoch *"), ffi.new("cx_state_class[]", [[w] for w in weights])
        for row in found:
            lib.cx_epoch_add(epoch, shorts(row))
        winners.add(winner := lib.cx_epoch_state(epoch, classes, len(weights)))
        expected = states(epoch_sums(found), weights)
        assert winner == (lib.CX_NO_STATE if expected == NO_STATE else expected)
    assert len(winners) == lib.CX_MAX_STATES + 1


@pytest.mark.parametrize("rate", [25, 100, 125, 173.61, 256, 1000])
def test_the_suppressor(rate, random):
    kernel, twin = (kind(64, *run_lengths(rate)) for kind in (_Kernel, Suppression))
    time, found = np.arange(round(6 * rate)) / rate, []
    for _ in range(60):
        sizes = np.repeat(random.choice([1, 15, 30, 50, 900, 40_000], 4), len(time) // 4 + 1)
        x = sizes[: len(time)] * random.normal(size=len(time)) + 300 * random.normal() * time
        x += random.choice([0, 0, 80]) * eeg.sine(time, random.uniform(20, 70))
        x += random.choice([0, 0, 5000]) * eeg.heartbeat(time)
        x, clipped = x.clip(-32768, 32767).astype(np.int64), random.random() < 0.2
        found.append(kernel.measure(x, clipped))
        assert found[-1] == pytest.approx(twin.measure(x, clipped), abs=2**-16, nan_ok=True)
        assert vars(kernel) == vars(twin)
    assert np.isnan(found).any()
    assert np.nanmax(found) > 0.2


def band_shares(x, segment, bins):
    layout = ffi.new("cx_band_layout *", [bins, segment.bit_length() - 1])
    work, points, samples = ffi.new("cx_bands *"), ffi.new("cx_point[]", segment), shorts(x)
    assert lib.cx_bands_check(len(x), layout) == lib.CX_OK
    lib.cx_bands_begin(work, samples, len(x), layout, points)
    while not lib.cx_bands_step(work):
        pass
    shares = ffi.new("cx_q16[]", lib.CX_BANDS)
    return [s / 2**16 for s in shares] if lib.cx_bands_result(work, shares) == lib.CX_OK else []


@each_kind
@pytest.mark.parametrize("rate", [100, 250, 1000])
def test_band_powers(kind, rate, random):
    x = int16_window(random, kind, 2100)
    layout = _relative_powers.layout(_relative_powers.EDGES_HZ, rate, len(x))
    expected = _relative_powers.integer_shares(x.astype(np.int64), *layout)
    assert band_shares(x, *layout) == pytest.approx(expected, abs=2**-16)


@pytest.mark.parametrize("kind", ["noise", "full scale", "walk"])
def test_band_powers_are_welchs(kind, random):
    x = int16_window(random, kind, 2048)
    hertz, power = welch(x.astype(float), 250, nperseg=256)
    bands = np.bincount(np.searchsorted(_relative_powers.EDGES_HZ, hertz), power)[1:-1]
    floats = _relative_powers.relative_powers(x.astype(float), rate=250)
    assert floats == pytest.approx(bands / bands.sum())
    layout = _relative_powers.layout(_relative_powers.EDGES_HZ, 250, len(x))
    assert band_shares(x, *layout) == pytest.approx(floats, abs=0.005)


def test_bands_that_hold_only_rounding_have_no_value():
    x = 30_000 * np.sin(2 * np.pi * 100 * np.arange(2000) / 250)
    assert band_shares(x, *_relative_powers.layout(_relative_powers.EDGES_HZ, 250, 2000)) == []
    assert np.isnan(_relative_powers.relative_powers(x, rate=250)).all()
