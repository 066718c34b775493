"""Serves the Pi's ADC: to this machine's own monitor, on a serial port, or over TCP."""

import contextlib
import os
import sys
from collections.abc import Iterator

from cortexity.link._process import ProcessTransport
from cortexity.pi._device import PiDevice
from cortexity.pi._hardware import Hardware, serial_number
from cortexity.pi._rig import parse_rig

COMMAND = [sys.executable, "-m", "cortexity"]
_PRIORITY = 20


@contextlib.contextmanager
def pi_device(source: str) -> Iterator[PiDevice]:
    rig = parse_rig(source)
    with contextlib.closing(Hardware(rig)) as hardware:
        if sys.platform == "linux":
            # Without the right to it, a busy Pi just has more gaps.
            with contextlib.suppress(OSError):
                os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_PRIORITY))
        yield PiDevice(rig, hardware, serial_number())


def launch(source: str) -> ProcessTransport:
    parse_rig(source)
    return ProcessTransport(source, [*COMMAND, "serve", source, "--stdio"])
