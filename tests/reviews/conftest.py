import edfio
import numpy as np
import pytest

from cortexity.simulation._signals import synthetic_recording


@pytest.fixture
def night(folder):
    """Synthetic waking EEG with a seizure from 150 to 180 s, and markup wherever text can be."""
    cycle = synthetic_recording(2, 100, 160).data
    cycle -= cycle.mean(axis=1, keepdims=True)
    waking, seizure = cycle[:, :3000], cycle[:, 12500:15500]
    data = np.hstack([*[waking] * 5, seizure, waking, waking])
    signals = [
        edfio.EdfSignal(row, 100, label=label, physical_dimension="uV", physical_range=(-2e3, 2e3))
        for row, label in zip(data, ["<img src=x>", "O2"], strict=True)
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(20, None, "<b>lights")]).write("night.edf")
    return folder / "night.edf"
