"""What a Raspberry Pi needs before it can sample, each with the line that gives it."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cortexity.base import _posix
from cortexity.pi import _hardware
from cortexity.pi._serve import PRIORITY

MODEL = Path("/proc/device-tree/model")


class Need(NamedTuple):
    subject: str
    found: str
    remedy: str = ""  # empty if it is met


def _is_a_pi() -> bool:
    with contextlib.suppress(OSError):
        return MODEL.read_bytes().startswith(b"Raspberry Pi")
    return False


def _spi() -> Need:
    if (_hardware.DEVICES / "spidev0.0").exists():
        return Need("SPI", "it is on")
    return Need("SPI", "it is off", "sudo raspi-config nonint do_spi 0 && sudo reboot")


def _groups() -> Need:
    closed = [
        group
        for group, pattern in (("spi", "spidev0.*"), ("gpio", "gpiochip*"), ("i2c", "i2c-1"))
        if not all(os.access(path, os.R_OK | os.W_OK) for path in _hardware.DEVICES.glob(pattern))
    ]
    if not closed:
        return Need("groups", "you may use the buses and the pins")
    remedy = f'sudo usermod -aG {",".join(closed)} "$USER" && sudo reboot'
    return Need("groups", f"you may not use {' or '.join(closed)}", remedy)


def _priority() -> Need:
    if _posix.may_run_in_real_time(PRIORITY):
        return Need("priority", "sampling may run in real time")
    limits = "/etc/security/limits.d/cortexity.conf"
    remedy = f'echo "$USER - rtprio {PRIORITY}" | sudo tee {limits} && sudo reboot'
    return Need("priority", "sampling may not run in real time, so it will miss samples", remedy)


def needs() -> Iterator[Need]:
    """None on another computer."""
    if _is_a_pi():
        yield from (_spi(), _groups(), _priority())
