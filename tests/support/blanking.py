"""Where the anaesthesia monitor blanked its signal, found by another rule than the product's."""

import numpy as np

import cortexity
from cortexity.base._channels import stretches


def ratios_in_blanking(file, window_s):
    """For each 6 s or more with an SD under 1 µV, the ratios of windows that hold 4 s of it."""
    recording = cortexity.read(file)
    signal = recording.data[0]
    still = signal[: len(signal) // 125 * 125].reshape(-1, 125).std(axis=1) < 1
    table = cortexity.analyze(recording, measures="suppression", window=f"{window_s}s", hop="2s")
    starts = table["start_s"]
    return [
        table["suppression"][np.minimum(starts + window_s, end) - np.maximum(starts, start) >= 4]
        for start, end in stretches(still)
        if still[start] and end - start >= 6
    ]
