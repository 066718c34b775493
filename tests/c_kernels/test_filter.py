import numpy as np
import pytest
from scipy import signal

from cortexity.native import ffi, lib
from cortexity.reference._filters import FloatFilter, IntegerFilter, design, run_side_by_side

FULL_SCALE = 2**23


def c_design(*corners):
    coefficients = ffi.new("cx_filter_coefficients *")
    microhertz = ffi.new("cx_filter_corners *", [round(hertz * 1e6) for hertz in corners])
    return lib.cx_filter_design(microhertz, coefficients), coefficients


def numbers(coefficients):
    return np.frombuffer(ffi.buffer(coefficients), np.int32).tolist()


def c_filter(corners, shift, counts):
    status, coefficients = c_design(*corners)
    state, samples, saturated = ffi.new("cx_filter *"), [], set()
    assert status == lib.cx_filter_init(state, shift) == lib.CX_OK
    for position, count in enumerate(counts):
        flag = ffi.new("bool *")
        samples.append(lib.cx_filter_step(state, coefficients, int(count), flag))
        saturated |= {position} if flag[0] else set()
    return samples, saturated


def any_corners(random):
    rate = float(random.choice([50, 100, 125, 173.61, 250, 1000]))
    highpass = random.choice([0, 0.01, 0.3, random.uniform(0.01, 0.199 * rate)])
    lowpass = random.choice([0, 0.489 * rate, max(0.011 * rate, highpass + 0.1)])
    notch = random.choice([0, 10, random.uniform(10, 0.489 * rate)])
    return rate, *(round(float(corner), 3) for corner in (highpass, lowpass, notch))


def test_the_float_model_is_scipys_filter(random):
    x = np.concatenate([[0], random.normal(size=999)])
    expected = x
    for b, a in (
        signal.butter(1, 0.3, "highpass", fs=250),
        signal.butter(2, 70, fs=250),
        signal.iirnotch(50, 50 / 4, fs=250),
    ):
        expected = signal.lfilter(b, a, expected)
    np.testing.assert_allclose(FloatFilter(design(250, 0.3, 70, 50)).run(x), expected, atol=1e-10)


def test_designs_are_within_16_steps(random):
    for _ in range(3000):
        corners = any_corners(random)
        status, coefficients = c_design(*corners)
        assert status == lib.CX_OK
        np.testing.assert_allclose(numbers(coefficients), np.array(design(*corners)) * 2**30, 0, 16)


def test_c_equals_the_integer_model_in_any_pieces(random):
    for _ in range(150):
        corners, shift = any_corners(random), int(random.integers(-8, 10))
        counts = [
            random.integers(-FULL_SCALE, FULL_SCALE, 300),
            np.repeat(random.choice([-(2**31), 2**31 - 1], 30), 10),
            random.integers(-40, 40, 300) * 2 ** max(shift, 0) + random.integers(-4e6, 4e6),
        ][random.integers(3)].tolist()
        model, samples, saturated = IntegerFilter(numbers(c_design(*corners)[1]), shift), [], set()
        for start, end in ((0, 1), (1, 2), (2, 2), (2, 177), (177, 300)):
            piece, places = model.run(counts[start:end])
            samples += piece.tolist()
            saturated |= {start + place for place in places}
        assert c_filter(corners, shift, counts) == (samples, saturated)


def test_integer_models_side_by_side_give_what_each_does_alone(random):
    given = 0
    for _ in range(30):
        coefficients, length = numbers(c_design(*any_corners(random))[1]), random.choice([1, 2, 90])
        filters = [IntegerFilter(coefficients, shift) for shift in range(-8, 10)]
        counts = random.integers(-99, 99, (18, 5 + length)) * 4 ** random.integers(0, 10, (18, 1))
        for each, row in zip(filters[1:], counts[1:], strict=True):
            each.run(row[:5])
        results = run_side_by_side(filters, counts[:, 5:])
        assert results[0] is None  # which has not started
        for each, row, result in zip(filters[1:], counts[1:], results[1:], strict=True):
            samples, saturated = each.run(row[5:])
            assert (result is None) == bool(saturated)
            if result:
                assert (result[0].tolist(), result[1]) == (samples.tolist(), each)
                given += 1
    assert given > 100


def test_the_integer_model_takes_any_state_that_a_device_reports(random):
    counts = random.integers(-FULL_SCALE, FULL_SCALE, 200)
    wild = IntegerFilter([2**31 - 1] * 11, 0, -(2**63), [-(2**31)] * 6, started=True)
    samples, saturated = wild.run(counts)
    assert set(samples) <= {-32768, 32767}
    assert len(saturated) == 200


def test_the_float_filter_gives_the_same_in_blocks(random):
    x = random.normal(2e6, 900, 1234)
    for highpass in (0, 0.01, 0.3):
        whole, by_sample = (FloatFilter(design(250, highpass, 70, 50)) for _ in range(2))
        expected = by_sample.run(x)
        found = np.concatenate([whole.run_in_blocks(piece) for piece in np.split(x, [0, 100, 777])])
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("offset_uv", [-100_000, 100_000])
def test_an_electrodes_offset_leaves_no_trace(offset_uv):
    eeg = np.round(900 * np.sin(2 * np.pi * 10 * np.arange(2000) / 250))
    with_offset, saturated = c_filter((250, 0.3, 70, 50), 3, eeg + round(offset_uv / 0.022352))
    assert (with_offset, saturated) == c_filter((250, 0.3, 70, 50), 3, eeg)
    exact = np.array(FloatFilter(design(250, 0.3, 70, 50)).run(eeg)) / 8
    assert np.abs(with_offset - exact).max() <= 0.51
    assert not saturated


def test_a_full_scale_step_saturates_and_recovers():
    counts = [-FULL_SCALE] * 5 + [FULL_SCALE - 1] * 4000
    samples, saturated = c_filter((250, 0.3, 70, 0), 0, counts)
    assert min(samples) == 0
    assert set(samples[5:500]) == {32767}
    assert min(saturated) == 5
    assert samples[-1] == 0


@pytest.mark.parametrize(
    ("corners", "status"),
    [
        ((49.9, 0, 0, 0), lib.CX_BAD_RATE),
        ((1000.1, 0, 0, 0), lib.CX_BAD_RATE),
        ((250, 0.009, 0, 0), lib.CX_BAD_HIGHPASS),
        ((250, 50.1, 0, 0), lib.CX_BAD_HIGHPASS),
        ((250, 0, 125, 0), lib.CX_BAD_LOWPASS),
        ((250, 20, 20, 0), lib.CX_BAD_LOWPASS),
        ((100, 0, 0, 50), lib.CX_BAD_NOTCH),
    ],
)
def test_impossible_corners_are_refused(corners, status):
    assert c_design(*corners)[0] == status
