"""Joins a stream that began again onto the one before it."""

from cortexity.link._decoder import PLACE, RESET_RECORD
from cortexity.link._frames import Frame
from cortexity.native import lib


def moved(frame: Frame, stream: int, offset: int) -> Frame:
    """A stream's frame with another stream's number, and `offset` samples later."""
    if len(frame.payload) < PLACE.size:
        return frame
    index = (PLACE.unpack_from(frame.payload)[1] + offset) % 2**64
    return frame._replace(payload=PLACE.pack(stream, index) + frame.payload[PLACE.size :])


def record_at(kind: int, stream: int, index: int, body: bytes) -> Frame:
    """One of the host's own, which lie among the device's frames."""
    return Frame(kind, 0, PLACE.pack(stream, index) + body)


def reset_record(stream: int, index: int, first_sequence: int) -> Frame:
    return record_at(lib.CX_RECORD_RESET, stream, index, RESET_RECORD.pack(first_sequence))
