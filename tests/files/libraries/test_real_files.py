"""Real files, each against a reading that shares no code with ours."""

import struct
from datetime import datetime

import numpy as np
import openpyxl
import pytest
import pyxdf

import cortexity


@pytest.fixture(scope="module")
def formats(recordings):
    return recordings.parent / "formats"


def present(found):
    return found.data[:, ~np.isnan(found.data[0])]


def test_axon(formats):
    path = formats / "axon/17o05026_vc_stim.abf"
    block, _, count = struct.unpack_from("<IIq", path.read_bytes(), 236)  # of the data section
    counts = np.fromfile(path, "<i2", count, offset=512 * block)
    found = cortexity.read(path)
    np.testing.assert_allclose(found.data, [counts / 32768 * 4000], rtol=1e-6)
    assert (found.rate, found.channels, found.units) == (20_000, ["IN 0"], ["pA"])
    assert found.start == datetime(2017, 10, 5, 14, 41, 11, 44000)


def test_labchart(formats):
    path = formats / "labchart/labchart_file.example.txt"
    rows = [line.split("\t") for line in path.read_text().splitlines() if line[0].isdigit()]
    found = cortexity.read(path)
    scales = np.c_[[1e6, 1, 1e3, 1, 1, 1, 1, 1, 1]]
    np.testing.assert_allclose(present(found), np.array([r[1:10] for r in rows], float).T * scales)
    assert (found.rate, found.units[:5]) == (100, ["µV", "", "µV", "cmH2O", "L/min"])
    assert abs(found.start - datetime(2025, 7, 17, 15, 34, 46, 191019)).total_seconds() < 1e-4
    places = np.flatnonzero(~np.isnan(found.data[0]))
    assert places[6000] == round((22 * 60 + 57.434724) * 100)
    comments = [
        (place, text.strip())
        for place, row in zip(places, rows, strict=True)
        for text in "".join(row[10:]).split("#*")[1:]
    ]
    notes = [(round(n.onset_s * 100), n.text) for n in found.annotations if n.text != "gap"]
    assert (notes, len(notes)) == (sorted(comments), 312)


def test_a_workbook(formats):
    path = formats / "pieeg/output.xlsx"
    names, *rows = openpyxl.load_workbook(path).active.values
    found = cortexity.read(path, 250)
    assert (found.channels, found.data.T.tolist()) == (list(names), list(map(list, rows)))


@pytest.mark.parametrize(("name", "rate", "pauses"), [("minimal", 10, 0), ("clock_resets", 100, 1)])
def test_xdf(formats, name, rate, pauses):
    path = formats / f"xdf/{name}.xdf"
    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    signal, markers = sorted(streams, key=lambda s: isinstance(s["time_series"], list))
    found, times = cortexity.read(path), signal["time_stamps"]
    np.testing.assert_array_equal(present(found), signal["time_series"].T)
    gaps = [note.duration_s for note in found.annotations if note.text == "gap"]
    assert (found.rate, gaps) == (rate, pytest.approx([np.diff(times).max()] * pauses, rel=1e-3))
    notes = [note for note in found.annotations if note.text != "gap"]
    assert [note.text for note in notes] == [text for [text] in markers["time_series"]]
    places = np.flatnonzero(~np.isnan(found.data[0]))
    for note, time in zip(notes, markers["time_stamps"], strict=True):
        if abs(times[nearest := np.abs(times - time).argmin()] - time) < 1 / rate:
            assert note.onset_s * rate == pytest.approx(places[nearest], abs=1.01)
