"""Frames: a zero byte, COBS(version, type, sequence, payload, CRC-32), and a zero byte."""

import struct
import zlib
from typing import NamedTuple

from cobs import cobs

from cortexity.native import lib

_HEAD = struct.Struct("<BBH")
_CRC = struct.Struct("<I")
SEQUENCES = 2**16


class Frame(NamedTuple):
    type: int
    sequence: int
    payload: bytes
    version: int = lib.CX_PROTOCOL_VERSION

    @property
    def is_of_stream(self) -> bool:
        """It is no command, no reply and no record."""
        return bool(lib.CX_MESSAGE_REPLY < self.type < lib.CX_RECORD_HEADER)

    def encode(self) -> bytes:
        body = _HEAD.pack(self.version, self.type, self.sequence) + self.payload
        return b"\0" + bytes(cobs.encode(body + _CRC.pack(zlib.crc32(body)))) + b"\0"


def _decode(piece: bytes) -> Frame | None:
    try:
        decoded = cobs.decode(piece)
    except cobs.DecodeError:
        return None
    body, crc = decoded[: -_CRC.size], decoded[-_CRC.size :]
    if len(body) < _HEAD.size or _CRC.pack(zlib.crc32(body)) != crc:
        return None
    version, frame_type, sequence = _HEAD.unpack_from(body)
    return Frame(frame_type, sequence, body[_HEAD.size :], version)


class Splitter:
    """Finds the good frames in a stream of bytes that may be cut anywhere."""

    def __init__(self, longest: int = 2 * lib.CX_MAX_START) -> None:
        self.bytes_discarded = 0
        self.unfinished = b""
        self._longest = longest

    def feed(self, data: bytes) -> list[Frame]:
        *pieces, self.unfinished = (self.unfinished + data).split(b"\0")
        if len(self.unfinished) > self._longest:
            self.bytes_discarded += len(self.unfinished)
            self.unfinished = b""
        frames = []
        for piece in filter(None, pieces):
            if frame := _decode(piece):
                frames.append(frame)
            else:
                self.bytes_discarded += len(piece)
        return frames
