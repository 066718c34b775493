"""Puts a stream's frames back in order, asking the device again for those that the line lost."""

import struct
from collections import deque
from dataclasses import dataclass

from cortexity.link._frames import SEQUENCES, Frame
from cortexity.link._line import Line, Reply
from cortexity.native import lib

_RESEND = struct.Struct("<HH")
ASKED_AT_ONCE = 4
_TRIES = 8
_MOST_HELD = 4096
_REMEMBERED = 4096
_PATIENCE_FRAMES = 64  # a fast source can send this many in less than the time-out
_PATIENCE_SHARE = 0.25  # of the line's time between tries


@dataclass
class _Request:
    tries: int = 0
    command: int = -1
    frames_until: int = 0
    waited_until: float = 0.0


class Recovery:
    """Frames are numbered here without wrapping. `ready` has those that can be decoded."""

    def __init__(self, line: Line, stream: int, first: int) -> None:
        self.ready: deque[Frame] = deque()
        self.recovered = 0
        self._line, self._stream = line, stream
        self.restart(first)

    def restart(self, first: int) -> None:
        self._next = self._end = first  # of those that the device is known to have sent
        self._held: dict[int, Frame] = {}
        self._requests: dict[int, _Request] = {}
        self._done: dict[int, Frame | None] = {}  # by sequence; None if it was given up
        self._arrivals = 0

    @property
    def is_whole(self) -> bool:
        return self._next == self._end

    def _number(self, sequence: int) -> int:
        return self._next + (sequence - self._next) % SEQUENCES

    def take(self, frame: Frame) -> None:
        self._arrivals += 1
        # Told by content, since after a long outage a new frame can have an old one's number.
        if frame.sequence in self._done and self._done[frame.sequence] in (None, frame):
            return
        number = self._number(frame.sequence)
        self.recovered += number < self._end and number not in self._held
        self._held[number] = frame
        self._end = max(self._end, number + 1)
        self._release()

    def hear(self, reply: Reply, next_sequence: int) -> None:
        """Every reply tells how far the stream has got, and so shows a loss at its tail."""
        if next_sequence not in self._done:
            self._end = max(self._end, self._number(next_sequence))
        if reply.command != lib.CX_COMMAND_RESEND:
            return
        number = next((n for n, r in self._requests.items() if r.command == reply.sequence), None)
        if number is not None and reply.status == lib.CX_OK:
            self._requests[number].frames_until = 0  # it was sent before this reply, and lost again
        elif number is not None:
            gone = (reply.limit - number) % SEQUENCES if reply.status == lib.CX_GONE else 1
            self._requests[number] = _Request(tries=_TRIES)
            if number == self._next:
                self._give_up_until(min(number + gone, self._end))

    def ask(self) -> None:
        """Call it often. It asks for the oldest few that are missing."""
        while not self.is_whole and (len(self._held) > _MOST_HELD or self._is_hopeless()):
            self._give_up_until(self._next + 1)
        missing = (n for n in range(self._next, self._end) if n not in self._held)
        for number, _ in zip(missing, range(ASKED_AT_ONCE), strict=False):
            request = self._requests.setdefault(number, _Request())
            if request.tries < _TRIES and self._is_overdue(request):
                payload = _RESEND.pack(self._stream, number % SEQUENCES)
                request.command = self._line.send(lib.CX_COMMAND_RESEND, payload)
                request.tries += 1
                request.frames_until = self._arrivals + _PATIENCE_FRAMES
                request.waited_until = self._line.waited_s + _PATIENCE_SHARE * self._line.retry_s

    def give_up(self) -> None:
        self._give_up_until(self._end)

    def _is_overdue(self, request: _Request) -> bool:
        return self._arrivals >= request.frames_until or self._line.waited_s >= request.waited_until

    def _is_hopeless(self) -> bool:
        request = self._requests.get(self._next)
        return request is not None and request.tries == _TRIES and self._is_overdue(request)

    def _give_up_until(self, end: int) -> None:
        while self._next < end:
            self._advance()
        self._release()

    def _release(self) -> None:
        while self._next in self._held:
            self._advance()

    def _advance(self) -> None:
        if frame := self._held.pop(self._next, None):
            self.ready.append(frame)
        self._requests.pop(self._next, None)
        self._done[self._next % SEQUENCES] = frame
        self._done.pop((self._next - _REMEMBERED) % SEQUENCES, None)
        self._next += 1
