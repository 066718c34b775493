"""Sample times and markers, on a simulated host clock."""

import itertools
import math
import time

import mne
import numpy as np
import pyedflib
import pytest

import cortexity
from cortexity import Device, Marker, preset
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation._virtual import VirtualDevice

TRUE_RATE = 250.05


class Drifting:
    """A device at 250.05 Hz, behind a line whose delays run from 1 ms up to bursts of 0.5 s."""

    def __init__(self, random):
        self.device = VirtualDevice(synthetic_signal(1), math.inf)
        self.random, self.now, self.began = random, 5000.0, None

    def read(self):
        device = self.device
        device._work()
        if device._pieces is not None:
            self.began = self.began or self.now
            waited = 0.5 if self.random.random() < 0.02 else self.random.uniform(0.02, 0.1)
            self.now += waited
            delay = 0.001 + self.random.exponential(0.01)
            due = int((self.now - delay - self.began) * TRUE_RATE) + 1
            device._due = lambda: due
            while device._sample():
                device._work()
        data, device.outbox[:] = bytes(device.outbox), b""
        return data

    def write(self, data):
        self.device.inbox += data

    def close(self):
        pass


def test_a_marker_after_an_hour_is_within_a_sample(random, tmp_path, monkeypatch):
    wall = itertools.count(2e9, -3600)
    monkeypatch.setattr(time, "time", lambda: next(wall))
    line = Drifting(random)
    device = Device(line, clock=lambda: line.now)
    device.start(preset(send="samples"), duration=3610)
    truths = {}
    with cortexity.record(device, tmp_path / "a.cxr"):
        for block in device.samples():
            if block.index >= 900_000 and len(truths) < 50:
                text = f"mark {len(truths)} ß"
                truths[text] = (line.now - line.began) * TRUE_RATE
                assert device.mark(text) == pytest.approx(truths[text], abs=1)
    assert device.time_of(900_000) == pytest.approx(line.began + 900_000 / TRUE_RATE, abs=0.004)

    found = cortexity.read(tmp_path / "a.cxr")
    assert (found.rate, found.measured_rate) == (250, pytest.approx(TRUE_RATE, rel=10e-6))
    assert (found.data.shape, np.isnan(found.data).any()) == ((1, 902_500), False)
    cortexity.export(tmp_path / "a.cxr", tmp_path / "a.bdf")
    with pyedflib.EdfReader(str(tmp_path / "a.bdf")) as file:
        onsets, _, texts = file.readAnnotations()
    assert dict(zip(texts, onsets * 250, strict=True)) == pytest.approx(truths, abs=1)
    by_mne = mne.io.read_raw(tmp_path / "a.bdf", verbose="error").annotations
    assert {a["description"]: a["onset"] * 250 for a in by_mne} == pytest.approx(truths, abs=1)


@pytest.mark.parametrize("send", ["both", "windows"])
def test_in_real_time_a_marker_follows_the_clock(send):
    with cortexity.connect("sim", timeout=1) as device:
        device.start(preset(send=send, window=100, hop=100))
        next(device.windows())
        at = device.time_of(500)
        assert [device.mark("a", at=at), device.mark("b", at=at + 1)] == [500, 750]
        assert next(event for event in device if isinstance(event, Marker)).text == "a"
        with pytest.raises(ValueError, match="time.monotonic"):
            device.mark("c", at=time.time())


def test_a_marker_at_the_very_end_is_kept(tmp_path):
    with cortexity.connect("sim", speed=math.inf) as device:
        device.start(duration=1)
        with cortexity.record(device, tmp_path / "a.cxr"):
            for block in device.samples():
                device.mark(f"={block.end}")
    annotations = cortexity.read(tmp_path / "a.cxr").annotations
    assert [(a.onset_s, a.text) for a in annotations[-2:]] == [(0.9, "=225"), (0.996, "=250")]
