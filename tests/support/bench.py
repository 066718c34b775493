"""Chip models on a bus with a simulated clock, under the Pi's main loop."""

import math

import numpy as np

from cortexity import Device, Gap, Samples
from cortexity.pi._device import PiDevice
from cortexity.pi._rig import parse_rig
from cortexity.simulation.chips._ads1115 import Ads1115
from cortexity.simulation.chips._ads1299 import Ads1299
from cortexity.simulation.chips._mcp3208 import Mcp3208

MICROVOLTS_A_COUNT = 4.5e6 / 24 / 2**23


def known_count(conversion, channel):
    """Differs for each conversion and channel, so that a sample out of place is a wrong one."""
    mixed = (conversion * 16 + channel + 1) * 2654435761 % 2**32
    return (mixed ^ mixed >> 15) % 4001 - 2000 + 100_000 * (channel - 8)


def ads1299_chips(clock, inputs=8, counts=known_count, faults=None, second=None, **options):
    """`second` has the options of a second chip that does not take the first one's clock."""

    def chip(first, **more):
        return Ads1299(
            clock, lambda n, i: counts(n, first + i) * MICROVOLTS_A_COUNT, **options | more
        )

    first = chip(0, faults=faults, inputs=min(inputs, 8))
    return [first, chip(8, **second or {"clocked_by": first})] if inputs == 16 else [first]


def slow_volts(time_us, number):
    return 1.65 + 0.1 * number + 0.8 * math.sin(2 * math.pi * 3 * time_us / 1e6 + number)


class Bench:
    """Stands in for the Pi's hardware. `stalls` maps a time to how long the program then stands."""

    def __init__(self, rig, volts=slow_volts, faults=None, **options):
        self.now, self.heard_until, self.stalls = 0.0, [0.0, 0.0], {}
        self.with_edges = range(1 if rig.drdy2 is None else 2)
        self.marker_at = lambda _: False
        self.wakers, self.trigger, self.driver = [], False, rig.adc.driver
        if rig.drdy2 is not None:
            options.setdefault("second", {"clock_hz": 2.048e6 * 1.004})
        if rig.adc.chip == "ads1299":
            self.chips = ads1299_chips(
                self.clock, rig.adc.options["inputs"], faults=faults, **options
            )
        else:
            model = {"ads1115": Ads1115, "mcp3208": Mcp3208}[rig.adc.chip]
            self.chips = [model(self.clock, volts, faults)]

    def clock(self):
        return self.now

    def wait_us(self, us):
        self.now += us
        for at in [at for at in self.stalls if at <= self.now]:
            self.now += self.stalls.pop(at)

    def now_us(self):
        return int(self.clock())

    def spi(self, chip, data, hertz=None, mode=None, hold_us=3):
        model, hertz, answer = self.chips[chip], hertz or self.driver.spi_hz, []
        model.check_bus(self.driver.spi_mode if mode is None else mode, hertz)
        model.select()
        for byte in data:
            self.wait_us(8e6 / hertz)
            answer.append(model.exchange(byte))
        self.wait_us(hold_us)
        model.deselect()
        return bytes(answer)

    def i2c_write(self, address, data):
        self.wait_us(25 * (len(data) + 1))
        self.chips[0].write(address, data)

    def i2c_read(self, address, size):
        self.wait_us(25 * (size + 1))
        return self.chips[0].read(address, size)

    def _edge_of(self, chip):
        return (
            self.chips[chip].next_edge(self.heard_until[chip]) if self.driver.own_rate else math.inf
        )

    def next_edge(self):
        return min(map(self._edge_of, self.with_edges))

    def edges_us(self, chip=0):
        edges = []
        while (edge := self._edge_of(chip)) <= self.clock():
            edges.append(int(edge))
            self.heard_until[chip] = edge
        return edges[-16:]  # as many as the kernel keeps

    def edges_by_chip(self):
        return [self.edges_us(chip) for chip in self.with_edges]

    def rest(self, seconds):
        self.wait_us(max(min(seconds * 1e6, self.next_edge() - self.now), 5))

    def marker(self):
        return self.marker_at(self.now)

    def set_trigger(self, level):
        self.trigger = level

    @property
    def violations(self):
        return [what for chip in self.chips for what in chip.violations]


class BenchTransport:
    def __init__(self, pi, bench):
        self.pi, self.bench = pi, bench

    def read(self):
        for _ in range(50):
            self.bench.rest(self.pi.run())
            if self.pi.outbox:
                break
        data, self.pi.outbox[:] = bytes(self.pi.outbox), b""
        return data

    def write(self, data):
        self.pi.inbox += data

    def close(self):
        pass


def on_bench(source, serial=b"", **options):
    rig = parse_rig(source)
    bench = Bench(rig, **options)
    return Device(
        BenchTransport(PiDevice(rig, bench, serial), bench), source, clock=lambda: bench.now / 1e6
    ), bench


def known_gaps(device, inputs):
    """Reads a stream of known counts, none of which may be wrong, and gives its gaps."""
    gaps = []
    for event in device:
        if isinstance(event, Gap) and gaps and sum(gaps[-1]) == event.index:
            gaps[-1] = (gaps[-1][0], gaps[-1][1] + event.length)
        elif isinstance(event, Gap):
            gaps.append((event.index, event.length))
        elif isinstance(event, Samples):
            expected = [[known_count(n, i) for n in range(event.index, event.end)] for i in inputs]
            np.testing.assert_array_equal(event.counts, expected)
    return gaps
