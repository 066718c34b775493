"""What instruments, serial monitors and loggers save as text or for MATLAB. All is synthetic."""

import json
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import scipy.io

import cortexity

N = 400
A, B = np.random.default_rng(7).integers(300, 700, (2, N))


def rows(form, first=0, end=N):
    cells = ({"i": i, "t": i / 250, "a": A[i], "b": B[i], "n": i % 16} for i in range(first, end))
    return "".join(form.format(**each) + "\n" for each in cells)


def labchart(day, first, end, unit="mV"):
    return (
        f"Interval=\t4 ms\nExcelDateTime=\t{day:.12f}\tx\nTimeFormat=\tStartOfSelection\n"
        f"ChannelTitle=\tEEG\tEMG\nRange=\t10.000 {unit}\t2.0 mV\n"
        + rows("{t:.3f}\t{a}\t{b}", first, end - 1)
        + rows("{t:.3f}\t{a}\t{b}\t#1 drug given ", end - 1, end)
    )


def spike2(number, title, form):
    return (
        f'\n"CHANNEL"\t"{number}"\n"Waveform"\n""\n"{title}"\n\n"mV"\t250\n"START"\t0.00000\t0.00400\n'
        + rows(form)
    )


def opensignals(**changes):
    device = {"sensor": ["EEG", "ECG"], "label": ["A1", "A2"], "sampling rate": 250}
    device |= {"column": ["nSeq", "I1", "A1", "A2"], "resolution": [4, 1, 10, 10]}
    device |= {"date": "2016-6-11", "time": "7:8:14.33"} | changes
    return f"# OpenSignals Text File Format\n# {json.dumps({'20:16': device})}\n# EndOfHeader\n"


# Each has the text, and µV for each of its numbers.
EXPORTS = {
    "labchart": (labchart(45000, 0, N), 1e3),
    "biopac": (
        "rat.acq\nRecording on: 2025-02-21 11:05:38.634\n4 msec/sample\n2 channels\n"
        "EEG100C\nVolts\n"
        f"EMG100C\nVolts\nmin\tCH1\tCH2\t\n\t{N}\t{N}\t\n" + rows("{t:.3f}\t{a}\t{b}\t"),
        1e6,
    ),
    "spike2": (
        '"INFORMATION"\n"a.smr"\n""\n\n"SUMMARY"\n"1"\t"Waveform"\t"EEG"\t"mV"\t250\t250\t1\t0\n'
        + spike2(1, "EEG", "{a}")
        + spike2(2, "EMG", "{b}")
        + '\n"CHANNEL"\t"31"\n"Marker"\n"No comment"\n"Keyboard"\n\n0.5\t"d???"\t100\t0\t0\t0\n',
        1e3,
    ),
    "atf": (
        'ATF\t1.0\n2\t3\n"Comment="\n"Signals="\t"EEG"\t"EMG"\n'
        '"Time (s)"\t"Trace #1 (mV)"\t"Trace #1 (mV)"\n' + rows("{t:.3f}\t{a}\t{b}"),
        1e3,
    ),
    "bitalino": (opensignals() + rows("{n}\t1\t{a}\t{b}\t"), 1),
    "old bitalino": (
        '# JSON Text File Format\n# {"SampledChannels": [1, 2], "SamplingFrequency": "250", '
        '"ColumnLabels": ["SeqN", "Digital0", "EEG", "EMG"]}\n# EndOfHeader\n'
        + rows("{n}\t1\t{a}\t{b}\t"),
        1,
    ),
    "emotiv": (
        "title:x\tsampling rate:eeg_250;mot_32\nEEG.Counter\tEEG.Interpolated\tEEG.AF3\tEEG.F7\t"
        "EEG.RawCq\tCQ.AF3\tPOW.AF3.Theta\n" + rows("{n}\t0\t{a}\t{b}\t{a}\t4\t"),
        1,
    ),
    "testbench": (
        "title:x, sampling:250, labels:COUNTER INTERPOLATED AF3 F7 GYROX MARKER, units:emotiv\n"
        + rows("{n}, 0, {a}, {b}, {a}, 0"),
        1,
    ),
}
SAVED_AGAIN = {
    "as it is": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r").encode("utf-16"),
    "semicolons": lambda text: text.replace("\t", ";").encode(),
    "commas": lambda text: text.replace("\t", ",").encode(),
    "no quotes": lambda text: re.sub(
        r"(?m)^(?!#)(.*)", lambda m: m[0].replace('"', ""), text
    ).encode(),
    "capitals": lambda text: re.sub(r"(?m)^(?!#).*", lambda m: m[0].upper(), text).encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n").encode(),
}


@pytest.fixture
def read(tmp_path):
    def reading(text, rate=None):
        (tmp_path / "a.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cortexity.read(tmp_path / "a.txt", rate)

    return reading


@pytest.fixture
def read_mat(tmp_path):
    def reading(**variables):
        scipy.io.savemat(tmp_path / "a.mat", variables)
        return cortexity.read(tmp_path / "a.mat")

    return reading


@pytest.mark.parametrize("way", SAVED_AGAIN)
@pytest.mark.parametrize("program", EXPORTS)
def test_an_export_however_it_was_saved(read, program, way):
    text, microvolts = EXPORTS[program]
    found = read(SAVED_AGAIN[way](text))
    assert (found.rate, found.data.tolist()) == (250, (np.array([A, B]) * microvolts).tolist())
    assert found.units[0] == ("counts" if "bitalino" in program else "µV")


def test_labchart_blocks_keep_their_times_units_and_comments(read):
    found = read(labchart(45000, 0, 100) + labchart(45000 + 2 / 86400, 100, 200, "µV"))
    np.testing.assert_array_equal(found.data[0], np.r_[A[:100] * 1e3, [np.nan] * 400, A[100:200]])
    assert found.annotations == [
        (0.396, 0, "drug given"),
        (0.4, 1.6, "gap"),
        (2.396, 0, "drug given"),
    ]
    assert (found.start, found.kinds) == (datetime(2023, 3, 15), ["eeg", "emg"])
    assert (0.4, 0, "BAD boundary") in read(2 * labchart(45000, 0, 100)).annotations


def test_labchart_with_decimal_commas_times_of_day_or_no_times(read):
    head = "Interval=\t0,004 s\nChannelTitle=\tEEG\t\nRange=\t1,0 V\t1,0 V\n"
    for lead in ("", "1\t07/17/25\t15:34:{t:06.3f}\t"):
        found = read(head + rows(lead + "{a},5\t{b},0"))
        assert (found.rate, found.channels) == (250, ["EEG", "ch2"])
        np.testing.assert_array_equal(found.data, np.array([A + 0.5, B]) * 1e6)
    with pytest.raises(ValueError, match="a header for each block"):
        read(head + 2 * rows("{t}\t{a}\t{b}"))


def test_sweeps_follow_each_other(read):
    head = 'ATF\t1.0\n2\t3\n"SweepStartTimesMS=0.000,2000.000"\n"Signals="\t"IN 0"\t"IN 0"\n'
    found = read(head + '"Time (s)"\t"Trace #1 (uV)"\t"Trace #2 (uV)"\n' + rows("{t}\t{a}\t{b}"))
    np.testing.assert_array_equal(found.data, [np.r_[A, [np.nan] * 100, B]])


def test_spike2_has_markers(read):
    assert read(EXPORTS["spike2"][0]).annotations == [(0.5, 0, "d")]


def test_bitalino_has_kinds_a_start_and_a_counter(read):
    form = "{n}\t1\t{a}\t{b}\t"
    found = read(opensignals() + rows(form, 0, 100) + rows(form, 103))
    assert (found.kinds, found.annotations) == (["eeg", "ecg"], [(0.4, 0.012, "gap")])
    assert found.start == datetime(2016, 6, 11, 7, 8, 14, 33000)
    assert read(opensignals(convertedValues=1) + rows(form)).data[:, 0].tolist() == [
        A[0],
        1e3 * B[0],
    ]
    with pytest.raises(ValueError, match="OpenSignals header that is damaged"):
        read(opensignals(column=None) + rows(form))


@pytest.mark.parametrize(
    "form",
    [
        "14:07:{t:06.3f} -> {a},{b}",
        "[14:07:{t:06.3f}] {a} {b}",
        "Fp1:{a},Fp2:{b}",
        "14:07:{t:06.3f} > Fp1 = {a}\tFp2 = {b}",
        ">Fp1:{a}\n>Fp2:{b}",
        "({a}, {b})",
        "[{a}, {b}]",
        "{{'Fp1': {a}, 'Fp2': {b}}}",
        "b'{a},{b}\\r\\n'",
    ],
)
def test_a_serial_monitor(read, form):
    text = "MPY: soft reboot\n" + rows(form, 0, 50) + "battery at 80 %\n" + rows(form, 50) + ">>> "
    found = read(text, 250)
    assert found.data.tolist() == [A.tolist(), B.tolist()]
    assert found.channels == (["Fp1", "Fp2"] if "Fp1" in form else ["ch1", "ch2"])
    assert "3 lines that are no whole samples are left out" in found.notices


def test_a_garbled_line_is_a_missing_sample(read):
    found = read(rows("a:{a},b:{b}", 0, 50) + "a:5?,b\n" + rows("a:{a},b:{b}", 51), 250)
    assert (found.data.shape, found.annotations) == ((2, N), [(0.2, 0.004, "gap")])


@pytest.mark.parametrize(
    ("title", "rate"),
    [
        ("sample rate: 1 kSPS", 1000),
        ("fs = 2 kS/s", 2000),
        ("Accelerometer sampling rate: 50 Hz\n# EEG sampling rate: 250 Hz", 250),
        ("eeg_sample_rate=500, imu_sample_rate=50", 500),
        ("IMU sample rate: 50", None),
        ("Sampling rate: 500\n# Sampling rate: 250", None),
        ("sample rate: 2 k", None),
    ],
)
def test_a_rate_in_a_title(read, title, rate):
    text = f"# {title}\nEEG\n" + rows("{a}")
    if rate:
        assert read(text).rate == rate
    else:
        with pytest.raises(ValueError, match="--rate"):
            read(text)


@pytest.mark.parametrize("width", [23, 24])
@pytest.mark.parametrize("pandas", [False, True])
def test_brainflow_with_or_without_markers_and_numbers(read, random, width, pandas):
    table = np.c_[
        np.arange(N) % 256, random.normal(size=(N, 21)), 1.7e9 + np.arange(N) / 250, [0] * N
    ]
    found = read(pd.DataFrame(table[:, :width]).to_csv(header=pandas, index=pandas))
    np.testing.assert_allclose(found.data, table[:, 1:9].T)
    assert (found.rate, found.start.timestamp()) == (250, 1.7e9)


def test_nameless_columns_beside_a_counter_are_doubted(read):
    assert "choose with --channels" in read(rows("{i},{a},{b},{a}"), 250).notices[1]


@pytest.mark.parametrize("hour", ["03", "01"])
def test_a_change_of_clocks_is_no_gap(read, hour):
    stamps = [f"01:59:{59 + i / 250:06.3f}" for i in range(250)]
    stamps += [f"{hour}:00:{i / 250:06.3f}" for i in range(N - 250)]
    found = read(
        "time,Fz\n" + "".join(f"2024-03-10 {t},{a}\n" for t, a in zip(stamps, A, strict=True))
    )
    assert (found.rate, found.data.tolist()) == (250, [A.tolist()])
    assert found.start == datetime(2024, 3, 10, 1, 59, 59)
    assert found.notices[0] == "the clocks changed by an hour, which is no gap"


def test_labchart_for_matlab(read_mat):
    found = read_mat(
        data=np.r_[A[:100], B[:50], A[100:200]].astype(np.int16),
        datastart=[[1, 151], [101, -1]],
        dataend=[[100, 250], [150, -1]],
        samplerate=[[250, 250], [125, 0]],
        scaleunits=[[2, 3], [1, 1]],
        scaleoffset=[[5, 0], [0, 0]],
        titles=["EEG", "Resp"],
        unittext=["mV", "V"],
        unittextmap=[[1, 1], [2, -1]],
        blocktimes=[738000, 738000 + 1 / 86400],
        tickrate=[250, 250],
        com=[[-1, 2, 25, 1, 1]],
        comtext="drug",
    )
    expected = np.r_[(A[:100] + 5) * 2e3, [np.nan] * 150, A[100:200] * 3e3]
    np.testing.assert_array_equal(found.data, [expected])
    assert found.annotations == [(0.4, 0.6, "gap"), (1.1, 0, "drug")]
    assert found.start == datetime(2020, 7, 28)


def test_old_labchart_spike2_and_biopac_for_matlab(read_mat):
    both, labels = np.array([A, B], float), ["EEG", "EMG"]
    wave = {"interval": 0.004, "scale": 0.5, "offset": 0, "units": "mV", "start": 2.0}
    for variables in (
        {"data_block1": both, "ticktimes_block1": np.arange(N) / 250}
        | {"titles_block1": labels, "units_block1": ["mV", "mV"]},
        {"data": both.T, "isi": 4.0, "isi_units": "ms", "labels": labels, "units": ["mV", "mV"]},
        {
            "a_Ch1": wave | {"title": "EEG", "values": both[0]},
            "a_Ch2": wave | {"title": "EMG", "values": 2 * B.astype(np.int16)},
            "a_Ch3": {"title": "Stim", "times": [2.5]},
        },
    ):
        found = read_mat(**variables)
        assert (found.rate, found.channels) == (250, labels)
        np.testing.assert_array_equal(found.data, both * 1e3)
    assert found.annotations == [(0.5, 0, "Stim")]
