"""The core as a port drives it: a full queue, a slow line, loose leads, and the size of a slice."""

import itertools

import numpy as np
import pytest

import cortexity
from cortexity import Channel, Device, Flag, Gap, Samples, preset
from cortexity.native import lib
from cortexity.native._core import Core


class Port:
    """A transport that leaves the ADC to the test."""

    def __init__(self, inputs=2):
        self.core = Core("bench", [Channel(label=str(i)) for i in range(inputs)], [], 0)
        self.inputs, self.inbox, self.now_us = inputs, b"", 0
        self.random = np.random.default_rng(2)

    def work(self):
        steps = 0
        while self.core.step(self.now_us) != lib.CX_STEP_IDLE:
            steps += 1
        return steps

    def push(self, rows, lead_off=0):
        counts = self.random.integers(-999, 999, (rows, self.inputs), np.int32)
        self.core.push(counts, np.full(rows, self.now_us), lead_off)
        return counts.T

    def write(self, data):
        self.inbox += data

    def read(self):
        self.inbox = self.inbox[self.core.receive(self.inbox) :]
        self.work()
        return self.core.transmit()

    def close(self):
        pass


@pytest.fixture
def port():
    return Port()


@pytest.fixture
def device(port):
    return Device(port)


def test_rows_that_find_the_queue_full_become_an_exact_gap(port, device):
    device.start(preset(window=100, hop=100))
    port.push(device.identity.queue_rows + 77)
    port.core.finish(lib.CX_END_OF_SIGNAL)
    gaps = [event for event in device if isinstance(event, Gap)]
    assert gaps == [Gap(index=device.identity.queue_rows, length=77, cause="device")]


@pytest.mark.parametrize("frames", [20_000, 80_000])
def test_a_line_that_stands_still_costs_frames_but_never_stalls_sampling(port, device, frames):
    """The longer outage wraps the frames' numbers."""
    device.start(preset(window=100, hop=100, rate=50, send="samples"))
    for _ in range(frames // 10):
        assert port.core.room >= 50
        port.push(50)
        port.work()
    port.core.finish(lib.CX_END_OF_SIGNAL)
    [gap] = [event for event in device if isinstance(event, Gap)]
    assert (gap.cause, gap.length) == ("link", device.health.samples_lost)
    assert device.health.samples + gap.length == 5 * frames
    assert device.health.frames_lost == gap.length // 5 % 65_536


@pytest.mark.parametrize("proving", [False, True])
def test_a_loose_lead_voids_its_own_channel(port, device, proving):
    device.start(preset(window=100, hop=100), channels=[2, 1], duration=2)
    counts = np.hstack([port.push(230), port.push(5, lead_off=0b10), port.push(265)])
    if proving:
        report = cortexity.verify(device)
        assert (report.ok, report.windows_verified, report.flags["lead off"]) == (True, 10, 1)
        return
    events = list(device)
    blocks = [event for event in events if isinstance(event, Samples)]
    [hit] = [e for e in events if not isinstance(e, Samples) and Flag.LEAD_OFF in e.flags]
    assert (hit.channel, hit.label, hit.index) == (0, "1", 200)
    assert np.isnan([hit.lz, hit.higuchi]).all()
    assert [(b.index, b.end) for b in blocks if b.lead_off == (True, False)] == [(230, 235)]
    np.testing.assert_array_equal(np.hstack([block.counts for block in blocks]), counts[::-1])


def test_device_time_crosses_32_bits(port, device):
    device.start(duration=0.2)
    times = [2**32 - 50_000, 2**32 + 50_000]
    for port.now_us in times:
        port.push(25)
    assert [block.device_time_us for block in device.samples()] == times


def test_a_fault_of_the_adc_is_raised_after_the_last_good_sample(port, device):
    device.start()
    port.push(30)
    port.core.finish(lib.CX_END_FAULT)
    with pytest.raises(cortexity.LinkError, match="ended the stream"):
        list(device)
    assert device.health.samples == 30


def test_rows_are_taken_between_the_slices_of_an_analysis(port, device):
    device.start(preset(window=1000, send="windows"))
    port.push(1000)
    while port.core.room < device.identity.queue_rows:
        port.core.step(0)
    for slices in itertools.count():  # noqa: B007
        port.push(1)
        port.core.step(0)
        if port.core.transmit():
            break
    assert slices >= 2 * (8 + 3)  # for each channel: a slice for each k, and LZ's three stages
    assert port.core.room == device.identity.queue_rows - slices - 1
