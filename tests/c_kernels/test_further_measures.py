"""Permutation entropy, amplitude, suppression, depth and the detector, against numpy."""

import math

import numpy as np
import pytest

from cortexity import reference
from cortexity.native import BEST_PATH, ffi, lib
from cortexity.reference import _depth, _seizures, _suppression
from cortexity.reference._resample import resample, resample_integers
from support.signals import KINDS, int16_window

STEP = 2.0**-16
each_kind = pytest.mark.parametrize("kind", KINDS)


def samples(x):
    return ffi.from_buffer("int16_t[]", x)


def measured(kernel, x, *arguments):
    result = ffi.new("cx_q16 *", 77)
    status = kernel(samples(x), len(x), *arguments, result)
    assert status == lib.CX_OK or result[0] == 77
    return {lib.CX_OK: result[0] * STEP, lib.CX_UNDEFINED: math.nan}.get(status, f"status {status}")


def entropy(x, order, delay, counters=720):
    space = ffi.new("uint16_t[]", [12345] * counters)
    return measured(lib.cx_permutation_entropy, x, order, delay, space, counters)


@each_kind
def test_permutation_entropy(kind, random):
    for order in range(3, 7):
        for n in (order, 17, 129, 2000, 65535):
            x, delay = (
                int16_window(random, kind, n),
                int(random.integers((n - 1) // (order - 1))) + 1,
            )
            expected = reference.permutation_entropy(x, order=order, delay=delay)
            assert entropy(x, order, delay) == pytest.approx(expected, abs=STEP)


def test_bandt_and_pompes_example():
    x = np.array([4, 7, 9, 10, 6, 11, 3], np.int16)
    assert entropy(x, 3, 1) * math.log2(6) == pytest.approx(1.522, abs=1e-3)


@pytest.mark.parametrize(
    ("order", "delay", "counters", "status"),
    [
        (2, 1, 720, lib.CX_BAD_PATTERN),
        (7, 1, 720, lib.CX_BAD_PATTERN),
        (3, 0, 720, lib.CX_BAD_PATTERN),
        (3, 5, 720, lib.CX_BAD_PATTERN),
        (3, 2**63, 720, lib.CX_BAD_PATTERN),
        (4, 1, 23, lib.CX_NO_MEMORY),
    ],
)
def test_patterns_that_do_not_fit(order, delay, counters, status):
    assert entropy(np.arange(10, dtype=np.int16), order, delay, counters) == f"status {status}"


@each_kind
def test_line_length_and_variance(kind, random):
    for n in (2, 3, 2000, 65535):
        x = int16_window(random, kind, n)
        pairs = {lib.cx_log_line_length: reference.line_length(x), lib.cx_log_variance: x.var()}
        for kernel, expected in pairs.items():
            logarithm = math.log2(expected) if expected else math.nan
            assert measured(kernel, x) == pytest.approx(logarithm, abs=STEP, nan_ok=True)


@pytest.mark.parametrize("n", [0, 1, 65536])
def test_lengths_out_of_range(n):
    x, quiet = np.zeros(n, np.int16), ffi.new("cx_quiet *", [5, 50, 4, 3])
    results = {measured(lib.cx_log_line_length, x), measured(lib.cx_log_variance, x)}
    results |= {measured(lib.cx_suppression, x, quiet), entropy(x, 3, 1)}
    assert results == {f"status {lib.CX_BAD_LENGTH}"}


def test_suppression(random):
    found = []
    for _ in range(300):
        levels = np.repeat(random.choice([0, 3, 10, 30, 900], 12), random.integers(5, 130, 12))
        x = (levels * random.normal(size=len(levels))).astype(np.int16)
        raised = random.random() < 0.5
        floor = lib.CX_WARY_FLOOR_PERCENT if raised else lib.CX_FLOOR_PERCENT
        found.append(measured(lib.cx_suppression, x, ffi.new("cx_quiet *", [100, 50, 4, floor])))
        expected = _suppression.ratio(x.astype(float), 100, 50, 4, raised)
        assert found[-1] == pytest.approx(expected, abs=STEP / 2, nan_ok=True)
    assert 30 < np.isnan(found).sum() < 270


@each_kind
@pytest.mark.parametrize("rate", [100, 125, 173.61, 250, 1000])
def test_the_resampler(kind, rate, random):
    x = int16_window(random, kind, 2100)
    centres, spacing = _depth.grid(len(x), rate)
    out = np.empty(len(centres), np.int16)
    lib.cx_resample(samples(x), centres[0], spacing, samples(out), len(out))
    assert (out == resample_integers(x.astype(np.int64), centres, spacing)).all()
    exact = np.clip(resample(x.astype(float), centres, spacing), -32768, 32767)
    assert np.abs(out - exact).max() <= 0.5 + 1e-3 * np.abs(x.astype(int)).max()


@pytest.mark.parametrize("rate", [125, 173.61, 250, 1000])
def test_the_resampler_has_a_b_splines_gain_at_any_rate(rate):
    centres, spacing = _depth.grid(4096, rate)
    for hertz in (2, 10, 29):
        out = resample(np.exp(2j * np.pi * hertz * np.arange(4096) / rate), centres, spacing)
        wave = np.exp(2j * np.pi * hertz * centres / 2**16 / rate)
        assert out / wave == pytest.approx(np.sinc(hertz / 125) ** 4, abs=0.01)


@each_kind
def test_depth(kind, random):
    work, result = ffi.new("cx_depth *"), ffi.new("cx_q16 *")
    for rate in (100, 125, 256, 1000):
        n, ratio = int(random.integers(2 * rate, 4097)), random.choice([0, 0.3, 0.9])
        x, weights = int16_window(random, kind, n), [50, *random.integers(-30, 30, 5).tolist()]
        assert lib.cx_depth_check(n, rate * 10**6) == lib.CX_OK
        lib.cx_depth_begin(work, samples(x), n, rate * 10**6)
        while not lib.cx_depth_step(BEST_PATH, work):
            pass
        status = lib.cx_depth_result(work, [w << 16 for w in weights], round(ratio / STEP), result)
        found = result[0] * STEP if status == lib.CX_OK else math.nan
        resampled = resample_integers(x.astype(np.int64), *_depth.grid(n, rate)).astype(float)
        terms = _depth.terms(resampled, np.diff(resampled).clip(-32768, 32767), _depth.Kernels())
        expected = _depth.window_index(terms, weights, ratio)
        assert found == pytest.approx(expected, abs=0.005, nan_ok=True)


def test_host_and_device_take_the_same_windows_for_depth():
    for rate in (99.9, 100, 125, 173.61, 1000):
        for n in range(int(1.9 * rate), int(2 * rate) + 1):
            try:
                _depth.grid(n, rate)
                expected = lib.CX_OK
            except ValueError:
                expected = lib.CX_BAD_DEPTH
            assert lib.cx_depth_check(n, round(rate * 1e6)) == expected
        assert (expected == lib.CX_OK) == (rate >= 100)


@pytest.mark.parametrize("pull", [lib.CX_DEPTH_MIN_PULL, 2**27, 2**30])
def test_the_average_of_depth(pull, random):
    memory, average = ffi.new("cx_depth_memory *"), _depth.Index((), pull / 2**30)
    indices = np.repeat(random.choice([0, 40, 118.75, math.nan], 100), random.integers(1, 99, 100))
    for index, expected in zip(indices, average.average(indices), strict=True):
        lib.cx_depth_age(memory, pull)
        if not math.isnan(expected):
            found = lib.cx_depth_average(memory, pull, round(index / STEP)) * STEP
            assert found == pytest.approx(min(expected, 100), abs=0.01)


def test_the_detector(random):
    changes = 0
    for _ in range(30):
        limits = _seizures.Limits(80000, 30000, 5, 40, *random.integers(1, 6, 4).tolist())
        detector, alarm = ffi.new("cx_detector *", limits._asdict()), ffi.new("cx_alarm *")
        baselines, model = ffi.new("cx_baseline[3]"), _seizures.AlarmCounter(limits)
        models = [_seizures.Baseline(limits) for _ in baselines]
        for level in np.repeat(
            random.choice([-15, 0, 0, 0, 1, 3, 15], 30), random.integers(1, 12, 30)
        ):
            votes = []
            for channel, own in enumerate(models):
                values = ((level + random.random(3)) * [1, 2, 0] + [0, 0, random.random()]) / STEP
                values = values.astype(int).tolist()
                votes.append(own.judge(*values) if random.random() < 0.8 else _seizures.Vote.ABSENT)
                if votes[-1] >= 0:
                    assert (
                        lib.cx_baseline_judge(baselines + channel, detector, *values) == votes[-1]
                    )
            tally = ffi.new("cx_votes *", [sum(v >= least for v in votes) for least in range(3)])
            changed = model.judge(votes)
            assert lib.cx_alarm_judge(alarm, detector, tally) == changed
            assert (alarm.ongoing, alarm.since_onset, alarm.since_rise) == (
                model.ongoing,
                model.since_onset,
                model.since_rise,
            )
            changes += changed
    assert changes > 50
