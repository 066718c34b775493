"""Files that look like something else, or that a library misreads. All are synthetic."""

import struct
from pathlib import Path

import numpy as np
import pytest

import cortexity

pytestmark = pytest.mark.usefixtures("folder")
X = np.random.default_rng(0).integers(-99, 99, 600)


def text(top, row, end="", **options):
    Path("a.txt").write_text(top + "".join(f"{row(n, x)}\n" for n, x in enumerate(X)) + end)
    return cortexity.read("a.txt", **options)


@pytest.mark.parametrize("name", [lambda n: n % 2, lambda n: "AB"[n % 2], lambda n: "AB"[n > 550]])
def test_a_row_for_each_channels_sample_is_refused(name):
    with pytest.raises(ValueError, match="rows of several channels, by its column 'channel'"):
        text("time,channel,value\n", lambda n, x: f"{n // 2 / 250},{name(n)},{x}")


def test_a_column_called_channel_may_be_harmless():
    found = text("time,channel,value\n", lambda n, x: f"{n / 250},Cz,{x}")
    assert (found.data.tolist(), found.annotations) == ([X.tolist()], [])
    assert text("channel,other lead\n", lambda n, x: f"{x},{-x}", rate=250).data.shape == (2, 600)


@pytest.mark.parametrize(
    "title",
    ["Original sampling rate: 20000", "fs = 2000 Hz (downsampled to 250 Hz)", "fs = 2.000 Hz"],
)
def test_a_rate_in_doubt_is_not_used(title):
    with pytest.raises(ValueError, match="--rate"):
        text(f"# {title}\n", lambda n, x: x)


@pytest.mark.parametrize(
    ("top", "row", "end"),
    [
        ("", "{x} 7", 'Traceback (most recent call last):\n  File "<stdin>", line 9\n>>> '),
        ("=~=~= PuTTY log 2024.01.05 10:00:00 =~=~=\n2\n", "{x},512", ""),
        ("", "t={ms} ms, v={x}", ""),
    ],
)
def test_what_a_terminal_leaves(top, row, end):
    found = text(top, lambda n, x: row.format(x=x, ms=4 * n), end, rate=250)
    assert found.data[0].tolist() == X.tolist()


def test_emotiv_without_its_counter():
    top = "title:a, sampling rate:eeg_128;mot_64\nTimestamp,EEG.AF3,EQ.AF3,MOT.Q0\n"
    found = text(top, lambda n, x: f"{1.72e9 + n / 128:.6f},{x},4,0.5")
    assert (found.channels, found.units, found.rate) == (["EEG.AF3"], ["µV"], 128)


def test_spike2_rounds_its_interval():
    top = '"CHANNEL"\t"1"\n"Waveform"\n""\n"EEG"\n"mV"\t3000\n"START"\t0.00000\t0.00033\n'
    shapes = '"CHANNEL"\t"2"\n"WaveMark"\n""\n"unit"\n0.1\t0.00004\t1\n0.02\n0.03\n'
    found = text(top, lambda n, x: x, shapes)
    assert (found.rate, found.annotations, len(found.notices)) == (3000, [], 2)


def test_an_array_is_not_asked_for_a_unit():
    np.save("a.npy", X)
    assert cortexity.read("a.npy", 250).notices == []


def gdf(version, unit, size, samples=(100, 100)):
    """Two channels in six records of a second. A count is `size` of the unit."""
    if version == 1:
        header = b"GDF 1.25".ljust(168) + b"2024010510000000" + struct.pack("<q44x", 768)
        units, ends = unit.ljust(8) * 2, struct.pack("<4q", -1000, -1000, 1000, 1000)
    else:
        header = b"GDF 2.20".ljust(168, b"\0") + struct.pack("<16xH50x", 3)
        units, ends = struct.pack("<12x2H", unit, unit), struct.pack("<4d", -1e3, -1e3, 1e3, 1e3)
    header += struct.pack("<q3I", 6, 1, 1, 2) + b"Cz".ljust(16) + b"EMG".ljust(176) + units
    header += struct.pack("<4d", *np.repeat([-1000 * size, 1000 * size], 2)) + ends
    header += struct.pack("<160x4I64x", *samples, 3, 3)
    records = [np.resize(X, (6, count)) for count in samples]
    Path("a.gdf").write_bytes(
        header + np.hstack(records).astype("<i2").tobytes() + b"\1" + bytes(7)
    )
    return cortexity.read("a.gdf")


@pytest.mark.parametrize(
    ("version", "unit", "size"),
    [(1, b"uV", 1), (1, b"\xb5V", 1), (1, b"mV", 1e-3), (2, 4275, 1), (2, 4276, 1e3)],
)
def test_gdf_has_its_own_unit(version, unit, size):
    pytest.importorskip("mne")
    found = gdf(version, unit, size)
    np.testing.assert_allclose(found.data, [X, X], atol=1e-6)
    assert (found.units, found.kinds, found.rate) == (["µV"] * 2, ["eeg", "emg"], 100)


def test_gdf_without_a_unit_and_with_two_rates():
    pytest.importorskip("mne")
    found = gdf(1, b"", 1, (100, 50))
    np.testing.assert_allclose(found.data, [X], atol=1e-6)
    assert found.units == [""]
    with pytest.raises(ValueError, match="only the fastest channels"):
        gdf(1, b"uV", 1, (50, 100))


def test_brainvision_has_its_own_units_and_clips():
    pytest.importorskip("mne")
    Path("a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "DataFile=a.eeg\nMarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=4\nSamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=Fz,,0.5\nCh2=Cz,,0.5,\u03bcV\nCh3=Pz,,0.0005,mV\nCh4=Rec,,0.5,C\n",
        "utf-8",
    )
    Path("a.vmrk").write_text("Brain Vision Data Exchange Marker File, Version 1.0\n")
    counts = np.where(np.arange(600) == 550, 32767, X)
    counts.repeat(4).astype("<i2").tofile("a.eeg")
    found = cortexity.read("a.vhdr")
    np.testing.assert_allclose(found.data, [counts / 2] * 4, rtol=1e-6)
    assert (found.units, found.kinds) == (["µV"] * 3 + ["C"], ["eeg"] * 3 + ["other"])
    assert "clipped" in cortexity.analyze("a.vhdr", window=200, hop=200, workers=1)["flags"][2]


def test_detect_names_an_event_in_a_bad_span(random):
    x = random.normal(0, 20, 30_000)
    x[20_000:23_000] += 200 * np.sin(np.arange(3000) / 5)
    for onset_s, count in [(210, 1), (100, 0)]:
        marks = [cortexity.Annotation(onset_s, 5, "BAD chewing")]
        recording = cortexity.Recording(data=[x], rate=100, channels=["T3"], annotations=marks)
        found = cortexity.detect(recording, lowpass=30)
        assert len(found.events) == 1
        assert sum("the events at" in notice for notice in found.notices) == count
