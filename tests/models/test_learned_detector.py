import dataclasses
import json
import math

import numpy as np
import pytest

import cortexity
from cortexity import Detector, Rule, Seizure, SeizureModel, Trigger, detect, preset
from cortexity.native import lib
from cortexity.testing import assert_agrees
from support import eeg, links

LEARNED = SeizureModel.load()


def spans(found):
    return [event[:2] for event in found.events]


def near(onset):
    return [(pytest.approx(onset, abs=2), pytest.approx(20, abs=6))]


@pytest.mark.parametrize(("rate", "gain"), [(100, 1), (173.61, 1e-6), (250, 300), (1000, 1)])
def test_any_rate_and_gain(random, rate, gain):
    signal = eeg.recording(gain * eeg.with_seizure(random, rate), rate, units=[""])
    assert spans(detect(signal)) == near(60)


def test_it_is_ready_after_half_a_minute(random):
    found = detect(eeg.recording(eeg.with_seizure(random, onset=31, seconds=60), 128))
    assert spans(found) == near(31)
    assert found.watched_s == pytest.approx(30, abs=2)
    with pytest.raises(ValueError, match="takes the first 30 s"):
        detect(eeg.recording(eeg.noise(random, 29, 128, 15), 128))


def test_a_sixth_of_the_channels_must_agree(random):
    data = eeg.with_seizure(random, channels=32, onset=1000)
    data[:5] = eeg.with_seizure(random, channels=5)
    assert detect(eeg.recording(data, 128)).events == []
    data[5] = eeg.with_seizure(random)
    assert spans(detect(eeg.recording(data, 128))) == near(60)


@pytest.mark.parametrize("rate", [100, 250])
@pytest.mark.parametrize(
    "trouble", ["hum", "impedance", "heartbeat", "clicks", "drift", "clipping"]
)
def test_artefacts_raise_nothing(random, rate, trouble):
    time, calm = np.arange(100 * rate) / rate, eeg.noise(random, 100, rate, 15)
    added = {
        "hum": 200 * eeg.sine(time, 60) + 500 * eeg.sine(time, 50),
        "impedance": 1000 * eeg.sine(time, 31.25),
        "heartbeat": 150 * eeg.heartbeat(time),
        "clicks": 3000 * eeg.clicks(time, rate),
        "drift": 170 * (time - 50) + 300 * eeg.sine(time, 0.2),
        "clipping": (40 * calm).clip(-400, 400) - calm,
    }[trouble]
    assert detect(eeg.recording(calm + (time > 50) * added, rate)).events == []


@pytest.mark.parametrize("rate", [100, 250, 500])
@pytest.mark.parametrize(("hertz", "size"), [(0.977, 100), (0.977, 1875), (1.95, 1875), (7.8, 300)])
def test_a_test_signal_is_no_seizure_and_is_not_watched(random, rate, hertz, size):
    time = np.arange(120 * rate) / rate
    test_signal = size * eeg.square(time, hertz) * ((time > 50) & (time < 90))
    found = detect(eeg.recording(eeg.noise(random, 120, rate, 10) + test_signal, rate))
    assert found.events == []
    assert found.watched_s == pytest.approx(50, abs=5)


@pytest.mark.parametrize("detector", [LEARNED, Detector(baseline_s=40)])
def test_muscle_neither_raises_nor_vetoes_an_alarm(random, detector):
    calm, ictal = eeg.with_seizure(random, onset=1000), eeg.with_seizure(random)
    settings = preset(window=256, hop=128, detector=detector, measures="depth")
    for brain, muscle, alarms in ((calm, ictal, 0), (ictal, calm, 1)):
        signal = eeg.recording(np.vstack([brain, *[muscle] * 6]), 128, kinds=["eeg", *["emg"] * 6])
        assert len(detect(signal, detector=detector).events) == alarms
        with cortexity.connect("sim") as device:
            assert len(assert_agrees(device, signal, settings).seizures) == alarms


def test_a_monitored_file_keeps_its_kinds(random, folder, command):
    eeg.save(folder / "night", eeg.with_seizure(random)[0], 128, [])
    for kind, alarms in (("eeg", 1), ("emg", 0)):
        out = command("monitor", "night.edf", "--detect", "--kinds", kind, "--speed=max", "--json")[
            1
        ]
        assert len(json.loads(out)["seizures"]) == alarms


def test_a_channel_that_is_named_is_searched(random):
    signal = eeg.recording(eeg.with_seizure(random), 128, channels=["EMG chin"])
    assert spans(detect(signal, channels=["EMG chin"])) == near(60)
    with pytest.raises(ValueError, match="no channel is EEG"):
        detect(signal)


def test_it_is_proved_on_a_grid_of_its_own_and_moves_the_pin(random):
    data = eeg.with_seizure(random, 250, channels=2)
    data[0, 40 * 250 : 43 * 250] = 7
    settings = preset(detector=LEARNED, rule=Rule(measure="seizure"))
    with cortexity.connect("sim") as device:
        assert len(assert_agrees(device, eeg.recording(data, 250), settings).seizures) == 1
        device.play(eeg.recording(data, 250), settings)
        events = list(device)
    alarms, pin = ([e.index for e in events if isinstance(e, kind)] for kind in (Seizure, Trigger))
    assert alarms == pin
    assert len(pin) == 2


def test_another_stream_can_follow_one_whose_measures_need_blocks():
    rule = Rule(measure="seizure")
    settings = preset(window=500, hop=250, measures="relative_powers", detector=LEARNED, rule=rule)
    with cortexity.connect("sim", speed=math.inf) as device:
        for each in (settings, preset()):
            device.start(each, duration=10)
            assert cortexity.verify(device).ok


def test_a_wrong_score_fails_the_proof(random):
    with links.meddled(links.on_nth(lib.CX_MESSAGE_WINDOWS, 40, links.flip(-4))) as device:
        settings = preset(window=256, hop=128, measures=(), detector=LEARNED)
        with pytest.raises(AssertionError, match="seizure_score is"):
            assert_agrees(device, eeg.recording(eeg.with_seizure(random), 128), settings)


def test_the_proof_goes_on_after_a_lost_window(random):
    with links.meddled(links.on_nth(lib.CX_MESSAGE_WINDOWS, 33, lambda frame: b"")) as device:
        settings = preset(window=256, hop=128, measures=(), detector=LEARNED)
        device.play(eeg.recording(eeg.with_seizure(random), 128), settings)
        report = cortexity.verify(device)
    assert (report.windows_lost, report.failures, len(report.seizures)) == (1, [], 1)


def test_the_rule_stands_in_where_the_model_cannot_run(random):
    found = detect(eeg.recording(eeg.with_seizure(random, 64, seconds=150, onset=100), 64))
    assert spans(found) == near(100)
    assert "needs a rate of 100 Hz, so the amplitude rule is used" in " ".join(found.notices)
    with cortexity.connect("sim") as device:
        device.identity = dataclasses.replace(device.identity, tags=0)
        stream = device.start(preset(detector=LEARNED))
    assert "lacks the learned detector" in " ".join(stream.notices)
    assert "line_length" in stream.measures


def test_a_fit_finds_seizures_that_the_shipped_model_does_not(random, folder, command):
    time = np.arange(120 * 128) / 128
    for name in ("rat1_a", "rat1_b", "rat2", "rat3"):
        seizure = ((time > 70) & (time < 100)) * 60 * eeg.sine(time, 13)
        eeg.save(folder / name, eeg.noise(random, 120, 128, 15) + seizure, 128, [(70, 30, "sz")])
    status, out, _ = command("fit-detector", folder, "-o", "rats.json", "--json")
    fit = json.loads(out)
    assert (status, list(fit["subjects"])) == (0, ["rat1", "rat2", "rat3"])
    assert (fit["score"]["found"], fit["score"]["false_alarms"]) == (4, 0)
    assert detect("rat2.edf").events == []
    [event] = detect("rat2.edf", model="rats.json").events
    assert event.alarm_s - 70 == pytest.approx(fit["subjects"]["rat2"]["delays_s"][0], abs=1)
    monitored = command("monitor", "rat2.edf", "--model", "rats.json", "--speed", "max", "--json")
    assert [each["onset_s"] for each in json.loads(monitored[1])["seizures"]] == [event.onset_s]
    assert "rat1  2 of 2" in command("fit-detector", folder)[1]
    assert (
        "tell them apart with --subject" in command("fit-detector", folder, "--subject", "rat")[2]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "its version is 2"),
        ({"format": "cortexity state model"}, "its format is"),
        ({"bias": 0.5}, "must be whole"),
        ({"weights": []}, "is not a seizure model"),
    ],
)
def test_a_bad_model_is_refused(change, message, tmp_path):
    (path := tmp_path / "m.json").write_text(json.dumps(json.loads(LEARNED.as_json()) | change))
    with pytest.raises(ValueError, match=message):
        SeizureModel.load(path)
