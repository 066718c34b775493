"""Bytes to and from a device."""

import contextlib
import errno
import os
from collections.abc import Callable, Iterator
from typing import Protocol

import serial
from serial.tools import list_ports

from cortexity.base._checks import check_range
from cortexity.link._errors import LinkError

DEFAULT_BAUD = 115200
READ_WAIT_S = 0.05
_WRITE_WAIT_S = 5.0
_READ_SIZE = 65536

_REMEDIES = {
    errno.ENOENT: "there is no such port or file; check the name and the cable",
    errno.EACCES: "permission is denied; on Linux, join the group that owns it, such as dialout",
    errno.EBUSY: "another program has it; close that one",
    errno.EAGAIN: "another program has it; close that one",
}


class Transport(Protocol):
    def read(self) -> bytes:
        """What has arrived, after waiting at most a moment for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_port(port: str, baud: int) -> serial.Serial:
    check_range("the baud rate", baud, 1, 2**31 - 1)
    try:
        return serial.serial_for_url(
            port, baud, timeout=READ_WAIT_S, write_timeout=_WRITE_WAIT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        cause = _REMEDIES.get(getattr(error, "errno", None) or 0, str(error))
        raise LinkError(f"cannot open {port}: {cause}") from error


def same_device_ports(port: str, baud: int) -> Callable[[], Iterator[Transport]]:
    """Opens in turn the port, and the USB ports of its kind that have appeared since."""
    before = {info.device: info for info in list_ports.comports()}
    known = before.get(os.path.realpath(port))

    def ports() -> Iterator[Transport]:
        names = [port] + [
            info.device
            for info in list_ports.comports()
            if known and known.vid and (info.vid, info.pid) == (known.vid, known.pid)
            if info.device not in before
        ]
        for name in names:
            with contextlib.suppress(LinkError):
                yield SerialTransport(name, baud)

    return ports


class SerialTransport:
    """A serial port, or any URL that pyserial knows."""

    def __init__(self, port: str, baud: int = DEFAULT_BAUD) -> None:
        self._name = port
        self._port = open_port(port, baud)
        # A socket says only whether bytes wait, not how many.
        self._counts_waiting = not port.startswith("socket://")

    def read(self) -> bytes:
        try:
            first = self._port.read(1)
            return first + self._read_waiting() if first else b""
        except OSError as error:
            raise LinkError(f"lost {self._name}: {error}") from error

    def _read_waiting(self) -> bytes:
        if self._counts_waiting:
            return self._port.read(self._port.in_waiting)
        self._port.timeout = 0
        try:
            return self._port.read(_READ_SIZE)
        finally:
            self._port.timeout = READ_WAIT_S

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise LinkError(f"lost {self._name}: {error}") from error

    def close(self) -> None:
        self._port.close()
