import gc
import sys
from datetime import UTC, date, datetime, time

import mne
import numpy as np
import openpyxl
import pynwb
import pytest
import wfdb

import cortexity
from cortexity import Annotation
from cortexity.files._folders import is_recording, paths_in
from support import instruments

START = datetime(2024, 3, 9, 22, 15, tzinfo=UTC)


@pytest.fixture
def counts(random):
    return random.integers(-999, 999, (2, 1200), np.int16)


def recordings_in(folder):
    return [path for path in paths_in(folder) if is_recording(path)]


@pytest.mark.parametrize(
    "name",
    [
        "spike2",
        "intan",
        "open_ephys",
        "old_open_ephys",
        "plexon",
        "blackrock",
        "tdt",
        "acqknowledge",
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_an_instruments_own_file(tmp_path, counts, name):
    path, microvolts = getattr(instruments, name)(tmp_path, counts)
    found = cortexity.read(path)
    gc.collect()  # while the files that Neo leaves open are forgiven
    counts = counts[:, : {"plexon": -1, "old_open_ephys": 1024}.get(name)]
    np.testing.assert_allclose(found.data, counts * float(microvolts), rtol=1e-6, atol=1e-9)
    assert (found.rate, found.kinds) == (pytest.approx(1000), ["eeg"] * 2)
    assert found.units == ["" if name == "tdt" else "µV"] * 2
    marker = {"acqknowledge": "drug", "spike2": "Stim"}.get(name)
    assert found.annotations == ([(0.5, 0, marker)] if marker else [])
    assert len(recordings_in(tmp_path)) == 1


def test_a_pause_is_a_gap(tmp_path, counts):
    path, microvolts = instruments.spike2(tmp_path, counts, pause=250)
    found = cortexity.read(path)
    expected = np.insert(counts * microvolts, [600] * 250, np.nan, axis=1)
    np.testing.assert_allclose(found.data, expected, rtol=1e-6)
    assert found.annotations == [(0.5, 0, "Stim"), (0.6, 0.25, "gap")]


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a_raw.fif", "a_raw.fif.gz"])
def test_through_mne(tmp_path, counts, name):
    raw = mne.io.RawArray(counts / 1e6, mne.create_info(["Fz", "EOG"], 250, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([1], [2], ["BAD_move"]))
    (raw.save if "fif" in name else raw.export)(tmp_path / name, verbose="error")
    found = cortexity.read(tmp_path / name)
    np.testing.assert_allclose(found.data, counts, atol=1e-3)
    assert (found.rate, found.channels, found.kinds) == (250, ["Fz", "EOG"], ["eeg", "eog"])
    [note] = found.annotations
    assert note == (1, 2, "Comment/BAD_move" if "vhdr" in name else "BAD_move")
    assert recordings_in(tmp_path) == [tmp_path / name]
    if "vhdr" in name:
        assert cortexity.read(tmp_path / "a.eeg").channels == found.channels


def test_wfdb_of_several_rates(folder, counts):
    wfdb.wrsamp(
        "a",
        125,
        units=["mV", "mV"],
        sig_name=["ECG", "EEG C3"],
        e_d_signal=[counts[0, :600].astype(int), counts[1].astype(int)],
        samps_per_frame=[1, 2],
        fmt=["16", "16"],
        adc_gain=[200, 500],
        baseline=[0, 10],
        base_date=date(2024, 3, 9),
        base_time=time(22, 15),
    )
    wfdb.wrann("a", "atr", np.array([250]), ['"'], aux_note=["seizure"])
    found = cortexity.read("a.dat")
    np.testing.assert_allclose(found.data, [(counts[1] - 10) * 2])
    assert (found.rate, found.annotations) == (250, [(2, 0, "seizure")])
    assert found.start == START.replace(tzinfo=None)
    assert cortexity.read("a.hea", channels=["ECG"]).rate == 125
    assert recordings_in(folder) == [folder / "a.hea"]


def test_nwb(tmp_path, counts):
    file = pynwb.NWBFile(session_description="test", identifier="1", session_start_time=START)
    group = file.create_electrode_group("g", "", "cortex", file.create_device("amplifier"))
    for _ in range(2):
        file.add_electrode(group=group, location="cortex")
    both = {"data": counts.T, "electrodes": file.create_electrode_table_region([0, 1], "both")}
    scales = {"conversion": 1e-6, "channel_conversion": [1.0, 2.0], "offset": 5e-6}
    file.add_acquisition(
        pynwb.ecephys.ElectricalSeries(name="LFP", **both, **scales, rate=250.0, starting_time=10.0)
    )
    times = 10 + np.r_[0:600, 700:1300] / 500
    file.add_acquisition(pynwb.TimeSeries(name="EMG", data=counts[0], unit="mV", timestamps=times))
    file.add_invalid_time_interval(11.0, 11.1)
    with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as writer:
        writer.write(file)
    found = cortexity.read(tmp_path / "a.nwb")
    np.testing.assert_allclose(found.data, counts * [[1], [2]] + 5, atol=1e-3)
    assert (found.rate, (found.start - START).seconds) == (250, 10)
    assert found.annotations == [(1, pytest.approx(0.1), "BAD invalid_times")]
    assert "the series LFP is read, and not EMG" in found.notices[0]
    muscle = cortexity.read(tmp_path / "a.nwb", variable="EMG")
    assert (muscle.rate, muscle.kinds, muscle.start) == (500, ["emg"], found.start)
    assert Annotation(1.2, 0.2, "gap") in muscle.annotations


def test_a_workbook_of_two_sheets(tmp_path, counts):
    book = openpyxl.Workbook()
    book.active.append(["Rat", 7])
    book.save(tmp_path / "notes.xlsx")
    sheet = book.create_sheet("EEG")
    for row in [["Rat 7"], [], ["Time (s)", "Fz (mV)"], *enumerate(counts[0].tolist())]:
        sheet.append([row[0] / 250, row[1]] if isinstance(row, tuple) else row)
    book.save(tmp_path / "a.xlsx")
    found = cortexity.read(tmp_path / "a.xlsx")
    assert (found.rate, found.data.tolist()) == (250, [(counts[0] * 1e3).tolist()])
    assert recordings_in(tmp_path) == [tmp_path / "a.xlsx"]
    with pytest.raises(ValueError, match="has no sheet 'x'; choose from EEG, Sheet"):
        cortexity.read(tmp_path / "a.xlsx", variable="x")


DAMAGED = {
    "a.abf": (b"ABF2", "neo"),
    "a.xdf": (b"XDF:", "pyxdf"),
    "a.nwb": (b"\x89HDF", "pynwb"),
    "a.hea": (b"a", "wfdb"),
    "a.acq": (b"", "bioread"),
    "a.vhdr": (b"Brain Vision", "mne"),
    "a.xlsx": (b"PK\3\4", "python_calamine"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_file_and_a_missing_library_are_named(folder, command, monkeypatch, name):
    begins, library = DAMAGED[name]
    (folder / name).write_bytes(begins + bytes(range(7, 200)))
    with pytest.raises(ValueError, match=f"^{name} "):
        cortexity.read(name)
    monkeypatch.setitem(sys.modules, library, None)
    status, _, error = command("analyze", name)
    assert (status, f"pip install {library.replace('_', '-')}" in error) == (2, True)
