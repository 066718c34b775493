"""Sends a signal to a device in place of its ADC, never faster than the device can take it."""

import struct
from collections import deque
from collections.abc import Iterator

from cortexity.base._channels import Digitised
from cortexity.link._decoder import pack_counts
from cortexity.link._errors import LinkError
from cortexity.link._line import Line, Reply, is_no_later
from cortexity.link._messages import Config, Identity
from cortexity.native import lib, status_text

_HEAD = struct.Struct("<HIII")
FRAMING = 20  # more than a frame adds to any payload
ASKED_AT_ONCE = 4  # room is left for so many requests to send a frame again


def _payloads(signal: Digitised, config: Config) -> Iterator[bytes]:
    def head(position: int, skip: int) -> bytes:
        return _HEAD.pack(config.stream, (config.first_index + position) % 2**32, skip, 0)

    position = 0
    for piece in signal.pieces():
        left = config.length - position
        if left <= 0:
            return
        if isinstance(piece, int):
            yield head(position, min(piece, left))
            position += piece
            continue
        counts = piece[:, :left]
        for first in range(0, counts.shape[1], config.block):
            yield head(position + first, 0) + pack_counts(counts[:, first : first + config.block])
        position += counts.shape[1]


class Injector:
    """Go-back-N: after a loss, everything from the first unacknowledged payload goes again."""

    def __init__(self, line: Line, identity: Identity, signal: Digitised, config: Config) -> None:
        self._line = line
        self._window = identity.receive_window - ASKED_AT_ONCE * FRAMING
        self._coming = _payloads(signal, config)
        self._unacknowledged: deque[bytes] = deque()
        self._acknowledged = 0
        self._next = 0
        self._round = 0
        self._in_flight: dict[int, tuple[int, int, int]] = {}  # sequence: number, size, round

    def send(self) -> None:
        while payload := self._next_payload():
            size = len(payload) + FRAMING
            flying = sum(size for _, size, _ in self._in_flight.values())
            if flying and flying + size > self._window:
                return
            sequence = self._line.send(lib.CX_COMMAND_INJECT, payload)
            self._in_flight[sequence] = (self._next, size, self._round)
            self._next += 1

    def _next_payload(self) -> bytes | None:
        if self._next - self._acknowledged == len(self._unacknowledged):
            if (payload := next(self._coming, None)) is None:
                return None
            self._unacknowledged.append(payload)
        return self._unacknowledged[self._next - self._acknowledged]

    def hear(self, reply: Reply) -> None:
        if reply.sequence not in self._in_flight:
            return
        number, _, round_sent = self._in_flight[reply.sequence]
        # Replies come in order, so whatever went before this one has left the line.
        while reply.sequence in self._in_flight:
            del self._in_flight[next(iter(self._in_flight))]
        if reply.status == lib.CX_OK:
            while self._acknowledged <= number:
                self._unacknowledged.popleft()
                self._acknowledged += 1
            self._next = max(self._next, self._acknowledged)
        elif reply.status == lib.CX_OUT_OF_ORDER:
            if round_sent == self._round:
                self._go_back()
        elif reply.status == lib.CX_NO_STREAM:
            self._coming, self._next = iter(()), self._acknowledged
            self._unacknowledged.clear()
            self._in_flight.clear()
        else:
            raise LinkError(f"{self._line.name} refused samples: {status_text(reply.status)}")

    def retry(self, answered: int) -> None:
        """The device has answered that command, so what went before it unanswered was lost."""
        lost = [sent for sent in self._in_flight if is_no_later(sent, answered)]
        for sequence in lost:
            del self._in_flight[sequence]
        if lost:
            self._go_back()

    def _go_back(self) -> None:
        self._next = self._acknowledged
        self._round += 1
