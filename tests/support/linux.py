"""spidev, smbus2 and gpiod as they look to the Pi port, with chip models behind them.

Their settings, enumerations and messages are the real libraries' own. Run as a program, this is
the cortexity command on such a Pi.
"""

import contextlib
import ctypes
import math
import os
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import gpiod
import pytest
import smbus2
import spidev
from gpiod.line import Bias, Direction, Edge, Value

from cortexity.cli import main
from cortexity.pi import _hardware
from cortexity.pi._rig import parse_rig
from support.bench import Bench

PIEEG_CS2 = 19
PI_5 = {"gpiochip0": "gpio-brcmstb@107d508500", "gpiochip4": "pinctrl-rp1"}


class SpiDev:
    mode = 0

    def __init__(self, bench):
        self.bench = bench

    def open(self, bus, chip):
        assert bus == 0
        self.chip = chip

    def xfer2(self, values, hertz, hold_us):
        assert self.bench.cs2_is_low in (None, self.chip == 1)
        return list(self.bench.spi(self.chip, bytes(values), hertz, self.mode, hold_us))

    def close(self):
        pass


def i2c_transfer(bench, message):
    if message.flags & 1:
        ctypes.memmove(message.buf, bench.i2c_read(message.addr, message.len), message.len)
    else:
        bench.i2c_write(message.addr, bytes(message))


class Lines:
    """While the chip converts, `fd` is readable and each look for edges lets a little time pass."""

    def __init__(self, bench, path, config):
        self.bench, self.edges, self.fd = bench, [], os.eventfd(0, os.EFD_NONBLOCK)
        falling = [pin for pin, line in config.items() if line.edge_detection == Edge.FALLING]
        outputs = [pin for pin, line in config.items() if line.direction == Direction.OUTPUT]
        bench.requested = Path(path).name, falling, outputs
        bench.cs2_is_low = (
            config[PIEEG_CS2].output_value == Value.INACTIVE if PIEEG_CS2 in config else None
        )
        self.pulled_down = [pin for pin, line in config.items() if line.bias == Bias.PULL_DOWN]

    def wait_edge_events(self, timeout):
        assert timeout == 0
        self.bench.rest(50e-6)
        for chip, pin in enumerate(self.bench.requested[1]):
            self.edges += [(edge, pin) for edge in self.bench.edges_us(chip)]
        with contextlib.suppress(BlockingIOError):
            os.eventfd_read(self.fd)
        os.eventfd_write(self.fd, self.bench.next_edge() < math.inf)
        return bool(self.edges)

    def read_edge_events(self):
        edges, self.edges = self.edges, []
        return [gpiod.EdgeEvent(2, 1000 * edge, pin, 0, 0) for edge, pin in edges]

    def set_value(self, pin, value):
        assert [pin] == self.bench.requested[2]
        if pin == PIEEG_CS2:
            self.bench.cs2_is_low = value == Value.INACTIVE
        else:
            self.bench.trigger = value == Value.ACTIVE

    def get_value(self, pin):
        assert [pin] == self.pulled_down
        return Value(int(self.bench.marker()))

    def release(self):
        os.close(self.fd)


def install(patch, folder, bench, labels=PI_5):
    for name in labels:
        (folder / name).touch()

    def chip(path):
        info = gpiod.ChipInfo(Path(path).name, labels[Path(path).name], 54)
        return contextlib.nullcontext(SimpleNamespace(get_info=lambda: info))

    i2c = SimpleNamespace(i2c_rdwr=lambda message: i2c_transfer(bench, message), close=lambda: None)
    clock = SimpleNamespace(
        sleep=lambda seconds: bench.wait_us(seconds * 1e6),
        monotonic_ns=lambda: int(bench.now * 1e3),
    )
    patch.setattr(_hardware, "DEVICES", folder)
    patch.setattr(_hardware, "time", clock)
    patch.setattr(spidev, "SpiDev", lambda: SpiDev(bench))
    patch.setattr(smbus2, "SMBus", lambda number: {1: i2c}[number])
    patch.setattr(gpiod, "Chip", chip)
    patch.setattr(gpiod, "request_lines", lambda path, config, consumer: Lines(bench, path, config))
    patch.setattr(os, "sched_setscheduler", lambda *_: None)  # this loop never sleeps


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as devices:
        install(pytest.MonkeyPatch(), Path(devices), Bench(parse_rig(sys.argv[2])))
        sys.exit(main())
