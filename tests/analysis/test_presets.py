"""Where a preset follows its paper beyond the options of a single window."""

import numpy as np
import pytest

import cortexity


def test_gaos_scales_are_those_of_the_whole_recording(random):
    x = np.convolve(random.normal(size=4096), np.hanning(9), "same") * np.repeat([5, 20], 2048)
    recording = cortexity.Recording(data=[x], rate=200, channels=["C"])
    choices = {"preset": "gao2011", "measures": "lyapunov,sdle", "highpass": 0}
    fixed = cortexity.analyze(recording, **choices)
    assert fixed.parameters["files"][0]["spans"] == [np.ptp(x)]
    assert fixed.parameters["recipe"]["measures"]["lyapunov"]["span"] == "recording"
    own = cortexity.analyze(recording, options={"sdle": {"span": "none"}}, **choices)
    windows = x.reshape(2, -1)
    assert fixed["lyapunov"] == pytest.approx(cortexity.lyapunov(windows, span=np.ptp(x)))
    assert fixed["sdle_large"] == pytest.approx(cortexity.sdle_large(windows, span=np.ptp(x)))
    assert own["sdle_large"] == pytest.approx(cortexity.sdle_large(windows))
