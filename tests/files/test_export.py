"""Exports are read back by MNE, pyEDFlib and our own readers."""

import csv
import math
import time
from datetime import datetime

import mne
import numpy as np
import pyedflib
import pytest

import cortexity
from cortexity import Recording, preset
from cortexity.cli import main
from support.memory import traced

RAW = preset(send="samples")


def recorded(path, signal=None, duration=None):
    with cortexity.connect("sim", speed=math.inf) as device:
        device.play(signal, RAW) if signal else device.start(RAW, duration=duration)
        with cortexity.record(device, path):
            list(device)
    return path


def by_mne(path):
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    notes = [(a["onset"], a["duration"], a["description"]) for a in raw.annotations]
    return raw.get_data() * 1e6, raw.info["sfreq"], notes


def by_pyedflib(path):
    with pyedflib.EdfReader(str(path)) as file:
        data = np.array([file.readSignal(i) for i in range(file.signals_in_file)])
        return data, file.getSampleFrequency(0), list(zip(*file.readAnnotations(), strict=True))


@pytest.mark.parametrize("reader", [by_mne, by_pyedflib])
@pytest.mark.parametrize("ending", ["edf", "bdf"])
@pytest.mark.parametrize("rate", [250, 173.61, 250.05, 999.999])
def test_values_times_and_hundreds_of_gaps(tmp_path, random, reader, ending, rate):
    data = np.array(
        [random.integers(-900, 900, 6001) + 100_000, np.full(6001, -7), np.zeros(6001)], float
    )
    starts = np.arange(0, 5000, 10)
    data[:, starts] = data[:, starts + 1] = np.nan
    source = recorded(tmp_path / "a.cxr", Recording(data=data, rate=rate, channels=list("abc")))
    assert cortexity.export(source, tmp_path / f"a.{ending}") == []

    found, found_rate, notes = reader(tmp_path / f"a.{ending}")
    present = ~np.isnan(data)
    np.testing.assert_allclose(found[:, :6001][present], data[present], atol=1e-6)
    assert found_rate == pytest.approx(rate, rel=1e-8)
    gaps = sorted(note[:2] for note in notes if note[2] == "gap")
    assert gaps == sorted(note[:2] for note in notes if note[2] == "BAD_ACQ_SKIP")
    assert len(notes) == 2 * len(gaps)
    spans = np.array(gaps, float) * rate
    np.testing.assert_allclose(spans[:500], np.c_[starts, [2] * 500], atol=0.01)
    np.testing.assert_allclose(spans[500:], [[6001, found.shape[1] - 6001]], atol=0.01)
    ours = cortexity.read(tmp_path / f"a.{ending}")
    np.testing.assert_allclose(ours.data[:, :6001], data, atol=1e-6)


def test_bdf_keeps_every_count_of_an_ads1299_and_edf_says_what_it_cannot(tmp_path):
    source = recorded(tmp_path / "a.cxr", duration=160)
    original = cortexity.read(source)
    count_uv = original._stored_as[0].scale
    assert cortexity.export(source, tmp_path / "a.bdf") == []
    with pyedflib.EdfReader(str(tmp_path / "a.bdf")) as file:
        digital = [file.readSignal(i, digital=True) for i in range(4)]
    np.testing.assert_array_equal(digital, np.round(original.data / count_uv))
    np.testing.assert_allclose(by_mne(tmp_path / "a.bdf")[0], original.data, 0, count_uv / 100)
    assert cortexity.read(tmp_path / "a.bdf").synthetic

    ramp = Recording(data=[np.linspace(-(2**23), 2**23 - 1, 500).round()], rate=250, channels=["r"])
    [notice] = cortexity.export(recorded(tmp_path / "b.cxr", ramp), tmp_path / "b.edf")
    assert "r is rounded to steps of 257 counts" in notice
    np.testing.assert_allclose(by_pyedflib(tmp_path / "b.edf")[0], ramp.data, 0, 257 / 2 + 1)


def test_csv_and_labels_that_stay_text(tmp_path, random):
    data = random.integers(-99, 99, (3, 1500)).astype(float)
    data[:, 998:1003] = np.nan
    labels = ["=1+1", 'Tö, "left"', "-"]
    source = recorded(tmp_path / "a.cxr", Recording(data=data, rate=128, channels=labels))
    for ending in ("csv", "edf"):
        assert main(["export", str(source), str(tmp_path / f"a.{ending}")]) == 0
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        heading, *rows = csv.reader(file)
    assert heading == ["time (s)", "'=1+1 (uV)", 'Tö, "left" (uV)', "'- (uV)", "annotation"]
    assert (len(rows), rows[998]) == (1500, ["7.796875", "", "", "", "gap"])
    np.testing.assert_array_equal(cortexity.read(tmp_path / "a.csv", 128).data, data)
    assert cortexity.read(tmp_path / "a.edf").channels == ["=1+1", 'To, "left"', "-"]


def test_memory_does_not_grow_with_the_length(tmp_path):
    peaks = []
    for seconds in (100, 1000):
        source = recorded(tmp_path / f"{seconds}.cxr", duration=seconds)
        with traced() as memory:
            cortexity.export(source, tmp_path / f"{seconds}.bdf")
        peaks.append(memory.peak)
    assert peaks[1] < 1.2 * peaks[0]


def test_refusals_leave_no_file_and_spoil_none(tmp_path):
    source = recorded(tmp_path / "a.cxr", duration=1)
    (tmp_path / "old.edf").write_text("precious")
    (tmp_path / "empty.cxr").write_bytes(source.read_bytes().partition(b"\0\0")[0] + b"\0")
    for origin, target, words in [
        (source, "old.edf", "exists"),
        (source, "a.xlsx", "must end in one of"),
        (tmp_path / "old.edf", "b.csv", "not a .cxr"),
        (tmp_path / "empty.cxr", "b.csv", "holds no samples"),
    ]:
        with pytest.raises((ValueError, OSError), match=words):
            cortexity.export(origin, tmp_path / target)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.cxr", "empty.cxr", "old.edf"]
    assert (tmp_path / "old.edf").read_text() == "precious"


def test_labels_stay_distinct_and_the_start_is_local(tmp_path, random, monkeypatch):
    labels = [
        "\u041b\u043e\u0431",
        "\u0423\u0445\u043e",
        "EEG Fp1-Ref left a",
        "EEG Fp1-Ref left b",
    ]
    data = random.integers(-99, 99, (4, 500))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "PST8")
        time.tzset()
        began = datetime.now()
        source = recorded(tmp_path / "a.cxr", Recording(data=data, rate=250, channels=labels))
        [notice] = cortexity.export(source, tmp_path / "a.edf")
    time.tzset()
    found = cortexity.read(tmp_path / "a.edf")
    assert found.channels == ["___#1", "___#2", "EEG Fp1-Ref le#3", "EEG Fp1-Ref le#4"]
    assert "'EEG Fp1-Ref left a' as 'EEG Fp1-Ref le#3'" in notice
    assert abs(found.start - began).total_seconds() < 600
