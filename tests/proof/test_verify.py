"""Real EEG passes, and a device that is wrong in any one way fails."""

import dataclasses
import math

import pytest

import cortexity
from cortexity import preset
from cortexity.link._messages import Config
from cortexity.native import lib
from cortexity.proof._foresight import foresee
from cortexity.proof._verifier import ErrorSample
from support.links import flip, meddled, on_nth
from support.signals import eeg_like

SHORT = preset(window=200, hop=100)
WINDOWS, SAMPLES = lib.CX_MESSAGE_WINDOWS, lib.CX_MESSAGE_SAMPLES
FLAGS, PHRASES, LZ, HIGUCHI, CHECKSUM = 16, 18, 22, 26, 30


def verified(device, recording, settings=SHORT):
    device.play(recording, settings)
    return cortexity.verify(device)


@pytest.mark.parametrize(
    ("frame_type", "change", "counter"),
    [
        (WINDOWS, flip(PHRASES), "lz_mismatches"),
        (WINDOWS, flip(LZ, 4), "lz_mismatches"),
        (WINDOWS, flip(HIGUCHI, 8), "higuchi_mismatches"),
        (WINDOWS, flip(CHECKSUM), "filter_mismatches"),
        (WINDOWS, flip(FLAGS, 2), "flag_mismatches"),
        (
            WINDOWS,
            lambda f: f._replace(payload=f.payload[:26] + b"\0\0\0\x80" + f.payload[30:]),
            "higuchi_mismatches",
        ),
        (lib.CX_MESSAGE_CHECKPOINT, flip(12), "filter_mismatches"),
        (SAMPLES, flip(26), "sample_mismatches"),
    ],
)
def test_one_wrong_number_fails(frame_type, change, counter, random):
    report = verified(meddled(on_nth(frame_type, 1, change)), eeg_like(random))
    assert not report.ok
    assert getattr(report, counter) == (100 if counter == "sample_mismatches" else 1)


@pytest.mark.parametrize(
    ("secretly", "counter"),
    [
        ({"ties": lib.CX_TIES_LOW}, "lz_mismatches"),
        ({"threshold": lib.CX_THRESHOLD_MEAN}, "lz_mismatches"),
        ({"kmax": 7}, "higuchi_mismatches"),
        ({"notch": 50_000_000}, "filter_mismatches"),
        ({"settle": 1}, "flag_mismatches"),
    ],
)
def test_a_device_that_computes_something_else_fails(secretly, counter, random):
    asked = []

    def change_the_order(frame):
        if frame.type != lib.CX_COMMAND_START:
            return frame
        asked.append(frame.payload)
        config = dataclasses.replace(Config.unpack(frame.payload), **secretly)
        return frame._replace(payload=config.pack())

    def hide_the_change(frame):
        if frame.type != lib.CX_MESSAGE_REPLY or frame.payload[2] != lib.CX_COMMAND_START:
            return frame
        return frame._replace(payload=frame.payload[: -len(asked[0])] + asked[0])

    settings = preset(window=200, hop=100, highpass=0, lowpass=0)
    report = verified(meddled(hide_the_change, change_the_order), eeg_like(random), settings)
    assert not report.ok
    assert getattr(report, counter) > 0
    with pytest.raises(cortexity.LinkError, match="other settings"):
        verified(meddled(None, change_the_order), eeg_like(random), settings)


@pytest.mark.parametrize(
    ("frame_type", "words"),
    [(WINDOWS, "1 windows are missing"), (SAMPLES, "came without their samples")],
)
def test_a_device_that_leaves_something_out_fails(frame_type, words, random):
    device = meddled(on_nth(frame_type, 3, lambda frame: frame._replace(type=0xB0)))
    assert words in verified(device, eeg_like(random)).failures[0]


@pytest.mark.parametrize("hop", [250, 333])
@pytest.mark.parametrize(
    ("change", "mismatches"), [(lambda frame: frame, 0), (flip(12), 1), (flip(20), 1)]
)
def test_looking_ahead_takes_no_checkpoint_on_trust(monkeypatch, random, hop, change, mismatches):
    foreseen = []

    def noting(*arguments):
        found = foresee(*arguments)
        foreseen.extend(found.values())
        return found

    monkeypatch.setattr("cortexity.proof._verifier.foresee", noting)
    monkeypatch.setattr("cortexity.proof._follow._BATCH_S", math.inf)
    monkeypatch.setattr("cortexity.proof._follow._FAST_BATCH_S", math.inf)
    data = random.integers(-50, 50, (4, 18_000))
    recording = cortexity.Recording(data=data, rate=250, channels=list("abcd"))
    device = meddled(on_nth(lib.CX_MESSAGE_CHECKPOINT, 5, change))
    report = verified(device, recording, preset(window=500, hop=hop, notch=50))
    assert len(foreseen) == 4
    assert sum(map(len, foreseen)) <= 4 + mismatches  # all the rest were used
    assert (report.ok, report.filter_mismatches) == (not mismatches, mismatches)


def test_proving_nothing_is_no_pass(random):
    flat = eeg_like(random)
    flat.data[:] = 0
    for recording, settings, words in [
        (flat, SHORT, "no window had a value (flat"),
        (eeg_like(random, samples=199), SHORT, "no whole window of 200"),
        (eeg_like(random), preset(send="windows"), "both samples and windows"),
    ]:
        report = verified(meddled(), recording, settings)
        assert not report.ok
        assert words in report.failures[0]


def test_an_endless_stream_is_refused():
    with pytest.raises(ValueError, match="no end"):
        cortexity.verify(meddled())


def test_every_bonn_segment(bonn_files):
    with cortexity.connect("sim", speed=math.inf) as device:
        for file in bonn_files:
            report = verified(device, cortexity.read(file, rate=173.61), preset())
            assert (report.ok, report.samples, report.windows_with_values) == (True, 4097, 3), file
            assert report.lz_mismatches == 0
            assert report.higuchi_max_error <= 1e-4


def test_the_median_error_of_a_long_run_is_from_all_of_it():
    errors = ErrorSample(kept=2000)
    for error in range(100_000):
        errors.add(error)
        if error == 1000:
            assert errors.summary() == {"median": 500, "max": 1000}
    assert errors.summary() == {"median": pytest.approx(50_000, rel=0.05), "max": 99_999}
    assert len(errors._sample) == 2000
