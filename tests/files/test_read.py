"""What holds for every format."""

import json
import math

import h5py
import mne
import numpy as np
import pandas as pd
import pyedflib
import pytest
import scipy.io

import cortexity
from cortexity.cli import main
from cortexity.files._folders import is_recording
from cortexity.files._read import open_recording
from cortexity.files._source import source_of
from support.memory import traced

TOO_SLOW, TOO_LONG = "muse-monitor-1hz.csv", "test_merged.edf"


def by_mne(path, found):
    """MNE would resample the other channels to the fastest, so it gets ours alone."""
    labels = [label.partition("#")[0] for label in found.channels]
    raw = mne.io.read_raw(path, include=labels, verbose="error")
    assert raw.info["sfreq"] == found.rate
    return raw.get_data() * 1e6


def by_scipy(path, _):
    loaded = scipy.io.loadmat(path, simplify_cells=True)
    if "data" in loaded:
        return [loaded["data"]["EEG_P"], loaded["data"]["EMG_DIFF"]]
    return loaded.get("pot1", [loaded.get("val")])


def by_pandas(path, found):
    if path.parent.name == "openbci":
        skipped = 5 + (path.name == "gui-v4.txt")
        return pd.read_csv(path, header=None, skiprows=skipped).iloc[:, 1:9].T
    if path.suffix == ".csv":
        return pd.read_csv(path)[found.channels].T
    return [np.loadtxt(path)]


OTHERS = {".edf": by_mne, ".bdf": by_mne, ".mat": by_scipy, ".csv": by_pandas, ".txt": by_pandas}


def test_every_real_file_opens_or_is_refused_by_name(recordings):
    compared = 0
    for path in sorted(file for file in recordings.rglob("*") if file.is_file()):
        if path.name.startswith(("LICENSE", "README")):
            assert not is_recording(path)
            with pytest.raises(ValueError, match="has no (table of )?numbers|quotation mark"):
                cortexity.read(path, 100)
        elif path.name in (TOO_SLOW, TOO_LONG):
            assert is_recording(path)
            with pytest.raises(ValueError, match="interval to Constant|of them in gaps"):
                cortexity.read(path)
        else:
            found = cortexity.read(path, None if path.suffix in (".edf", ".bdf") else 173.61)
            theirs = np.array(OTHERS[path.suffix.lower()](path, found), float)
            ours = found.data[:, ~np.isnan(found.data[0])]
            assert ours.shape == (theirs := theirs[:, ~np.isnan(theirs[0])]).shape, path
            assert np.abs(ours - theirs).max() < 1e-6, path
            if path.parent.name != "bonn" or path.stem == "Z001":
                assert is_recording(path) != path.name.endswith("-bis.csv")
            compared += 1
    assert compared == 288


def test_the_mouse_file_states_its_rate(recordings):
    found = cortexity.read(recordings / "mouse/misleep-10min.mat")
    assert (found.rate, found.channels, found.kinds) == (305, ["EEG_P", "EMG_DIFF"], ["eeg", "emg"])
    [notice] = found.notices
    assert "the unit of EEG_P is not stated" in notice


def test_annotations_and_limits_are_those_of_pyedflib(recordings):
    path = recordings / "formats/pyedflib/test_subsecond.edf"
    source = open_recording(path)
    with pyedflib.EdfReader(str(path)) as other:
        onsets, _, texts = other.readAnnotations()
        ends = sorted([other.getPhysicalMinimum(0), other.getPhysicalMaximum(0)])
        values = other.readSignal(0)
    assert [note.text for note in source.annotations] == list(texts)
    assert [note.onset_s for note in source.annotations] == pytest.approx(onsets)
    assert source.limits == [pytest.approx(tuple(ends))]
    assert source.steps == [pytest.approx(np.diff(np.unique(values)).min())]


def test_a_gap_of_twelve_hours_streams(recordings):
    path = recordings / "formats/EDF.jl" / TOO_LONG
    source = open_recording(path)
    assert (len(source.channels), source.samples) == (138, 22_115_328 + 12 * 512)
    [gap] = [note for note in source.annotations if note.text == "gap"]
    stored = np.hstack([block for _, block in source.pieces()])
    theirs = mne.io.read_raw(path, verbose="error").get_data()[:138]
    np.testing.assert_allclose(stored, theirs, atol=1e-9)
    position, present = 0, []
    for block in open_recording(path, channels=["A2"]).blocks():
        present += (position + np.flatnonzero(~np.isnan(block[0]))).tolist()
        position += block.shape[1]
    first, end = round(gap.onset_s * 512), round((gap.onset_s + gap.duration_s) * 512)
    assert present == [*range(first), *range(end, source.samples)]


def write(path, data):
    if path.suffix == ".csv":
        rows = "".join(f"{n % 256},{a},{b}\n" for n, (a, b) in enumerate(data.T[:1024].tolist()))
        path.write_text("index,a,b\n" + rows * (data.shape[1] // 1024))
    elif path.suffix == ".npy":
        np.save(path, data.astype(float))
    elif path.suffix == ".mat":
        with h5py.File(path, "w", userblock_size=512) as file:
            file["x"] = data.T
    else:
        most = 2**15 if path.suffix == ".edf" else 2**23
        ends = {"digital_min": -most, "digital_max": most - 1, "sample_frequency": 256}
        ends |= {"physical_min": -most, "physical_max": most - 1}
        headers = pyedflib.highlevel.make_signal_headers(["a", "b"], **ends)
        pyedflib.highlevel.write_edf(str(path), data, headers, digital=True)
    return path


@pytest.mark.parametrize("ending", [".csv", ".npy", ".mat", ".edf", ".bdf"])
def test_memory_does_not_grow_with_the_length(tmp_path, random, monkeypatch, ending):
    monkeypatch.setattr("cortexity.files.tabular._clock._BATCH", 2**14)
    monkeypatch.setattr("cortexity.files.text._rows._CHUNK", 2**15)
    peaks, period = [], random.integers(-30000, 30000, (2, 1024), np.int32)
    for repeats in (260, 780) if ending != ".csv" else (24, 56):
        data = np.tile(period, repeats)
        path = write(tmp_path / f"{repeats}{ending}", data)
        with traced() as memory:
            position = 0
            for block in open_recording(path, 256).blocks():
                assert (block == data[:, position : (position := position + block.shape[1])]).all()
        peaks.append(memory.peak)
        assert position == data.shape[1]
    assert peaks[1] - peaks[0] < 200_000


def test_a_cxr_streams_with_its_gaps(tmp_path, random):
    data = random.integers(-99, 99, (2, 900)).astype(float)
    data[:, 300:450] = np.nan
    with cortexity.connect("sim", speed=math.inf) as device:
        device.play(cortexity.Recording(data=data, rate=250, channels=["a", "b"]))
        with cortexity.record(device, tmp_path / "a.cxr"):
            device.mark("=eyes")
            list(device)
    cortexity.export(tmp_path / "a.cxr", tmp_path / "a.csv")
    first = open_recording(tmp_path / "a.cxr")
    assert {note.text for note in first.annotations} == {"=eyes", "gap"}
    for source in (first, source_of(cortexity.read(tmp_path / "a.csv"))):
        for _ in range(2):
            np.testing.assert_array_equal(np.hstack(list(source.blocks())), data)
        assert (source.rate, source.channels, source.units) == (250, ["a", "b"], ["µV"] * 2)
        assert source.annotations == first.annotations


@pytest.mark.parametrize("ending", [".csv", ".npy", ".edf"])
def test_a_file_that_shrinks_is_not_padded(tmp_path, random, ending):
    path = write(tmp_path / f"a{ending}", random.integers(-99, 99, (2, 2048), np.int32))
    source = open_recording(path, 256)
    path.write_bytes(path.read_bytes()[:-900])
    with pytest.raises(ValueError, match=f"^[^ ]*a{ending} became shorter"):
        list(source.blocks())


@pytest.mark.parametrize("channels", [np.int64(2), np.array([1, 2]), "ch1, ch2", range(1, 3)])
def test_ways_to_choose_channels(tmp_path, random, channels):
    path = tmp_path / "a.npy"
    np.save(path, random.normal(size=(3, 2000)))
    assert cortexity.read(path, 250, channels=channels).channels == ["ch1", "ch2"]
    assert list(cortexity.analyze(path, rate=250, channels=channels)["channel"]) == ["ch1", "ch2"]
    with pytest.raises(ValueError, match="must be a count"):
        cortexity.read(path, 250, channels=2.5)


def test_what_a_folder_holds(tmp_path):
    table = "Cz\n" + "1\n2\n" * 100
    wanted = {"a.EDF": "", "a-export.csv": table, "b.txt": table, "c.csv": "", "d.txt": "1,5\n2,5"}
    others = {
        "README.txt": table,
        "._b.txt": table,
        "a.json": "{}",
        "a_scores.csv": "onset_s,score\n0,1\n30,2\n60,3\n",
        "sub-1_events.tsv": table,
        "notes.txt": "Seen on day 3 at the clinic.\nShe slept well, and woke twice.\n",
        "results.csv": "file,channel,start_s,lz\na.edf,Cz,0,0.5\n",
    }
    for name, text in (wanted | others).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "folder.edf").mkdir()
    assert {path.name for path in tmp_path.iterdir() if is_recording(path)} == set(wanted)


def test_other_formats_are_named(tmp_path):
    np.savez(tmp_path / "a.npz", x=[1, 2])
    (tmp_path / "a.fif").write_bytes(bytes(range(99)))
    for name, words in (("a.npz", "is an archive"), ("a.fif", "does not begin as a .fif")):
        with pytest.raises(ValueError, match=words):
            cortexity.read(tmp_path / name)


@pytest.mark.parametrize(
    "name", ["formats/openbci/gui-2016.txt", "formats/muse/muse-lsl.csv", "mouse/misleep-10min.mat"]
)
def test_verify_needs_no_options(recordings, capsys, name):
    assert main(["verify", str(recordings / name), "--duration", "20", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["windows_verified"] > 0
