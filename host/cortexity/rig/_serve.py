"""Serves a device that runs in this process to other processes."""

import contextlib
import os
import socket
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NoReturn, Protocol

from cortexity.base import _posix
from cortexity.base._checks import check_range

LOOPBACK = "127.0.0.1"
_READ_SIZE = 4096
_SILENT_S = 4.0  # a host that follows a stream speaks twice as often


class Servable(Protocol):
    inbox: bytearray
    outbox: bytearray
    wakers: list[int]  # descriptors that become readable when it has work

    def run(self) -> float:
        """Does a bounded turn of work. Returns how many seconds it can now be left alone."""


def _turn(
    device: Servable,
    channel: int,
    read: Callable[[int], bytes],
    write: Callable[[bytes], int],
) -> bool:
    """Returns False once the other end has closed."""
    rest_s = device.run()
    reading = [channel] if len(device.inbox) < _READ_SIZE else []
    writing = [channel] if device.outbox else []
    readable, writable = _posix.wait_for(reading + device.wakers, writing, rest_s)
    with contextlib.suppress(BlockingIOError):
        if channel in readable:
            if not (data := read(_READ_SIZE)):
                return False
            device.inbox += data
        if writable:
            del device.outbox[: write(bytes(device.outbox))]
    return True


def serve_descriptor(device: Servable, descriptor: int) -> None:
    """Serves on a serial port, a pseudo-terminal or a socket, until the other end closes."""
    _posix.unblock(descriptor)
    with contextlib.suppress(ConnectionError):
        while _turn(
            device, descriptor, partial(os.read, descriptor), partial(os.write, descriptor)
        ):
            pass


class _ClientLostError(Exception):
    """Any error of the socket, such as "no route to host". One of the ADC must end the server."""


@contextlib.contextmanager
def _as_a_lost_client() -> Iterator[None]:
    try:
        yield
    except BlockingIOError:
        raise
    except OSError as error:
        raise _ClientLostError from error


def _serve_client(device: Servable, client: socket.socket, server: socket.socket) -> None:
    heard_at = time.monotonic()

    def read(size: int) -> bytes:
        nonlocal heard_at
        heard_at = time.monotonic()
        with _as_a_lost_client():
            return client.recv(size)

    def write(data: bytes) -> int:
        with _as_a_lost_client():
            return client.send(data)

    while _turn(device, client.fileno(), read, write):
        is_silent = time.monotonic() - heard_at > _SILENT_S
        if is_silent and _posix.wait_for([server.fileno()], [], 0)[0]:
            return


def serve_socket(
    device: Servable, port: int, announce: Callable[[str], None], address: str = LOOPBACK
) -> NoReturn:
    """Serves one client at a time. Port 0 takes a free one.

    A client can vanish without closing its socket, so one that has fallen silent gives way.
    """
    check_range("the TCP port", port, 0, 65535)
    with socket.create_server((address, port)) as server:
        announce(f"socket://{address}:{server.getsockname()[1]}")
        while True:
            rest_s = device.run()
            device.outbox.clear()  # with nobody listening, as on a UART
            readable, _ = _posix.wait_for([server.fileno(), *device.wakers], [], rest_s)
            if server.fileno() not in readable:
                continue
            with server.accept()[0] as client, contextlib.suppress(_ClientLostError):
                client.setblocking(False)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
                _serve_client(device, client, server)


def serve_terminal(device: Servable, announce: Callable[[str], None]) -> None:
    """Serves on a new pseudo-terminal, or on a socket where there are none."""
    if not _posix.AVAILABLE:
        serve_socket(device, 0, announce)
    near, path = _posix.open_terminal()
    announce(path)
    serve_descriptor(device, near)
