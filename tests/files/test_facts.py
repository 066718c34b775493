"""What is known of a recording beside its samples: kinds, units, start and rails."""

import dataclasses
from datetime import datetime, time

import edfio
import numpy as np
import pytest

import cortexity
from cortexity import Recording

LABELS = {
    "eeg": "Fp1|EEG Fpz-Cz|C3-M2|ECoG 3|E12|E1|ch1|EXG Channel 0|LFP|Rat 1|EEG left temp|T7-FT9",
    "emg": "EMG Chin|EMG_DIFF|Chin1-Chin2|Leg L|EMG100C|EEG EMG-REF",
    "ecg": "ECG|EKG1|EEG EKG1-REF|ECG II",
    "eog": "EOG horizontal|HEOG|LOC-A2|E1-M2|Lefteye",
    "other": "Resp oro-nasal|SpO2|Temp rectal|Airflow|EEG PHOTIC-REF|Pleth",
}


def edf(path, *signals, **header):
    edfio.Edf(
        [edfio.EdfSignal(*s[:2], physical_dimension="uV", **s[2]) for s in signals], **header
    ).write(path)
    return path


@pytest.mark.parametrize("kind", LABELS)
def test_kinds_from_labels(kind):
    labels = LABELS[kind].split("|")
    found = Recording(data=np.zeros((len(labels), 2)), rate=1, channels=labels)
    assert dict(zip(labels, found.kinds, strict=True)) == dict.fromkeys(labels, kind)


def test_kinds_from_the_file_and_the_user(tmp_path, random):
    x = random.normal(size=100)
    path = edf(
        tmp_path / "a.edf",
        (x, 100, {"label": "A"}),
        (x, 100, {"label": "B", "transducer_type": "EMG needle"}),
    )
    assert cortexity.read(path).kinds == ["eeg", "emg"]
    for given in ("A=ecg", {"A": "ECG"}, {1: "ecg"}, ["ecg", "emg"], "ecg,emg"):
        assert cortexity.read(path, kinds=given).kinds == ["ecg", "emg"]
    assert cortexity.read(path, kinds="eeg", channels=["B"]).kinds == ["eeg"]
    assert cortexity.read(cortexity.read(path).to_mne()).kinds == ["eeg", "emg"]
    for given, words in (
        ("A=brain", "must be: eeg"),
        ("C=eeg", "no channel 'C'"),
        (["eeg"], "1 kinds"),
    ):
        with pytest.raises(ValueError, match=words):
            cortexity.read(path, kinds=given)


def test_a_copy_with_other_channels_keeps_their_kinds():
    both = Recording(data=np.eye(2), rate=1, channels=["a", "b"], kinds=["eeg", "eog"])
    assert dataclasses.replace(both, data=both.data[1:], channels=["b"], units=[]).kinds == ["eog"]


def test_of_several_rates_the_eeg_is_read(tmp_path, random):
    rates = {"C3-M2": 200, "EMG 1": 500, "EMG 2": 500, "Aux 1": 50, "Aux 2": 50}
    path = edf(
        tmp_path / "a.edf", *((random.normal(size=r), r, {"label": n}) for n, r in rates.items())
    )
    assert cortexity.read(path).channels == ["C3-M2"]
    assert cortexity.read(path, channels=["EMG 2"]).rate == 500


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("uV", 1),
        ("\u03bcV", 1),
        ("ÂµV", 1),
        ("micro Volts", 1),
        ("[mV]", 1e3),
        ("Volt", 1e6),
        ("0.5 uV", 0.5),
    ],
)
def test_units_are_spelt_alike_everywhere(tmp_path, unit, size):
    given = Recording(data=[[1, 2]], rate="1 kSPS", channels=["a"], units=[unit])
    np.save(tmp_path / "a.npy", [1, 2])
    for found in (given, cortexity.read(tmp_path / "a.npy", 1000, unit=unit)):
        assert (found.data.tolist(), found.units) == ([[size, 2 * size]], ["µV"])
        assert (found.rate, found.notices) == (1000, [])


def test_a_unit_that_is_not_understood_is_told_of():
    [notice] = Recording(data=[[1, 2]], rate=1, channels=["a"], units=["uW"]).notices
    assert "'uW', which is no known voltage" in notice


def test_the_start_of_an_edf(tmp_path):
    signal, start = (np.arange(100.0), 100, {}), datetime(2024, 3, 9, 22, 15, 1, 250000)
    header = {"recording": edfio.Recording(startdate=start.date()), "annotations": []}
    path = edf(tmp_path / "a.edf", signal, starttime=start.time(), **header)
    assert cortexity.read(path).start == start
    assert cortexity.read(edf(path, signal, starttime=time())).start is None


@pytest.mark.parametrize("clips", [False, True])
def test_a_range_from_the_signals_extremes_is_no_rail(tmp_path, random, clips):
    x = random.normal(0, 20, 5000)
    if clips:
        x[3000:3004] = x.max()
    table = cortexity.analyze(edf(tmp_path / "a.edf", (x, 250, {})))
    assert any("clipped" in flags for flags in table["flags"]) == clips


def test_one_sample_at_an_amplifiers_rail_has_clipped(tmp_path, random):
    x = random.normal(0, 20, 5000)
    x[3000] = 200
    table = cortexity.analyze(edf(tmp_path / "a.edf", (x, 250, {"physical_range": (-200, 200)})))
    assert any("clipped" in flags for flags in table["flags"])
