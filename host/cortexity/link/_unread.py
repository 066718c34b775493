"""The frames of a live stream that nobody has asked for yet."""

import contextlib
import os
import struct
import tempfile
from collections import deque
from typing import IO

from cortexity.link._frames import Frame
from cortexity.native import lib

_MOST_SPILLED = 2**30  # bytes
_HEAD = struct.Struct("<BHBI")
_RARE = {
    *(lib.CX_MESSAGE_TRIGGER, lib.CX_MESSAGE_MARKER, lib.CX_MESSAGE_SEIZURE),
    *(lib.CX_RECORD_MARKER, lib.CX_RECORD_RESET),
}


class Unread:
    """A queue that can shed its oldest frames. Markers, triggers and alarms are always kept.

    While it `spills`, what it sheds goes to a temporary file, since the proof needs every frame.
    """

    def __init__(self, spills: bool) -> None:
        self.newest: deque[Frame] = deque()
        self.spared: deque[Frame] = deque()
        self.spills = spills
        self.has_dropped = False
        self._file: IO[bytes] | None = None
        self._read = self._written = 0

    def __bool__(self) -> bool:
        return bool(self.newest or self.spared or self._file)

    def shed_oldest(self) -> None:
        frame = self.newest.popleft()
        self.spills = self.spills and self._spill(frame)
        if not self.spills and self._is_worth_keeping(frame):
            self.spared.append(frame)

    def _is_worth_keeping(self, frame: Frame) -> bool:
        self.has_dropped |= frame.type not in _RARE
        return frame.type in _RARE

    def _spill(self, frame: Frame) -> bool:
        data = _HEAD.pack(frame.type, frame.sequence, frame.version, len(frame.payload))
        data += frame.payload
        with contextlib.suppress(OSError):
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._file.seek(0, os.SEEK_END)
            if self._written < _MOST_SPILLED and self._file.write(data) == len(data):
                self._written += len(data)
                return True
        return False

    def pop(self, *, wants_spilled: bool) -> Frame | None:
        """The oldest, or None if that was spilled and is not wanted."""
        if self._read == self._written:
            self.close()
            return (self.spared or self.newest).popleft() if self else None
        assert self._file
        self._file.seek(self._read)
        kind, sequence, version, size = _HEAD.unpack(self._file.read(_HEAD.size))
        frame = Frame(kind, sequence, self._file.read(size), version)
        self._read += _HEAD.size + size
        return frame if wants_spilled or self._is_worth_keeping(frame) else None

    def close(self) -> None:
        """Forgets what was spilled."""
        if self._file:
            self._file.close()
        self._file, self._read, self._written = None, 0, 0
