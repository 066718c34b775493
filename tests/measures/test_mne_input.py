import pytest

import cortexity
from cortexity import reference

mne = pytest.importorskip("mne")


@pytest.mark.parametrize("name", ["lempel_ziv", "higuchi", "sample_entropy", "dfa", "line_length"])
def test_raw_and_epochs_are_arrays_of_microvolts(name, random):
    microvolts = random.normal(0, 20, (3, 2, 500))
    info = mne.create_info(["Cz", "Pz"], 250, "eeg")
    raw = mne.io.RawArray(microvolts[0] * 1e-6, info, verbose="error")
    epochs = mne.EpochsArray(microvolts * 1e-6, info, verbose="error")
    expected = getattr(reference, name)(microvolts)
    assert getattr(cortexity, name)(raw) == pytest.approx(expected[0])
    assert getattr(cortexity, name)(epochs) == pytest.approx(expected)
