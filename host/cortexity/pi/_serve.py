"""Serves the Pi's ADC: to this machine's own monitor, on a serial port, or over TCP."""

import contextlib
from collections.abc import Iterator

from cortexity.base import _posix
from cortexity.pi._device import PiDevice
from cortexity.pi._hardware import Hardware, serial_number
from cortexity.pi._rig import Rig, parse_rig

PRIORITY = 20


def rig_here(source: str) -> Rig:
    rig = parse_rig(source)
    _posix.require(source, f"on the Pi, run: cortexity serve {source} --port PATH")
    return rig


@contextlib.contextmanager
def pi_device(source: str) -> Iterator[PiDevice]:
    rig = rig_here(source)
    with contextlib.closing(Hardware(rig)) as hardware:
        _posix.run_in_real_time(PRIORITY)  # without it, a busy Pi just has more gaps
        yield PiDevice(rig, hardware, serial_number())
