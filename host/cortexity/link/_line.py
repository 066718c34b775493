"""Commands and their replies over a transport."""

import contextlib
import math
import queue
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from cortexity.link._errors import LinkError
from cortexity.link._frames import SEQUENCES, Frame, Splitter
from cortexity.link._messages import LIMIT, REPLY
from cortexity.link._transport import READ_WAIT_S, Transport
from cortexity.native import lib

TRIES = 5
# On a noisy line, commands are repeated so many times sooner, and for so many times longer.
_NOISY_HASTE, _NOISY_PATIENCE = 20, 6
_MOST_TIMED = 64  # commands


class Reply(NamedTuple):
    sequence: int
    command: int
    status: int
    body: bytes

    @property
    def limit(self) -> int:
        return int(LIMIT.unpack_from(self.body)[0]) if len(self.body) >= LIMIT.size else 0


def as_reply(frame: Frame) -> Reply | None:
    if frame.type != lib.CX_MESSAGE_REPLY or len(frame.payload) < REPLY.size:
        return None
    sequence, command, status = REPLY.unpack_from(frame.payload)
    return Reply(sequence, command, status, frame.payload[REPLY.size :])


def is_no_later(sequence: int, other: int) -> bool:
    return (other - sequence) % SEQUENCES < SEQUENCES // 2


class Line:
    """Time counts only while reading, so a caller that dawdles causes no time-out.

    One thread reads. While it `is_read_aside`, others may still `send` and `ask_aside`.
    """

    def __init__(
        self,
        transport: Transport,
        name: str,
        timeout: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.name = name
        self.retry_s = timeout / TRIES
        self.waited_s = 0.0
        self.clock = clock
        self.read_at = 0.0
        self.quickest_s, self.latest_s = math.inf, 0.0  # of all round trips
        self.is_read_aside = False
        self.splitter = Splitter()
        self.last_sequence: int | None = None
        self.transport = self._first_transport = transport
        self._frames: deque[Frame] = deque()
        # A random start keeps replies to an earlier host's commands from passing for ours.
        self._sequence = secrets.randbits(16)
        self._writing = threading.RLock()
        self._sent_at: dict[int, float] = {}
        self._usual_s = 0.0  # a round trip
        self._mailboxes: dict[int, queue.SimpleQueue[Reply]] = {}

    def send(self, command: int, payload: bytes = b"") -> int:
        with self._writing:
            self._sequence = (self._sequence + 1) % SEQUENCES
            self._sent_at[self._sequence] = self.clock()
            self._sent_at.pop((self._sequence - _MOST_TIMED) % SEQUENCES, None)
            self.transport.write(Frame(command, self._sequence, payload).encode())
            return self._sequence

    def _repeat(self, command: int, sequence: int, payload: bytes) -> None:
        """With the same number, so that a late answer to an earlier try is still taken."""
        with self._writing:
            self._sent_at.pop(sequence, None)  # nobody can tell which try is answered
            self.transport.write(Frame(command, sequence, payload).encode())

    @property
    def patience_s(self) -> float:
        """After so long, an answer is overdue."""
        return self.retry_s / 4 + 1.5 * self._usual_s

    def next_frame(self) -> Frame | None:
        if not self._frames:
            began = time.monotonic()
            self._frames.extend(self.splitter.feed(self.transport.read()))
            self.read_at = self.clock()
            # Capped, or a laptop's sleep would look like a dead device.
            self.waited_s += min(time.monotonic() - began, self.retry_s)
        if not self._frames:
            return None
        frame = self._frames.popleft()
        if frame.type < lib.CX_MESSAGE_REPLY:
            return None  # our own command, echoed
        self.last_sequence = frame.sequence
        if reply := as_reply(frame):
            self._note(reply)
        return frame

    def _note(self, reply: Reply) -> None:
        with self._writing:
            if (sent_at := self._sent_at.pop(reply.sequence, None)) is not None:
                took_s = self.read_at - sent_at
                self.latest_s = took_s
                self.quickest_s = min(self.quickest_s, took_s)
                self._usual_s += (min(took_s, 2 * self.retry_s) - self._usual_s) / 4
            if mailbox := self._mailboxes.get(reply.sequence):
                mailbox.put(reply)

    @property
    def is_asking(self) -> bool:
        return bool(self._mailboxes)

    def ask_aside(self, command: int, payload: bytes) -> Reply:
        """As `ask`, but a running stream loses no frame, whichever thread reads it."""
        if not self.is_read_aside:
            return self.ask(command, payload, keep=True)
        mailbox: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        with self._writing:
            sequence = self.send(command, payload)
            self._mailboxes[sequence] = mailbox
        try:
            for turn in range(1, math.ceil(TRIES * self.retry_s / READ_WAIT_S) + 1):
                if not self.is_read_aside:  # the stream has just ended
                    return self.ask(command, payload, keep=True)
                with contextlib.suppress(queue.Empty):
                    return mailbox.get(timeout=READ_WAIT_S)
                if turn % math.ceil(self.patience_s / READ_WAIT_S) == 0:
                    self._repeat(command, sequence, payload)
            raise LinkError(self._silence())
        finally:
            del self._mailboxes[sequence]

    @property
    def has_frames(self) -> bool:
        return bool(self._frames)

    @property
    def _is_noisy(self) -> bool:
        """A device is there, but the line damages frames."""
        return self.last_sequence is not None and self.splitter.bytes_discarded > 0

    def ask(
        self, command: int, payload: bytes | Callable[[], bytes] = b"", *, keep: bool = False
    ) -> Reply:
        """Repeats a command until it is answered. Frames up to the answer are dropped, or kept."""
        passed: list[Frame] = []
        fresh = payload if callable(payload) else lambda: payload
        sequence = self.send(command, fresh())
        try:
            began = self.waited_s
            while self.waited_s - began < TRIES * self.retry_s * (
                _NOISY_PATIENCE if self._is_noisy else 1
            ):
                if reply := self._await(sequence, command, passed):
                    return reply
                self._repeat(command, sequence, fresh())
            raise LinkError(self._silence())
        finally:
            self._frames.extendleft(reversed(passed) if keep else ())

    def _await(self, sequence: int, command: int, passed: list[Frame]) -> Reply | None:
        began = self.waited_s
        noisy_s = min(self.retry_s / _NOISY_HASTE + 1.5 * self._usual_s, self.retry_s)
        while self.waited_s - began < (noisy_s if self._is_noisy else self.retry_s):
            if frame := self.next_frame():
                passed.append(frame)
                reply = as_reply(frame)
                if reply and (reply.sequence, reply.command) == (sequence, command):
                    self._check_version(frame)
                    return reply
        return None

    def _check_version(self, frame: Frame) -> None:
        if frame.version != lib.CX_PROTOCOL_VERSION:
            raise LinkError(
                f"{self.name} speaks protocol {frame.version}, and this Cortexity speaks "
                f"{lib.CX_PROTOCOL_VERSION}; upgrade the older one"
            )

    def _silence(self) -> str:
        noise = self.splitter.bytes_discarded + len(self.splitter.unfinished)
        if noise and self.last_sequence is None:
            return (
                f"{self.name} sent {noise} bytes but no Cortexity frame; "
                "check the baud rate and the firmware"
            )
        return f"{self.name} does not answer; check its power, its firmware and the baud rate"

    def reopened(self) -> Iterator[Transport]:
        """The first transport is asked, as it knows which ports were there from the start."""
        return self._first_transport.reopen()

    def close(self) -> None:
        with self._writing:
            self.transport.close()
