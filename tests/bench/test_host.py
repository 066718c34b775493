"""That the host's benchmark runs, and checks what it times. Never its timings."""

import dataclasses
import json
import sys

import numpy as np
import pytest

from cortexity.bench import _eeg, _host, _peers
from cortexity.bench._processes import FailedError
from cortexity.bench._timing import Timer
from cortexity.cli import main


@pytest.fixture(autouse=True)
def fresh_peers(monkeypatch):
    _peers.peer.cache_clear()
    for name in (
        "NUMBA_NUM_THREADS",
        "RAYON_NUM_THREADS",
    ):  # restored after the benchmark sets them
        monkeypatch.setenv(name, "1")


@pytest.fixture
def short_file(tmp_path, random):
    np.save(tmp_path / "eeg.npy", random.normal(size=2100).cumsum() * 1e-6)
    return str(tmp_path / "eeg.npy")


def bench(capsys, *arguments):
    status = main(["bench", "--rounds", "1", *map(str, arguments)])
    return status, *capsys.readouterr()


def test_every_peer_agrees_on_real_eeg(bonn_files, capsys, monkeypatch):
    monkeypatch.setattr(_peers, "LONG", 70_000)
    status, out, _ = bench(
        capsys, "--input", bonn_files[0], "--rate", 173.61, "--only", "peers", "--json"
    )
    speed = json.loads(out)
    if speed["missing"]:
        pytest.skip(f"needs {', '.join(speed['missing'])}")
    assert (status, speed["failures"], speed["synthetic"], speed["windows"]) == (0, [], False, 2)
    assert len(speed["peers"]) == 23


def test_with_no_peer_the_rest_is_printed_as_tables(short_file, capsys, monkeypatch):
    for name in _peers.PACKAGES:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.setattr(_host, "_THREADED_WINDOWS", 8)
    status, out, err = bench(capsys, "--input", short_file, "--rate", 250, "--duration", 20)
    assert status == 0
    assert "-m pip install nolds==0.6.2 'setuptools<80'" in err
    tables = [table.splitlines() for table in out.split("\n\n")[1:]]
    assert [len(table) - 2 for table in tables] == [8, 1, 3, 3]
    assert all(len({len(line) for line in table}) == 1 for table in tables)


def test_a_file_is_analysed_beside_the_peers_and_another_installation(capsys):
    status, out, _ = bench(
        capsys, "--only", "files", "--duration", 80, "--beside", sys.executable, "--json"
    )
    speed = json.loads(out)
    if missing := speed["missing"].keys() & {"mne", "antropy"}:
        pytest.skip(f"needs {', '.join(missing)}")
    assert (status, speed["failures"]) == (0, [])
    assert [run["ratio"] > 0 for run in speed["files"]] == [True] * 3


def test_synthetic_eeg_is_called_so(capsys):
    _, out, err = bench(capsys, "--only", "start")
    assert "synthetic EEG" in " ".join(out.split())
    assert "synthetic EEG" in err


def test_a_wrong_result_is_not_timed(random):
    x = random.normal(size=(3, 50))
    contest = _peers.Contest("sum", "numpy", "numpy", 1, x, lambda x: x.sum(axis=-1), sum)
    assert _host.race(contest, Timer(1)).ratio > 0
    for wrong in (lambda row: sum(row) * 1.0001, lambda row: np.nan, lambda row: [sum(row)] * 2):
        with pytest.raises(FailedError, match="differs from numpy in window 1"):
            _host.race(dataclasses.replace(contest, theirs=wrong), Timer(1))


def test_gaps_and_flat_windows_are_passed_over(tmp_path, random):
    x = random.integers(-99, 99, 8000).astype(float)
    x[:2000], x[4500] = 7, np.nan
    np.save(tmp_path / "eeg.npy", x)
    eeg = _eeg.recorded_eeg([str(tmp_path)], 250, None, print)
    np.testing.assert_array_equal(eeg.counts, [x[2000:4000], x[6000:]])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--rounds 0", "--rounds is 0, but must be 1 to 1000"),
        ("--duration 1", "must be 20 to 86400 s"),
        ("--rate 250", "add --input"),
        ("--preset gao2011", "add --target"),
        ("--beside nowhere", "--beside is nowhere, which is no program"),
        ("--target nrf51 --only start", "leave out --target"),
        ("--target nrf51 --input a b", "takes one --input, but got 2"),
        ("--input nowhere.edf", "nowhere.edf"),
        ("--input short.npy --rate 250", "no 2000 samples in a row"),
    ],
)
def test_mistakes(arguments, words, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("short.npy", np.arange(1999.0))
    assert main(["bench", *arguments.split()]) == 2
    assert words in capsys.readouterr().err
