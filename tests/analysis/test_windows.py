import dataclasses

import numpy as np
import pytest

import cortexity
from cortexity import Channel, Flag, Recording
from cortexity.analysis import _windows
from cortexity.analysis._windows import Framing, batches
from cortexity.files._read import open_recording
from cortexity.files._source import source_of
from cortexity.reference._filters import FloatFilter, design

UNFILTERED = {"highpass": 0, "lowpass": 0}


def source(data, rate=250, cuts=None, **more):
    data = np.atleast_2d(data)
    labels = [f"C{number}" for number in range(len(data))]
    whole = source_of(Recording(data=data, rate=rate, channels=labels, **more))
    if cuts is None:
        return whole
    pieces = list(zip([0, *cuts], np.split(data, cuts, axis=1), strict=True))
    return dataclasses.replace(whole, pieces=lambda: iter(pieces))


def windows(signal, framing):
    found = list(batches(signal, framing, range(len(signal.channels))))
    starts, samples, flags, _ = zip(*found, strict=True)
    return np.concatenate(starts), np.concatenate(samples, 1), np.concatenate(flags, 1)


@pytest.mark.parametrize("corners", [(0.3, 70, 0), (0.1, 0, 50), (0, 40, 60), (0, 0, 0)])
def test_the_filter_is_the_reference_bit_for_bit_and_restarts_after_a_gap(corners, random):
    x = 1e4 + random.normal(0, 30, 3000)
    x[1200:1210] = [np.nan] * 9 + [np.inf]
    parts = [FloatFilter(design(250, *corners)).run(part) for part in (x[:1200], x[1210:])]
    named = dict(zip(("highpass", "lowpass", "notch"), corners, strict=True))
    _, samples, _ = windows(source(x, cuts=[1, 700, 1205]), Framing(window=3000, hop=1, **named))
    np.testing.assert_array_equal(samples[0, 0], parts[0] + [np.nan] * 10 + parts[1])


def test_channels_that_are_filtered_together_give_what_each_does_alone(random):
    x = 1e4 + random.normal(0, 30, (9, 3000))
    x[0, 0] = x[1, 699] = x[2, 700] = x[5, 1500:1600] = x[8, 100] = np.nan
    x[3, 2000], x[6, 2500] = np.inf, 1.7e308
    framing = Framing(window=3000, hop=1, notch=50)
    _, together, _ = windows(source(x, cuts=[1, 700, 1205]), framing)
    np.testing.assert_array_equal(together, [windows(source(row), framing)[1][0] for row in x])


def test_windows_are_the_same_however_the_source_and_the_batches_are_cut(random, monkeypatch):
    for _ in range(200):
        n = int(random.integers(50, 400))
        window, hop = int(random.integers(2, 50)), int(random.integers(1, 120))
        monkeypatch.setattr(_windows, "_BATCH_VALUES", int(random.integers(1, 1000)))
        x = random.normal(size=(2, n))
        cuts = np.sort(random.integers(0, n, 8))
        framing = Framing(window=window, hop=hop, **UNFILTERED)
        starts, samples, _ = windows(source(x, cuts=cuts), framing)
        assert starts.tolist() == list(range(0, n - window + 1, hop))
        np.testing.assert_array_equal(samples, x[:, starts[:, None] + np.arange(window)])


def test_each_flag(random):
    x = random.normal(0, 20, 6000)
    x[1100:1350], x[2100:2349], x[3500], x[4999] = 7, 7, 2000, np.nan
    framing = Framing(window=1000, hop=1000)
    expected = [Flag.SETTLING, Flag.FLAT, 0, Flag.ARTEFACT, Flag.GAP, Flag.SETTLING]
    assert windows(source(x), framing)[2].tolist() == [expected]
    assert windows(source(x, units=["counts"]), framing)[2][0, 3] == 0


def test_a_share_of_a_window_may_clip(random):
    x = random.integers(-99, 99, (4, 100)).astype(float)
    x[1, :10], x[2, :11], x[3, :2] = 100, -100, [100, np.nan]
    rails = dataclasses.replace(
        source(x.ravel()), stored_as=(Channel(label="", low=-100, high=100),)
    )
    [batch] = batches(rails, Framing(window=100, hop=100, clip_tolerance=0.1, **UNFILTERED), [0])
    assert batch.flags.tolist() == [[0, 0, Flag.CLIPPED, Flag.CLIPPED | Flag.GAP]]
    assert batch.clipped.tolist() == [[False, True, True, True]]


def test_a_corner_that_the_rate_cannot_hold_is_left_out():
    corners, notices = Framing(window=10, hop=1, notch=50).corners(125)
    assert corners == {"highpass": 0.3, "lowpass": 0, "notch": 50}
    assert notices == ["the 70 Hz low-pass is left out: it is above 49 % of the rate, 125 Hz"]


def test_flags_and_values_match_the_device_on_a_surgery(recordings):
    path = recordings / "anaesthesia" / "case01.edf"
    with cortexity.connect(str(path), speed=float("inf")) as device:
        theirs = [event for event in device if isinstance(event, cortexity.Window)]
    _, samples, flags = windows(open_recording(path), Framing(window=2000, hop=1000))
    assert flags[0].tolist() == [window.flags for window in theirs]
    assert np.bitwise_or.reduce(flags[0]) == Flag.FLAT | Flag.CLIPPED | Flag.SETTLING
    error = cortexity.higuchi(samples[0]) - [window.values["higuchi"] for window in theirs]
    assert np.nanmax(np.abs(error)) < 1e-3
