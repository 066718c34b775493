"""Joins a stream that began again onto the one before it."""

from cortexity.link._frames import Frame
from cortexity.link._stream import PLACE, RESET_RECORD
from cortexity.native import lib


def moved(frame: Frame, stream: int, offset: int) -> Frame:
    """A stream's frame with another stream's number, and `offset` samples later."""
    if len(frame.payload) < PLACE.size:
        return frame
    index = (PLACE.unpack_from(frame.payload)[1] + offset) % 2**64
    return frame._replace(payload=PLACE.pack(stream, index) + frame.payload[PLACE.size :])


def reset_record(stream: int, index: int, first_sequence: int) -> Frame:
    body = RESET_RECORD.pack(first_sequence)
    return Frame(lib.CX_RECORD_RESET, 0, PLACE.pack(stream, index) + body)
