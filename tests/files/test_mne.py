import sys

import mne
import numpy as np
import pytest

import cortexity
from cortexity import Annotation, Recording
from support.tools import run


@pytest.fixture(autouse=True)
def quiet():
    with mne.use_log_level("WARNING"):
        yield


@pytest.fixture
def recording(random):
    data = random.normal(0, 30, (4, 5000))
    data[:, 2000:2100] = data[1, 4000:4010] = np.nan
    return Recording(
        data=data,
        rate=250,
        channels=["Cz", "Cz", "EOG left", "Temp"],
        units=["µV", "µV", "µV", "C"],
        annotations=[Annotation(1, 0.5, "Augen zu"), Annotation(8, 0.4, "gap")],
    )


def test_to_mne(recording):
    raw = recording.to_mne()
    assert raw.ch_names == ["Cz", "Cz#2", "EOG left", "Temp"]
    assert (raw.get_channel_types(), raw.info["sfreq"]) == (["eeg", "eeg", "eog", "misc"], 250)
    np.testing.assert_allclose(raw.get_data(), recording.data * [[1e-6], [1e-6], [1e-6], [1]])
    assert [(a["onset"], a["duration"], a["description"]) for a in raw.annotations] == [
        (1, 0.5, "Augen zu"),
        (8, 0.4, "BAD_ACQ_SKIP"),
        (16, pytest.approx(0.04), "BAD_gap"),
    ]
    assert raw.annotations.ch_names[2] == ("Cz#2",)


def test_mnes_filter_does_not_spread_a_gap(recording):
    filtered = recording.to_mne().filter(2, 40).get_data("Cz")[0]
    np.testing.assert_array_equal(np.isnan(filtered), np.isnan(recording.data[0]))
    assert np.isfinite(recording.data[0, :2000]).all()


def test_there_and_back(recording):
    found = cortexity.read(recording.to_mne())
    np.testing.assert_allclose(found.data, recording.data, rtol=1e-15)
    assert (found.annotations, found.units) == (recording.annotations, ["µV", "µV", "µV", ""])


@pytest.mark.parametrize("date", [None, 1.7e9])
def test_annotations_follow_a_cropped_raw(recording, date):
    found = cortexity.read(recording.to_mne().set_meas_date(date).crop(0.4))
    np.testing.assert_allclose(found.data, recording.data[:, 100:], rtol=1e-15)
    assert found.annotations[0] == (pytest.approx(0.6), 0.5, "Augen zu")


def test_a_real_raw_that_is_not_loaded(recordings):
    path = recordings / "formats/mne-python/test_bdf_stim_channel.bdf"
    raw = mne.io.read_raw_bdf(path)
    found, ours = cortexity.read(raw), cortexity.read(path)
    np.testing.assert_allclose(found.data, ours.data, atol=1e-6)
    events = mne.find_events(raw, shortest_event=1)
    assert found.annotations == ours.annotations == [(at / 500, 0, str(c)) for at, _, c in events]
    assert not raw.preload


def test_what_is_no_eeg_is_refused(recording):
    with pytest.raises(ValueError, match="no EEG, but only mag"):
        cortexity.read(mne.io.RawArray(np.zeros((1, 9)), mne.create_info(1, 100, "mag")))
    with pytest.raises(ValueError, match="Epochs is not one continuous recording"):
        cortexity.read(mne.make_fixed_length_epochs(recording.to_mne(), 2))


def test_reading_imports_no_extra(tmp_path):
    (tmp_path / "a.txt").write_text("1\n2\n")
    program = "import cortexity, sys; cortexity.read('a.txt', 9); print(*sys.modules)"
    modules = run(sys.executable, "-c", program, cwd=tmp_path).split()
    assert not {"mne", "scipy", "h5py", "pandas"} & set(modules)
