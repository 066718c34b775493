"""A user's program that takes a device through every command. Either host can run it."""

import sys

import numpy as np

import cortexity

EVERYTHING = cortexity.Settings(
    window=500,
    hop=250,
    notch=50,
    measures="lz,higuchi,permutation_entropy,line_length,variance,suppression,depth",
    detector=cortexity.Detector(strong=1.5, duration_s=1, baseline_s=4, channels=1),
    rule=cortexity.Rule(measure="variance", above=5000, refractory_s=2),
)


def converse(device):
    for settings in (cortexity.Settings(), EVERYTHING):
        device.start(settings, duration=24)
        report = cortexity.verify(device)
        assert report.ok, report
        assert report.windows_verified >= 10, report

    device.start(EVERYTHING, duration=16)
    kinds = {type(event).__name__ for event in device}
    assert kinds >= {"Samples", "Window", "Marker", "Trigger", "Seizure"}, kinds

    device.start(cortexity.preset("spasic2011", send="windows"), duration=10, channels=1)
    assert len(list(device.windows())) == 2

    noise = np.random.default_rng(1).integers(-300, 300, (2, 1200)).astype(float)
    recording = cortexity.Recording(data=noise, rate=250.0, channels=["a", "b"])
    device.play(recording, cortexity.preset(window=400, hop=400))
    report = cortexity.verify(device)
    assert (report.ok, report.windows_verified) == (True, 6), report
    device.trigger(True)
    device.trigger(False)


if __name__ == "__main__":
    with cortexity.connect(sys.argv[1]) as connected:
        converse(connected)
