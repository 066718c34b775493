"""Puts a stream's frames back in order, asking the device again for those that the line lost."""

import itertools
import struct
from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple

from cortexity.link._frames import SEQUENCES, Frame
from cortexity.link._line import Line, Reply, is_no_later
from cortexity.native import lib

_RESEND = struct.Struct("<HH")
_TRIES = 16
_MOST_HELD = 4096
_REMEMBERED = 4096
_PATIENCE_FRAMES = 64  # a fast source can send this many in less than the time-out
_TRIAL_FRAMES = 32  # enough to tell how fast the backlog can be fetched
_MARGIN = 1.15


class _Request(NamedTuple):
    command: int
    arrivals: int
    waited_s: float


class _Mark(NamedTuple):
    """How far the stream and its recovery had got."""

    time_s: float
    end: int
    recovered: int


class Recovery:
    """Frames are numbered here without wrapping. `ready` has those that can be decoded.

    The device overwrites its oldest frames as it sends. Chasing that edge would win some and lose
    some, all the way along. So once a frame is gone, a few of the newest are fetched to see how
    fast that goes, and then all are given up that would be overwritten before their turn.
    """

    def __init__(self, line: Line, stream: int, first: int, at_once: int) -> None:
        self.ready: deque[Frame] = deque()
        self.recovered = 0
        self._line, self._stream, self._at_once = line, stream, at_once
        self.restart(first)

    def restart(self, first: int) -> None:
        self._next = self._end = first  # of those that the device is known to have sent
        self._held: dict[int, Frame] = {}
        self._unanswered: dict[int, _Request] = {}
        self._failures: Counter[int] = Counter()
        self._done: dict[int, Frame | None] = {}  # by sequence; None if it was given up
        self._arrivals = 0
        self._overrun: _Mark | None = None
        self._began = self._mark()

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
        if number < self._end and number not in self._held:
            self.recovered += 1
        self._held[number] = frame
        self._unanswered.pop(number, None)
        self._end = max(self._end, number + 1)
        self._release()

    def hear(self, reply: Reply, next_sequence: int) -> None:
        """Every reply tells how far the stream has got, and so shows a loss at its tail.

        Commands are obeyed in order, so it also shows that what was asked for before it is lost.
        """
        if next_sequence not in self._done:
            self._end = max(self._end, self._number(next_sequence))
        for number, request in list(self._unanswered.items()):
            if request.command == reply.sequence and reply.status != lib.CX_OK:
                self._refused(number, reply)
            elif number in self._unanswered and is_no_later(request.command, reply.sequence):
                del self._unanswered[number]
                self._failures[number] += 1

    def _may_give_up(self) -> bool:
        """Asked when a frame cannot be had from the backlog."""
        return True

    def _refused(self, number: int, reply: Reply) -> None:
        if not self._may_give_up():
            return
        gone = (reply.limit - number) % SEQUENCES if reply.status == lib.CX_GONE else 1
        self._give_up_until(min(number + max(gone, 1), self._end))
        hole_end = min(self._held, default=self._end)
        if not self._overrun and hole_end - self._next > self._at_once:
            # Of those that were asked for at the edge, some would come and some not.
            asked = [n + 1 for n in self._unanswered if n < hole_end]
            self._give_up_until(max(asked, default=self._next))
            self._overrun = self._mark()

    def _mark(self) -> _Mark:
        return _Mark(self._line.clock(), self._end, self.recovered)

    def ask(self) -> None:
        """Call it often. It keeps a few requests on their way."""
        for number, request in list(self._unanswered.items()):
            if self._is_overdue(request):
                del self._unanswered[number]
                if self._arrivals > request.arrivals:  # a dead line is not the frame's fault
                    self._failures[number] += 1
        while len(self._held) > _MOST_HELD or self._failures[self._next] >= _TRIES:
            if not self._may_give_up():
                return
            self._give_up_until(self._next + 1)
        if self.is_whole:
            self._overrun = None
        elif self._overrun and self.recovered - self._overrun.recovered >= _TRIAL_FRAMES:
            self._give_up_the_doomed(self._overrun)
        for number in itertools.islice(self._wanted(), self._at_once - len(self._unanswered)):
            payload = _RESEND.pack(self._stream, number % SEQUENCES)
            command = self._line.send(lib.CX_COMMAND_RESEND, payload)
            self._unanswered[number] = _Request(command, self._arrivals, self._line.waited_s)

    def _wanted(self) -> Iterator[int]:
        numbers = range(self._next, self._end)
        for number in reversed(numbers) if self._overrun else numbers:
            is_missing = number not in self._held and number not in self._unanswered
            if is_missing and self._failures[number] < _TRIES:
                yield number

    def _give_up_the_doomed(self, since: _Mark) -> None:
        """Each frame that the device sends, new or again, overwrites about one old one."""
        now, began = self._mark(), self._began
        fetched = now.recovered - since.recovered
        carried = now.end - since.end + fetched
        # Not all the new ones have arrived, so they are reckoned from the stream's usual pace.
        new = (
            (now.end - began.end)
            * (now.time_s - since.time_s)
            / max(now.time_s - began.time_s, 1e-3)
        )
        overwritten = new + fetched + self._at_once
        hole_end = min(self._held, default=self._end)
        left = max(hole_end - self._next - overwritten, 0)
        share = _MARGIN * (new + 1) / carried  # of the line, that new frames and replies take
        self._overrun = None
        self._give_up_until(min(self._next + round(overwritten + share * left), hole_end))

    def give_up(self) -> None:
        self._give_up_until(self._end)

    def _is_overdue(self, request: _Request) -> bool:
        return (
            self._arrivals - request.arrivals >= _PATIENCE_FRAMES
            or self._line.waited_s - request.waited_s >= self._line.patience_s
        )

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
        self._unanswered.pop(self._next, None)
        self._failures.pop(self._next, None)
        self._done[self._next % SEQUENCES] = frame
        self._done.pop((self._next - _REMEMBERED) % SEQUENCES, None)
        self._next += 1
