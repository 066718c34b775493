"""A model of an OpenBCI Cyton behind its dongle, on a pseudo-terminal."""

import contextlib
import os
import select
import threading
import time
import tty

PACKET_RATE = 250
_ANSWERS = {
    b"v": b"OpenBCI V3 8-16 channel\nFirmware: v3.1.2\n$$$",
    b"d": b"updating channel settings to default$$$",
}


def packet(number, counts):
    channels = b"".join(int(count).to_bytes(3, "big", signed=True) for count in counts)
    return b"\xa0" + bytes([number % 256]) + channels + bytes(6) + b"\xc0"


class Cyton:
    """From each "b" on, it sends the rows of `counts` in real time, but not those in `dropped`."""

    def __init__(self, counts, dropped=()):
        self.heard = b""
        self._packets = [b"" if n in dropped else packet(n, row) for n, row in enumerate(counts)]
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.port = os.ttyname(self._far)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def _run(self):
        began, sent, outbox = None, 0, bytearray()
        while not self._closing.is_set():
            if select.select([self._near], [], [], 0.004)[0]:
                command = os.read(self._near, 1)
                self.heard += command
                outbox += _ANSWERS.get(command, b"")
                if command in (b"b", b"s"):
                    began, sent = time.monotonic() if command == b"b" else None, 0
            if began:
                due = int((time.monotonic() - began) * PACKET_RATE)
                outbox += b"".join(self._packets[sent:due])
                sent = due
            with contextlib.suppress(BlockingIOError):
                del outbox[: os.write(self._near, outbox)]

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._thread.join()
        os.close(self._near)
        os.close(self._far)
