"""A PiEEG-16, whose two chips do not keep step."""

import math

import numpy as np
import pytest

from cortexity import Flag, Gap, LinkError, Samples, Window, preset
from cortexity.simulation.chips._faults import Faults
from support.bench import on_bench

HERTZ = [0, 1, 10, 20, 30, 50, 70, 85]
PEAK = 100_000
SHORT = preset(window=100, hop=100)


def shield(ratio=1.004, faults=None):
    """Inputs 1 and 9 are on one electrode, and so on. A chip takes it at its own times."""

    def counts(conversion, channel):
        chip = bench.chips[channel // 8]
        seconds = (chip._first_ready + conversion * chip._period) / 1e6
        return 4_000_000 + PEAK * math.sin(2 * math.pi * HERTZ[channel % 8] * seconds)

    second = {"clock_hz": 2.048e6 * ratio, "faults": faults}
    device, bench = on_bench("pi:pieeg-16", counts=counts, second=second)
    return device, bench


def disagreement(events):
    counts = np.hstack([event.counts for event in events if isinstance(event, Samples)])
    return np.abs(counts[8:] - counts[:8]).max() / PEAK


@pytest.mark.parametrize("ratio", [0.975, 1, 1.004, 1.025])
def test_both_chips_give_the_same_moments(ratio):
    device, bench = shield(ratio)
    for seconds in (0.1, 1.2):
        device.start(SHORT, duration=seconds)
        assert disagreement(device) < 0.002
        assert (device.health.samples, device.health.samples_lost) == (250 * seconds, 0)
    assert bench.violations == []


@pytest.mark.parametrize("faults", [Faults(missed=[60]), Faults(slips={60: 99})])
def test_no_sample_is_made_from_one_that_was_lost(faults):
    device, _ = shield(faults=faults)
    device.start(SHORT, duration=0.6)
    events = list(device)
    assert 15 <= sum(event.length for event in events if isinstance(event, Gap)) <= 17
    assert disagreement(events) < 0.002


def test_a_program_that_stands_still_gives_no_wrong_sample(random):
    device, bench = shield()
    device.start(SHORT, duration=5)
    next(device.samples())
    moments = bench.now + np.arange(30) * 150_000 + random.uniform(0, 4000, 30)
    bench.stalls = dict(zip(moments, random.uniform(500, 30_000, 30), strict=True))
    assert disagreement(device) < 0.002
    assert 0 < device.health.samples_lost == 1250 - device.health.samples


def test_an_open_lead_of_the_second_chip_is_flagged():
    device, bench = shield()
    bench.chips[1].body.open_leads = lambda _: [2]
    device.start(SHORT, duration=0.4)
    both = Flag.LEAD_OFF | Flag.CLIPPED
    assert [e.label for e in device if isinstance(e, Window) and e.flags & both] == ["CH11"]


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        (Faults(absent=True), "wrong ID"),
        (Faults(silent_from=0), "no data-ready"),
        (Faults(silent_from=60), "garbled or late"),
    ],
)
def test_a_lasting_fault_of_the_second_chip_is_named(faults, words):
    device, _ = shield(faults=faults)
    device.start(SHORT, duration=5)
    with pytest.raises(LinkError, match=words):
        list(device)
