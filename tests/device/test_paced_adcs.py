"""The ADS1115 and the MCP3208, which a timer paces."""

import numpy as np
import pytest

from cortexity import Gap, LinkError, Samples, preset
from cortexity.simulation.chips._faults import Faults
from support.bench import on_bench, slow_volts

each_chip = pytest.mark.parametrize("chip", ["ads1115", "mcp3208"])
SHORT = preset(window=100, hop=100, rate=100)


def gaps_among_true_samples(device, inputs):
    """Each sample must be the input's voltage at its own time, less 1.65 V, over the gain."""
    gaps, origin_us, period_us = [], None, 1e6 / device.stream.rate
    for event in device:
        if isinstance(event, Gap):
            gaps += range(event.index, event.end)
        elif isinstance(event, Samples):
            origin_us = origin_us or event.device_time_us - event.index * period_us
            assert event.device_time_us == pytest.approx(origin_us + event.index * period_us, abs=2)
            times = origin_us + np.arange(event.index, event.end) * period_us
            for turn, (number, found) in enumerate(zip(inputs, event.data, strict=True)):
                late_us = turn * (1800 if "1115" in device.identity.name else 43)
                volts = np.array([slow_volts(time + late_us, number) for time in times])
                np.testing.assert_allclose(found, (volts - 1.65) / 2000 * 1e6, atol=1.5)
    return gaps


@pytest.mark.parametrize(
    ("chip", "inputs", "rate"),
    [("ads1115", 1, 250), ("ads1115", 4, 100), ("mcp3208", 8, 173.61), ("mcp3208", 1, 1000)],
)
def test_microvolts_at_the_right_times(chip, inputs, rate):
    device, bench = on_bench(f"pi:{chip}?inputs={inputs}")
    device.start(preset(window=100, rate=rate), duration=2)
    assert gaps_among_true_samples(device, range(inputs)) == []
    assert (device.stream.rate, device.health.samples) == (rate, round(2 * rate))
    assert bench.violations == []


def test_the_ads1115_offers_only_rates_that_it_can_keep():
    assert on_bench("pi:ads1115?inputs=4")[0].identity.rates == (100, 80, 50)


@each_chip
def test_the_rails_are_flagged(chip):
    device, _ = on_bench(f"pi:{chip}?inputs=3", volts=lambda t, i: [0, 3.3, 1 + t % 0.7][i])
    device.start(SHORT, duration=1)
    assert ["clipped" in window.flags.words for window in device.windows()] == [True, True, False]


@each_chip
def test_a_slipped_bit_is_a_gap_or_harmless(chip):
    slips = {10 + 3 * n: n % 16 for n in range(64)}
    device, _ = on_bench(f"pi:{chip}", faults=Faults(slips=slips))
    device.start(SHORT, duration=2.2)
    first = 1 if chip == "mcp3208" else 0  # the driver's start uses up a conversion
    gaps = gaps_among_true_samples(device, [0])
    assert {index + first for index in gaps} <= set(slips)
    assert len(gaps) > 50


def test_a_reset_of_the_ads1115_costs_one_sample():
    device, _ = on_bench("pi:ads1115", faults=Faults(reset_at=30))
    device.start(SHORT, duration=1)
    assert gaps_among_true_samples(device, [0]) == [30]


@each_chip
def test_a_late_reading_is_a_gap(chip):
    device, bench = on_bench(f"pi:{chip}")
    device.start(SHORT, duration=1)
    block = next(device.samples())
    bench.stalls = {block.device_time_us + 497_000: 39_000}  # until 6 ms after tick 53
    assert gaps_among_true_samples(device, [0]) == [50, 51, 52, 53]


@pytest.mark.parametrize(
    ("chip", "faults", "words"),
    [
        ("ads1115", Faults(absent=True), "does not answer on its bus"),
        ("ads1115", Faults(wrong_id=True), "wrong ID"),
        ("ads1115", Faults(silent_from=20), "no data-ready"),
        ("mcp3208", Faults(absent=True), "garbled"),
        ("mcp3208", Faults(silent_from=20), "garbled"),
    ],
)
def test_a_lasting_fault_is_named(chip, faults, words):
    device, _ = on_bench(f"pi:{chip}", faults=faults)
    device.start(SHORT, duration=5)
    with pytest.raises(LinkError, match=words):
        gaps_among_true_samples(device, [0])
    assert device.health.samples <= 20
