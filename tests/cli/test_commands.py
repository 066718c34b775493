import json

import numpy as np
import pytest

import cortexity
from cortexity.cli import main
from cortexity.files.cxr._journal import MAGIC
from cortexity.link._frames import Splitter
from cortexity.native import BEST_PATH, PATH_NAMES, lib
from cortexity.settings._settings import PRESETS


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch, random):
    monkeypatch.chdir(tmp_path)
    np.savetxt(
        "eeg.txt", random.integers(-99, 99, (4200, 2)), "%d", header="a \x1b[2Jb", comments=""
    )

    def call(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return call


@pytest.mark.parametrize("command", ["verify", "monitor", "verify sim --input"])
def test_only_the_chosen_variable_and_channels_are_read(cli, command, random, monkeypatch):
    matrices = {"big": np.zeros((9, 5000)), "small": random.integers(-99, 99, (8, 2000))}
    pytest.importorskip("scipy.io").savemat("two.mat", matrices | {"fs": 250})
    monkeypatch.setattr("cortexity.files._recording.MAX_VALUES", 4000)
    status, out, _ = cli(f"{command} two.mat --variable small --channels 7,2 --json")
    assert (status, json.loads(out)["samples"], json.loads(out)["windows"]) == (0, 2000, 2)
    assert cli(f"{command} two.mat --variable small")[0] == 0  # a file is not held in memory
    assert "sim is no file" in cli("verify sim --variable small")[2]


def test_demo_is_labelled_synthetic_and_passes_through_every_state(cli):
    status, out, _ = cli("demo --channels 1")
    assert status == 0
    for words in ("SYNTHETIC", "(waking)", "(anaesthesia)", "(burst suppression)", "(seizure)"):
        assert words in out
    assert "\x1b" not in out


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    "command",
    ["demo --duration 33", "verify sim", "verify eeg.txt --rate 100", "monitor eeg.txt --rate 100"],
)
def test_json_is_all_of_standard_output(cli, command, preset):
    status, out, _ = cli(f"{command} --preset {preset} --channels 2 --json")
    report = json.loads(out)
    assert (status, report["ok"], report["samples_lost"], report["lz_mismatches"]) == (
        0,
        True,
        0,
        0,
    )
    assert report["window"] == cortexity.preset(preset).window
    assert report["windows_verified"] == report["windows"] > 0
    assert report["windows"] == 2 * ((report["samples"] - report["window"]) // report["hop"] + 1)
    assert report["higuchi_max_error"] <= 1e-4
    assert report["synthetic"] == ("eeg.txt" not in command)


def test_a_file_keeps_its_rate_with_a_notice(cli):
    _, out, err = cli("verify eeg.txt --rate 125 --window 4s --hop 250 --channels 2, --json")
    report = json.loads(out)
    assert (report["rate"], report["window"], report["hop"]) == (125, 500, 250)
    assert report["channels"] == ["\x1b[2Jb"]
    assert "70 Hz low-pass is left out" in err


def test_a_label_cannot_steer_the_terminal(cli):
    _, out, err = cli("monitor eeg.txt --rate 250")
    assert "?[2Jb" in out
    assert "\x1b" not in out + err


def test_a_recording_with_a_wrong_result_fails(cli, tmp_path):
    assert cli("demo --duration 20 --record a.cxr")[0] == cli("verify a.cxr")[0] == 0
    frames = Splitter(2**20).feed((tmp_path / "a.cxr").read_bytes()[len(MAGIC) :])
    last = max(i for i, frame in enumerate(frames) if frame.type == lib.CX_MESSAGE_WINDOWS)
    payload = bytearray(frames[last].payload)
    payload[18] ^= 1
    frames[last] = frames[last]._replace(payload=bytes(payload))
    (tmp_path / "a.cxr").write_bytes(MAGIC + b"".join(frame.encode() for frame in frames))
    status, out, _ = cli("verify a.cxr")
    assert status == 1
    assert "FAILED: SIM1 at 12.000 s: phrases is" in out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required: COMMAND"),
        ("demo --preset shaw", "shaw1999"),
        ("demo --duration -1", "the duration is -1"),
        ("demo --duration nan", "the duration is nan"),
        ("demo --channels 33", "1 to 32"),
        ("demo --channels 0", "1 to 32"),
        ("demo --channels Oz", "no channel 'Oz'"),
        ("demo --rate 20", "50 to 1000 Hz"),
        ("demo --window 8x", "samples, as in 2000, or seconds"),
        ("demo --window 60s", "2 to 4096"),
        ("demo --speed 0", "the speed is 0"),
        ("demo --record eeg.txt", "eeg.txt exists"),
        ("demo --record no/a.cxr", "no folder"),
        ("monitor eeg.txt --rate 250 --record eeg.txt --overwrite", "is being read"),
        ("monitor absent.edf", "no such port or file"),
        ("monitor bogus://x", "bogus"),
        ("verify .", "not a regular file"),
        ("verify eeg.txt", "--rate"),
        ("verify eeg.txt --rate 2048", "50 to 1000 Hz"),
        ("verify eeg.txt --rate 250 --input eeg.txt", "needs a device"),
        ("verify sim --input absent.edf", "absent.edf: No such file"),
        ("simulate eeg.txt", "--rate"),
        ("simulate --tcp 70000", "0 to 65535"),
    ],
)
def test_a_mistake_gets_one_line(cli, line, words):
    status, out, err = cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_mistake_is_json_too(cli):
    status, out, _ = cli("verify absent.edf --json")
    assert (status, json.loads(out)["ok"]) == (2, False)


def test_a_real_surgery(cli, recordings):
    path = recordings / "anaesthesia/case01.edf"
    status, out, _ = cli(f"verify {path} --json")
    report = json.loads(out)
    assert (status, report["kernels"]) == (0, PATH_NAMES[BEST_PATH])
    assert report["samples"] == cortexity.read(path).data.size
    assert (report["windows_verified"], report["lz_mismatches"]) == (480, 0)
    assert 0 < report["higuchi_max_error"] <= 1e-4
    assert 0 < report["whole_chain"]["lz"]["median"] <= 0.005
    assert 0 < report["whole_chain"]["higuchi"]["median"] <= 0.0001
