"""A device's log: its state, its blocks, and fetching them over the line."""

import struct
import time
import zlib
from dataclasses import dataclass
from typing import NamedTuple, Self

from cortexity.link._errors import LinkError
from cortexity.link._line import Line, Reply, is_no_later
from cortexity.link._messages import Identity
from cortexity.native import lib, status_text

BLOCK_SIZE: int = lib.CX_BLOCK_SIZE
_BLOCK = struct.Struct(f"<II{BLOCK_SIZE - lib.CX_BLOCK_HEAD - lib.CX_FRAME_CRC}sI")
_STATE = struct.Struct("<B5I")
_TIME = struct.Struct("<Q")
_READ = struct.Struct("<IHH")
_READ_ON_THE_WIRE = _READ.size + lib.CX_FRAME_HEAD + lib.CX_FRAME_CRC + 3
_MOST_AT_ONCE = 16
_READ_TRIES = 3  # of a block that the storage fails to read
NO_TIME = _TIME.pack(0)


def time_now() -> bytes:
    """The payload of LOG with which a device notes the time of day."""
    return _TIME.pack(time.time_ns() // 1000)


@dataclass(frozen=True, kw_only=True)
class LogState:
    """The state of a device's storage.

    Attributes
    ----------
    armed : bool
        Whether a stream is stored, which starts at each power-on.
    wraps : bool
        Whether the oldest of the log gives way once the storage is full.
    full : bool
        Whether the log has stopped for lack of room.
    bytes_used, bytes_in_all : int
        The log's size, and the most that it can be.
    notices : tuple of str
        What is amiss.
    """

    armed: bool
    wraps: bool
    full: bool
    bytes_used: int
    bytes_in_all: int
    notices: tuple[str, ...]


class LogReply(NamedTuple):
    """Blocks are numbered without wrapping. `run` is the one in which the stream began."""

    flags: int
    oldest: int
    next: int
    capacity: int
    run: int
    frames_dropped: int

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(*_STATE.unpack_from(body))

    @property
    def is_armed(self) -> bool:
        return bool(self.flags & lib.CX_LOG_ARMED)

    @property
    def has_more_coming(self) -> bool:
        is_stuck = self.flags & (lib.CX_LOG_FULL | lib.CX_LOG_FAILED)
        return bool(self.flags & lib.CX_LOG_WRITING and not is_stuck)

    @property
    def state(self) -> LogState:
        wraps, used = bool(self.flags & lib.CX_LOG_WRAPS), self.next - self.oldest
        notices = [text for flag, text in _TROUBLES.items() if self.flags & flag]
        if wraps and used >= self.capacity:
            notices.append(WRAPPED)
        if self.frames_dropped:
            notices.append(f"the storage was too slow for {self.frames_dropped} frames")
        return LogState(
            armed=self.is_armed,
            wraps=wraps,
            full=bool(self.flags & lib.CX_LOG_FULL),
            bytes_used=used * BLOCK_SIZE,
            bytes_in_all=self.capacity * BLOCK_SIZE,
            notices=tuple(notices),
        )


FULL = "the storage is full, so the log has stopped; pull it, then arm with --erase or --wrap"
WRAPPED = "the storage is full, so the newest of the log takes the place of the oldest"
_TROUBLES = {
    lib.CX_LOG_FULL: FULL,
    lib.CX_LOG_FAILED: "the storage does not answer, so nothing is logged; check the card",
    lib.CX_LOG_DAMAGED: "the stored settings are damaged, so the device is disarmed",
    lib.CX_LOG_FOREIGN: "the storage holds a file system, which arm --erase would destroy",
}


class LogBlock(NamedTuple):
    number: int
    run: int
    data: bytes


def unpack_block(raw: bytes) -> LogBlock | None:
    """None if it is damaged, or was never written."""
    if len(raw) != BLOCK_SIZE:
        return None
    number, run, data, crc = _BLOCK.unpack(raw)
    return LogBlock(number, run, data) if zlib.crc32(raw[: -lib.CX_FRAME_CRC]) == crc else None


class _Piece(NamedTuple):
    number: int
    offset: int


class Fetcher:
    """Fetches the blocks from `number` on, in order. Its caller reads the line, and passes on the
    replies to READ.
    """

    def __init__(self, line: Line, identity: Identity, number: int) -> None:
        self.number = number
        self._line = line
        self._size = BLOCK_SIZE
        while self._size > min(identity.max_payload - 4, line.transport.frame_bytes):
            self._size //= 2
        self._at_once = min(max(identity.receive_window // _READ_ON_THE_WIRE, 1), _MOST_AT_ONCE)
        self._unanswered: dict[int, tuple[_Piece, float]] = {}
        self._pieces: dict[_Piece, bytes] = {}
        self._failures: dict[_Piece, int] = {}

    def _pieces_of(self, number: int) -> list[_Piece]:
        return [_Piece(number, offset) for offset in range(0, BLOCK_SIZE, self._size)]

    def ask(self, end: int) -> None:
        """Call it often. It keeps a few requests on their way, for blocks before `end`."""
        now = self._line.waited_s
        for command, (_, asked_at) in list(self._unanswered.items()):
            if now - asked_at > 2 * self._line.patience_s:
                del self._unanswered[command]
        asked = {piece for piece, _ in self._unanswered.values()}
        for number in range(self.number, min(end, self.number + 2 * _MOST_AT_ONCE)):
            for piece in self._pieces_of(number):
                if len(self._unanswered) >= self._at_once:
                    return
                if piece not in asked and piece not in self._pieces:
                    command = self._line.send(lib.CX_COMMAND_READ, _READ.pack(*piece, self._size))
                    self._unanswered[command] = piece, now

    def hear(self, reply: Reply) -> None:
        if reply.command != lib.CX_COMMAND_READ or reply.sequence not in self._unanswered:
            return
        piece, _ = self._unanswered[reply.sequence]
        for command in list(self._unanswered):  # they are obeyed in order, so the rest are lost
            if is_no_later(command, reply.sequence):
                del self._unanswered[command]
        if reply.status == lib.CX_STORAGE_FAILED:
            self._failures[piece] = self._failures.get(piece, 0) + 1
            if self._failures[piece] >= _READ_TRIES:
                self._pieces[piece] = b""
        elif reply.status in (lib.CX_OK, lib.CX_GONE):
            self._pieces[piece] = reply.body if reply.status == lib.CX_OK else b""
        else:
            raise LinkError(f"{self._line.name} will not give its log: {status_text(reply.status)}")

    def pop(self) -> bytes | None:
        """The next block if it has come. One that cannot be had is cut short."""
        pieces = self._pieces_of(self.number)
        if not all(piece in self._pieces for piece in pieces):
            return None
        self.number += 1
        return b"".join(self._pieces.pop(piece) for piece in pieces)
