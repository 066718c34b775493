import numpy as np
import pytest


@pytest.fixture(scope="session")
def eeg(bonn_files):
    """Five windows of each Bonn set, at 173.61 Hz."""
    return np.array([np.loadtxt(file)[:2000] for file in bonn_files[::10]])
