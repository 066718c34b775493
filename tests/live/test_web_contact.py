import numpy as np
import pytest

import cortexity
from cortexity.live.web._contact import contact


def stream_at(rate):
    with cortexity.connect("sim", rate=rate, speed=np.inf) as device:
        return device.start(cortexity.preset(rate=rate), channels=4, duration=1)


@pytest.mark.parametrize(
    ("rate", "mains", "seen_at"), [(250, 50, 50), (250, 60, 60), (100, 60, 40)]
)
def test_hum_is_measured_where_it_appears(random, rate, mains, seen_at):
    samples = random.normal(0, 10, (4, 6 * rate)) + 3000
    samples[1] += 40 * np.sqrt(2) * np.sin(2 * np.pi * (mains + 0.1) * np.arange(6 * rate) / rate)
    found = contact(stream_at(rate), samples, [False] * 4, 1)
    quiet, humming = found["channels"][:2]
    assert {"hertz": mains, "seen_at": seen_at} in found["mains"]
    assert (quiet["verdict"], humming["verdict"]) == ("no fault seen", "much hum")
    assert float(humming["readings"][0].removesuffix(" µV")) == pytest.approx(40, rel=0.05)
    assert quiet["readings"][2] == "3.0 mV"


def test_each_fault_is_named(random):
    stream, samples = stream_at(250), random.normal(0, 10, (4, 1500))
    rail = stream.channels[1].high * stream.channels[1].scale
    samples[0], samples[1, 7], samples[2, 9] = 5, np.float32(rail), np.nan
    found = contact(stream, samples, [False, False, False, True], 0)
    verdicts = [channel["verdict"] for channel in found["channels"]]
    assert verdicts == ["flat", "clipping", "waiting for signal", "lead off"]
    assert contact(stream, samples[:, :0], [False] * 4, 0)["channels"][0]["tone"] == ""
