import json
import math
import shutil

import numpy as np
import pytest
from scipy.signal import resample_poly

import cortexity
from cortexity import Recording, analyze, preset
from cortexity.cli import main
from cortexity.measures._depth_model import SHIPPED
from cortexity.testing import measure
from support import eeg
from support.blanking import ratios_in_blanking
from support.tools import ROOT


@pytest.fixture(scope="module")
def surgery(recordings):
    """Twenty minutes: awake, induction, and anaesthesia."""
    return cortexity.read(recordings / "anaesthesia/case17.edf").data[0, : 1200 * 125]


def column(name, data, rate=125, **options):
    signal = Recording(data=[data], rate=rate, channels=["Fp1"])
    return analyze(signal, measures=name, **{"window": "8s", "hop": "4s"} | options)[name]


def bursts(random, share, noise_uv, rate=250, seconds=120):
    quiet = np.arange(seconds * rate) / rate % 8 < 8 * share
    return random.normal(0, 1, len(quiet)) * np.where(quiet, noise_uv, 40)


def test_the_shipped_model_is_the_fit_and_holds_on_unseen_patients(
    recordings, surgery, tmp_path, capsys
):
    assert main(["fit-depth", str(recordings / "anaesthesia"), "--json"]) == 0
    fit = json.loads(capsys.readouterr().out)
    # The shipped weights are the first release's, whose fit also had the windows with interference.
    (refit := tmp_path / "refit.json").write_text(json.dumps(fit["model"]))
    again = column("depth", surgery, options={"depth": {"model": str(refit)}})
    assert again == pytest.approx(column("depth", surgery), abs=0.5, nan_ok=True)
    assert len(fit["cases"]) == 12
    assert fit["median_correlation"] >= 0.90
    assert fit["area_under_roc"] >= 0.98
    assert min(case["coverage"] for case in fit["cases"]) >= 0.85


def test_the_device_follows_bis_and_float64(recordings):
    case = cortexity.read(recordings / "anaesthesia/case05.edf")
    with cortexity.connect("sim") as device:
        windows = measure(device, case, preset(measures="depth"))
    depth, table = np.array([w.values["depth"] for w in windows]), analyze(case, measures="depth")
    assert depth == pytest.approx(table["depth"], abs=2, nan_ok=True)  # LZ counts can flip
    assert np.nanmedian(abs(depth - table["depth"])) < 0.3
    assert (np.isnan(table["depth"]) == (table["flags"] != "")).all()
    bis = np.genfromtxt(recordings / "anaesthesia/case05-bis.csv", delimiter=",", skip_header=1)
    pairs = np.array([depth, np.interp(table["start_s"] + 16, *bis.T)])
    assert np.corrcoef(pairs[:, np.isfinite(pairs).all(axis=0)])[0, 1] > 0.9


def test_it_is_causal(surgery):
    whole, part = column("depth", surgery), column("depth", surgery[: 400 * 125])
    assert part == pytest.approx(whole[: len(part)], abs=1e-9, nan_ok=True)


def test_another_rate_or_a_higher_gain_changes_little(surgery):
    usual = column("depth", surgery)
    assert np.nanmax(usual) - np.nanmin(usual) > 40
    assert np.nanmedian(abs(column("depth", resample_poly(surgery, 2, 1), 250) - usual)) < 2
    assert np.nanmedian(abs(column("depth", 3 * surgery) - usual)) < 0.01


def test_it_says_what_it_does_about_rate_and_unit(random):
    signal = Recording(data=[random.normal(0, 20, 2000)], rate=250, channels=["a"], units=[""])
    notices = " ".join(analyze(signal, measures="depth").parameters["files"][0]["notices"])
    assert "resamples each window from 250 Hz to 125 Hz" in notices
    assert "takes it for µV" in notices


def test_old_values_fade_during_a_long_gap(surgery):
    awake, asleep = surgery[100 * 125 : 200 * 125], surgery[1000 * 125 : 1100 * 125]
    resumed = column("depth", np.concatenate([awake, np.full(400 * 125, np.nan), asleep]))
    fresh = column("depth", asleep)
    assert resumed[-len(fresh) :] == pytest.approx(fresh, abs=0.01, nan_ok=True)


@pytest.mark.parametrize("share", [0.25, 0.5, 0.9, 1])
def test_suppression_is_the_quiet_share_and_holds_depth_down(random, share):
    signal = bursts(random, share, 1)
    assert np.nanmean(column("suppression", signal, 250)) == pytest.approx(share, abs=0.03)
    ceiling = max(100 - 187.5 * (share - 0.1), 50 * (1 - share))
    assert column("depth", signal, 250)[-1] == pytest.approx(ceiling, abs=6)


@pytest.mark.parametrize("noise_uv", [0, 0.14])  # blanking; an ADS1299's shorted input
def test_silence_is_not_suppression(random, noise_uv):
    signal = bursts(random, 0.5, noise_uv)
    assert np.isnan(column("suppression", signal, 250)).all()
    assert np.isnan(column("depth", signal, 250)).all()


@pytest.mark.parametrize("case", ["case01", "case07", "case13"])
@pytest.mark.parametrize("window_s", [4, 16])
def test_a_real_monitors_blanking_is_not_suppression(recordings, case, window_s):
    ratios = ratios_in_blanking(recordings / f"anaesthesia/{case}.edf", window_s)
    assert len(ratios) >= 4
    assert np.isnan(np.concatenate(ratios)).all()


def spoiled(random, trouble, rate, brain_uv):
    time = np.arange(60 * rate) / rate
    added = {
        "drift": 30_000 + 70 * time,
        "sway": 15 * eeg.sine(time, 0.2),
        "noise": eeg.noise(random, 60, rate, 0.9 * (rate / 100) ** 0.5, top=1000),
        "heartbeat": 20 * eeg.heartbeat(time),
        "large heartbeat": 150 * eeg.heartbeat(time, 110),
        "wrong samples": 400 * eeg.clicks(time, rate),
        "hum at 50": 8 * eeg.sine(time, 50.03),
        "hum at 60": 30 * eeg.sine(time, 60),
        "impedance": 40 * eeg.sine(time, 31.25),
        "square wave": 50 * np.sign(eeg.sine(time, 0.977)),
    }[trouble]
    clean = eeg.noise(random, 60, rate, brain_uv, top=12)
    return clean, clean + added


MILD = ["drift", "sway", "noise", "heartbeat"]
SEVERE = ["large heartbeat", "wrong samples", "hum at 50", "hum at 60", "impedance", "square wave"]


@pytest.mark.parametrize("rate", [100, 250])
@pytest.mark.parametrize("trouble", MILD + SEVERE)
@pytest.mark.parametrize("brain_uv", [0.7, 12], ids=["suppressed", "anaesthetised"])
def test_the_right_value_or_none(random, trouble, rate, brain_uv):
    clean, dirty = spoiled(random, trouble, rate, brain_uv)
    settings = preset(measures="depth", window=8 * rate, hop=4 * rate)
    with cortexity.connect("sim") as device:
        last = measure(device, eeg.recording(dirty, rate), settings)[-1]
    for name, bound in (("suppression", 0.2), ("depth", 12)):
        found = [last.values[name], column(name, dirty, rate)[-1]]
        if trouble in MILD or not np.isnan(found).all():
            assert found == pytest.approx([column(name, clean, rate)[-1]] * 2, abs=bound)


def test_noise_does_not_hide_suppression_between_bursts(random):
    quiet = np.arange(120 * 250) / 250 % 20 > 3
    signal = eeg.noise(random, 120, 250, 30) * ~quiet + eeg.noise(random, 120, 250, 3, top=70)
    assert np.nanmean(column("suppression", signal, 250)) == pytest.approx(0.85, abs=0.08)


@pytest.mark.parametrize("top", [12, 30, 70])
def test_low_voltage_waking_is_not_suppression(random, top):
    assert column("suppression", eeg.noise(random, 120, 250, 4.5, top), 250).mean() < 0.05


@pytest.mark.parametrize(("rate", "mains"), [(100, 60), (100, 50), (110, 60)])
def test_the_notch_follows_folded_hum(random, rate, mains):
    clean = eeg.noise(random, 60, rate, 12)
    dirty = clean + 10 * eeg.sine(np.arange(len(clean)) / rate + 0.004, mains)
    settings = preset(measures="depth", window=8 * rate, hop=4 * rate, notch=mains)
    with cortexity.connect("sim") as device:
        last = measure(device, eeg.recording(dirty, rate), settings)[-1]
    found = [last.values["depth"], column("depth", dirty, rate, notch=mains)[-1]]
    assert found == pytest.approx([column("depth", clean, rate)[-1]] * 2, abs=3)


def test_only_eeg_has_a_depth_unless_it_is_named(random):
    signal = eeg.recording([eeg.noise(random, 30, 250, 12)] * 2, 250, channels=["Fp1", "EOG left"])
    table = analyze(signal, measures="depth")
    assert np.isnan(table["depth"]).reshape(2, -1).all(axis=1).tolist() == [False, True]
    assert analyze(signal, measures="depth", channels=["EOG left"])["depth"][-1] > 0
    with cortexity.connect("sim") as device:
        brain, eye = measure(device, signal, preset(measures="depth"))[-2:]
    assert brain.values["depth"] > 0
    assert math.isnan(eye.values["depth"])


def test_real_suppression_is_found(recordings):
    table = analyze(recordings / "anaesthesia/case21.edf", measures="suppression")
    light, deep = (table["suppression"][abs(table["start_s"] - at) < 200] for at in (1000, 6600))
    assert np.nanmean(light) < 0.01 < 0.1 < np.nanmean(deep)


def test_a_refit_is_used_by_host_and_device(recordings, tmp_path, capsys):
    for case in ("case01", "case05", "case13"):
        shutil.copy(recordings / f"anaesthesia/{case}.edf", tmp_path)
        bis = np.genfromtxt(recordings / f"anaesthesia/{case}-bis.csv", delimiter=",")[1:]
        rows = [f"{t:g};{'' if math.isnan(v) else 100 - v}".replace(".", ",") for t, v in bis]
        (tmp_path / f"{case}-sleep.csv").write_text("\n".join(["end_s;sleep", *rows]))
    model = tmp_path / "model.json"
    command = ["fit-depth", str(tmp_path), "--target", "sleep", "-o", str(model)]
    assert (main(command), main(command)) == (0, 2)
    assert "--overwrite" in capsys.readouterr().err
    case = cortexity.read(tmp_path / "case05.edf")
    usual = analyze(case, measures="depth")["depth"]
    refitted = analyze(case, measures="depth", options={"depth": {"model": str(model)}})["depth"]
    assert np.nanmedian(abs(100 - refitted - usual)) < 8
    with cortexity.connect("sim") as device:
        windows = measure(device, case, preset(measures="depth", depth_model=model))
    assert [w.values["depth"] for w in windows] == pytest.approx(refitted, abs=1.5, nan_ok=True)


def test_the_first_format_of_a_model_still_loads(random):
    options = {"depth": {"model": str(ROOT / "tests/models/depth-1.json")}}
    assert column("depth", random.normal(0, 20, 2000), options=options)[-1] == pytest.approx(42)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "its version is 2"),
        ({"smoothing_s": 0}, "smoothing_s is 0"),
        ({"weights": {}}, "it lacks 'constant'"),
        (
            {"weights": dict.fromkeys(json.loads(SHIPPED.read_text())["weights"], math.nan)},
            "is nan",
        ),
    ],
)
def test_a_bad_model_is_refused(change, message, tmp_path):
    (model := tmp_path / "m.json").write_text(json.dumps(json.loads(SHIPPED.read_text()) | change))
    with pytest.raises(ValueError, match=message):
        column("depth", np.arange(2000), options={"depth": {"model": str(model)}})
