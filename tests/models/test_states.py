import csv
import json

import numpy as np
import pytest

import cortexity
from cortexity import Flag, Rule, Trigger, analyze, fit_states, plots, preset
from cortexity.measures._descriptors import CHOICES
from cortexity.testing import measure
from support import eeg

RATE = 250
TOPS = {"W": 30, "REM": 8, "N3": 2.5}
NIGHT = ["W", "W", "REM", "N3", "N3", "REM", "W", "N3", "REM"]


def night(random, gain=1, epoch_s=10):
    return gain * np.concatenate([eeg.noise(random, epoch_s, RATE, 20, TOPS[s]) for s in NIGHT])


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("nights"), np.random.default_rng(1)
    events = [(10 * number, 10, state) for number, state in enumerate(NIGHT)]
    for number, gain in enumerate((0.3, 1, 3), 1):
        eeg.save(folder / f"sleeper{number}", night(random, gain), RATE, events)
    return folder


@pytest.fixture(scope="module")
def model(nights):
    fit_states(nights, classes=list(TOPS), epoch="10s").model.save(path := nights / "states.json")
    return str(path)


def test_the_fit_is_tested_on_each_sleeper_in_turn(nights, command):
    arguments = "fit-states", nights, "--classes", "W,N3", "--epoch", "10s"
    fit = json.loads(command(*arguments, "--json")[1])
    assert (fit["kappa"], fit["confusion"]) == (1, [[6, 0], [0, 9]])  # the first epoch is settling
    assert "Cohen's kappa 1.000" in command(*arguments)[1]
    assert "labels: N3, REM, W" in command("fit-states", nights, "--classes", "W,N2")[2]


def test_a_sleeper_is_not_in_the_fit_that_scores_them(random, tmp_path):
    for number, names in enumerate([{"W": "W", "N3": "N3"}] * 3 + [{"W": "N3", "N3": "W"}]):
        events = [(10 * n, 10, names.get(state, "other")) for n, state in enumerate(NIGHT)]
        eeg.save(tmp_path / f"s{number}", night(random), RATE, events)
    fit = fit_states(tmp_path, classes="W,N3", epoch=10)
    assert fit.subjects["s3"].accuracy == 0
    assert fit.kappa == pytest.approx((fit.accuracy - 0.5) / 0.5, abs=0.05)


def test_analyze_names_each_epoch_unless_it_is_flagged(random, model):
    data = night(random, gain=0.01)
    data[45 * RATE] = np.nan
    signal = eeg.recording([data, data], RATE, channels=["Cz", "ECG"])
    table = analyze(signal, measures="state", options={"state": {"model": model}})
    assert table.where(channel="Cz")["state"].tolist() == ["", *NIGHT[1:4], "", *NIGHT[5:]]
    assert table.where(channel="Cz")["start_s"].tolist() == list(range(0, 90, 10))
    assert set(table.where(channel="ECG")["state"]) == {""}
    with pytest.raises(ValueError, match="the model's epoch is 10 s"):
        analyze(signal, measures="state", window="8s", options={"state": {"model": model}})
    with pytest.raises(ValueError, match="fit-states"):
        analyze(signal, measures="state")


def deep_sleep_with(trouble, random, rate):
    time = np.arange(50 * rate) / rate
    added = {
        "hum": 100 * eeg.sine(time, 60),
        "impedance": 30 * eeg.sine(time, 31.25),
        "test signal": 100 * eeg.square(time, 0.977),
        "heartbeat": 300 * eeg.heartbeat(time),
        "clicks": 300 * eeg.clicks(time, rate),
        "a click": 300 * (time % 10 == 5),
    }[trouble]
    return eeg.recording(eeg.noise(random, 50, rate, 20, TOPS["N3"]) + added, rate)


@pytest.mark.parametrize(
    ("trouble", "rate", "state"),
    [
        ("hum", 100, None),  # it is folded to 40 Hz
        ("hum", 250, "N3"),
        ("impedance", 250, None),
        ("test signal", 250, None),
        ("heartbeat", 250, None),
        ("clicks", 100, None),
        ("a click", 100, "N3"),
    ],
)
def test_interference_gives_the_right_state_or_a_flag(random, model, trouble, rate, state):
    signal = deep_sleep_with(trouble, random, rate)
    table = analyze(signal, measures="state", options={"state": {"model": model}})[1:]
    assert set(table["state"]) == {state or ""}
    assert set(table["flags"]) == {"" if state else "undefined:state"}
    with cortexity.connect("sim") as device:
        windows = measure(device, signal, preset(measures="state", state_model=model))
    epochs = [window for window in windows if "state" in window.values][1:]
    assert {(w.state, w.flags) for w in epochs} == {(state, 0 if state else Flag.UNDEFINED)}


def test_a_device_gives_the_same_and_a_rule_follows_a_class(random, model):
    signal = eeg.recording(night(random), RATE)
    settings = preset(measures="state", state_model=model, rule=Rule(measure="state", equals="REM"))
    with cortexity.connect("sim") as device:
        windows = measure(device, signal, settings)
        assert [w.state for w in windows if "state" in w.values] == [None, *NIGHT[1:]]
        device.play(signal, settings)
        pin = [(e.index / RATE, e.level) for e in device if isinstance(e, Trigger)]
    assert pin == [(30, True), (40, False), (60, True), (70, False), (90, True)]


def test_a_recording_keeps_the_names(nights, model, folder, command):
    options = "--measures", "state", "--state-model", model, "--record", "n.cxr"
    assert command("monitor", nights / "sleeper2.edf", *options, "--speed", "max")[0] == 0
    assert command("verify", "n.cxr")[0] == 0
    assert command("export", "n.cxr", "n.csv", "--windows")[0] == 0
    with (folder / "n.csv").open() as file:
        assert [row["state"] for row in csv.DictReader(file) if row["state"]] == NIGHT[1:]


def test_a_report_has_a_hypnogram_and_the_time_in_each_state(nights, model, folder, command):
    options = "--measures", "state,lz", "--state-model", model
    assert command("report", nights / "sleeper2.edf", "-o", "night.html", *options)[0] == 0
    page = (folder / "night.html").read_text()
    assert "W 20 s; REM 30 s; N3 30 s; none 10 s" in page
    table = analyze(nights / "sleeper2.edf", measures="state", options={"state": {"model": model}})
    ax = plots.trend(table, "state")
    assert [label.get_text() for label in ax.get_yticklabels()] == list(TOPS)
    assert ax.lines[0].get_ydata()[2:8].tolist() == [0, 0, 1, 1, 2, 2]


def test_every_measure_at_once_fits_a_device(random, model):
    settings = preset(measures=CHOICES, state_model=model)
    with cortexity.connect("sim") as device:
        windows = measure(device, eeg.recording(night(random), RATE), settings)
    given = {name for w in windows for name, value in w.values.items() if np.isfinite(value)}
    assert given == set(device.stream.measures)
