"""What the verdict covers, and when a stream that agrees with numpy is still not OK."""

import dataclasses
import json
import math
from pathlib import Path

import numpy as np
import pytest

import cortexity
from cortexity import Table, preset
from cortexity.measures import _descriptors
from cortexity.native import lib
from cortexity.proof._verdict import percent
from cortexity.proof._verifier import Verifier
from support.links import flip, meddled, on_nth
from support.signals import eeg_like

SHORT = preset(window=200, hop=100)
SPOTS = preset(window=200, hop=100, send="windows", prove_every=10)


def lossy(random):
    device = meddled(on_nth(lib.CX_MESSAGE_SAMPLES, 12, lambda frame: None))
    device.play(eeg_like(random, 2, 5000), SHORT)
    return device


def test_loss_is_stated_and_fails_only_past_the_limit(random):
    report = cortexity.verify(lossy(random))
    assert (report.ok, report.samples_lost, report.samples_arrived) == (True, 70, 0.986)
    assert report.windows_proved == report.windows_verified / 98 < 0.95
    assert report.unchecked == [
        f"the values of {98 - report.windows_verified} windows whose samples are not all known"
    ]
    assert cortexity.verify(lossy(random), max_loss=0.5).ok
    [failure] = cortexity.verify(lossy(random), max_loss=0.02).failures
    assert "of the windows were lost or went unproved, more than the 2 % allowed" in failure
    assert "1.40 % of the samples" in cortexity.verify(lossy(random), max_loss=0).failures[0]


def test_a_share_is_never_rounded_to_all_or_none():
    assert [percent(share) for share in (0, 1e-9, 1 - 1e-9, 1)] == [
        "0 %",
        "0.01 %",
        "99.99 %",
        "100 %",
    ]


def recorded(duration, seconds):
    with cortexity.connect("sim", speed=math.inf) as device:
        device.start(SHORT, duration=duration)
        with cortexity.record(device, "a.cxr", overwrite=True):
            next(block for block in device.samples() if block.end > 250 * seconds)


def test_a_recording_that_ends_early_or_was_not_closed_fails(command, folder):
    def failures():
        status, out, _ = command("verify", "a.cxr", "--json")
        found = json.loads(out)["failures"]
        assert status == bool(found)
        return " ".join(found)

    recorded(None, 4)
    assert failures() == ""
    Path("a.cxr").write_bytes(Path("a.cxr").read_bytes()[:-40])
    assert "was not closed" in failures()
    recorded(3600, 4)
    assert "ends early, after 4" in failures()
    report = json.loads(command("verify", "a.cxr", "--json")[1])
    assert 0.001 < report["windows_proved"] < report["samples_arrived"] < 0.01


def test_a_measure_without_a_model_fails(monkeypatch, random):
    device = meddled()
    device.play(eeg_like(random), SHORT)
    monkeypatch.setattr(_descriptors.MEASURES["higuchi"].twin, "expect", lambda *_: {})
    assert "numpy gives nan" in cortexity.verify(device).failures[0]

    description = device.stream._description
    newer = dataclasses.replace(description.config, measures=1 << 30)
    description = dataclasses.replace(description, config=newer)
    verifier = Verifier(dataclasses.replace(device.stream, _description=description))
    assert "no model of the measure with bit 30" in verifier.proof.failures[0]


def test_the_descriptors_are_those_of_the_core():
    assert meddled().identity.measures == _descriptors.mask_of(_descriptors.MEASURES)


def test_spot_checks_prove_one_window_in_so_many_and_say_so(random):
    device, recording = meddled(), eeg_like(random, 2, 5100)
    recording.data[:, 2050:2070] = recording.data[:, 2500:2700] = np.nan
    device.play(recording, SPOTS)
    report = cortexity.verify(device)
    assert (report.ok, report.samples_arrived, report.windows) == (True, None, 100)
    assert report.windows_verified == 2 * (5 + 1)  # and one that lies within a gap
    assert "long memory" in report.unchecked[1]


def test_a_spot_check_catches_a_wrong_value(random):
    device = meddled(on_nth(lib.CX_MESSAGE_WINDOWS, 20, flip(18)))
    device.play(eeg_like(random, 2, 5100), SPOTS)
    assert cortexity.verify(device).lz_mismatches == 1


def test_spot_checks_take_a_small_share_of_the_raw_bytes(command, folder):
    options = ["--send", "windows", "--prove-every", 50, "--channels", 8, "--duration", 600]
    assert command("monitor", "sim", *options, "--record", "a.cxr")[0] == 0
    assert Path("a.cxr").stat().st_size < 0.06 * 600 * 250 * 8 * 3
    assert command("verify", "a.cxr")[0] == 0


def test_the_devices_values_are_exported_as_analyze_lays_them_out(command, folder):
    assert command("monitor", "sim", "--duration", 30, "--channels", 2, "--record", "a.cxr")[0] == 0
    assert command("export", "a.cxr", "a.csv", "--windows")[0] == 0
    own, analysed = Table.load("a.csv"), cortexity.analyze("a.cxr")
    assert list(own) == list(analysed)
    for name in ("file", "channel", "start_s", "flags"):
        assert own[name].tolist() == analysed[name].tolist()
    np.testing.assert_allclose(own["higuchi"], analysed["higuchi"], atol=1e-3)


@pytest.mark.parametrize(
    ("send", "arguments", "said"),
    [
        ("windows", ["a.csv"], None),
        ("windows", ["a.tsv"], None),
        ("windows", ["a.edf"], "holds results but no samples"),
        ("samples", ["a.csv", "--windows"], "holds no results"),
        ("both", ["a.edf", "--windows"], "must end in one of: .csv, .parquet"),
    ],
)
def test_exporting_what_a_recording_has_or_lacks(command, folder, send, arguments, said):
    assert command("monitor", "sim", "--duration", 9, "--send", send, "--record", "a.cxr")[0] == 0
    status, _, err = command("export", "a.cxr", *arguments)
    assert (status, Path(arguments[0]).exists()) == ((2, False) if said else (0, True))
    assert (said or "") in err
