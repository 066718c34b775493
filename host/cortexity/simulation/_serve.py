"""Serves a virtual device to other processes."""

import contextlib
import os
import select
import socket
import sys
from collections.abc import Callable
from typing import NoReturn

from cortexity.simulation._virtual import TICK_S, VirtualDevice

_READ_SIZE = 4096
_LOOPBACK = "127.0.0.1"


def _turn(
    device: VirtualDevice,
    channel: int | socket.socket,
    read: Callable[[int], bytes],
    write: Callable[[bytes], int],
) -> bool:
    """Returns False once the other end has closed."""
    busy = device.run()
    readable, writable, _ = select.select(
        [channel] * (len(device.inbox) < _READ_SIZE),
        [channel] * bool(device.outbox),
        [],
        0 if busy else TICK_S,
    )
    with contextlib.suppress(BlockingIOError):
        if readable:
            if not (data := read(_READ_SIZE)):
                return False
            device.inbox += data
        if writable:
            del device.outbox[: write(bytes(device.outbox))]
    return True


def serve_socket(device: VirtualDevice, port: int, announce: Callable[[str], None]) -> NoReturn:
    """Serves one client at a time on loopback. Port 0 takes a free one."""
    with socket.create_server((_LOOPBACK, port)) as server:
        announce(f"socket://{_LOOPBACK}:{server.getsockname()[1]}")
        while True:
            busy = device.run()
            device.outbox.clear()  # with nobody listening, as on a UART
            if not select.select([server], [], [], 0 if busy else TICK_S)[0]:
                continue
            with server.accept()[0] as client, contextlib.suppress(ConnectionError):
                client.setblocking(False)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while _turn(device, client, client.recv, client.send):
                    pass


def serve_terminal(device: VirtualDevice, announce: Callable[[str], None]) -> NoReturn:
    """Serves on a pseudo-terminal, or on a socket where there are none."""
    if sys.platform == "win32":
        serve_socket(device, 0, announce)
    import tty

    # The far end stays open here too, so that hosts can come and go.
    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)
    announce(os.ttyname(far))
    while True:
        _turn(device, near, lambda size: os.read(near, size), lambda data: os.write(near, data))
