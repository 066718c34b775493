"""A serial port, or any URL that pyserial knows."""

import contextlib
import errno
import os
import weakref
from collections.abc import Iterator

import serial
from serial.tools import list_ports

from cortexity.base import _posix
from cortexity.base._checks import check_range
from cortexity.link._errors import LinkError
from cortexity.link._transport import DEFAULT_BAUD, READ_WAIT_S, Transport
from cortexity.sources._kind import Kind

_SOCKET = "socket://"
_WRITE_WAIT_S = 5.0
_READ_SIZE = 65536

_REMEDIES = {
    errno.ENOENT: "there is no such port or file; check the name and the cable",
    errno.EACCES: "permission is denied; on Linux, join the group that owns it, such as dialout",
}
_OURS = "this Python process has it open already; call close() on the earlier device"
_opened: weakref.WeakKeyDictionary[serial.Serial, str] = weakref.WeakKeyDictionary()


def _is_open_here(port: str) -> bool:
    name = os.path.realpath(port)
    return any(other.is_open and known == name for other, known in list(_opened.items()))


def _cause(port: str, error: Exception) -> str:
    if _is_open_here(port):
        return _OURS
    number = getattr(error, "errno", None) or 0
    if number not in (errno.EBUSY, errno.EAGAIN):
        return _REMEDIES.get(number, str(error))
    holder = _posix.holder_of(port)
    return f"another program has it{f' ({holder})' if holder else ''}; close that one"


def open_port(port: str, baud: int) -> serial.Serial:
    check_range("the baud rate", baud, 1, 2**31 - 1)
    if port.startswith(_SOCKET) and _is_open_here(port):  # its server would only keep us waiting
        raise LinkError(f"cannot open {port}: {_OURS}")
    try:
        opened = serial.serial_for_url(
            port, baud, timeout=READ_WAIT_S, write_timeout=_WRITE_WAIT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise LinkError(f"cannot open {port}: {_cause(port, error)}") from error
    _opened[opened] = os.path.realpath(port)
    return opened


class SerialTransport(Transport):
    can_reopen = True

    def __init__(self, port: str, baud: int = DEFAULT_BAUD) -> None:
        self._name, self._baud = port, baud
        self._port = open_port(port, baud)
        self._listed = {info.device: info for info in list_ports.comports()}
        self._own = self._listed.get(os.path.realpath(port))
        # A socket says only whether bytes wait, not how many.
        self._counts_waiting = not port.startswith(_SOCKET)

    def reopen(self) -> Iterator[Transport]:
        """The same port, and then the USB ports of its kind that have appeared since."""
        own = self._own
        names = [self._name] + [
            info.device
            for info in list_ports.comports()
            if own and own.vid and (info.vid, info.pid) == (own.vid, own.pid)
            if info.device not in self._listed
        ]
        for name in names:
            if _posix.is_terminal_window(name):
                continue  # a pseudo-terminal's name goes to the next one that is opened
            with contextlib.suppress(LinkError):
                yield SerialTransport(name, self._baud)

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


SERIAL = Kind(
    usage="a serial port or a pyserial URL",
    matches=lambda _: True,
    open=lambda request: SerialTransport(request.source, request.baud),
)
