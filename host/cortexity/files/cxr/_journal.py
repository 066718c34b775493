"""The .cxr format: a header, then the device's frames as they came. See docs/recordings.md."""

import dataclasses
import json
import struct
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from cortexity._version import VERSION
from cortexity.base._channels import Channel
from cortexity.base._events import Checkpoint, Event
from cortexity.link._calibration import Calibration
from cortexity.link._decoder import Decoder
from cortexity.link._frames import Frame, Splitter
from cortexity.link._messages import Description, Identity
from cortexity.link._stream import Stream
from cortexity.native import lib

MAGIC = b"\x89CXR\r\n\x1a\n"
FORMAT_VERSION = 1
# How a recording ends if the device's own end is not in it.
CLOSED, CUT_SHORT = "closed", "cut short"
NOT_CLOSED = "the recording was not closed, so its end may be missing"
_CHUNK = 2**16
_LONGEST_FRAME = 2**20
T = TypeVar("T")


def beginning(stream: Stream, began: datetime | None) -> bytes:
    """The magic and the header. That comes twice, because nothing can be read without it."""
    fields = {
        "format": FORMAT_VERSION,
        "software": f"cortexity {VERSION}",
        "began": began and began.isoformat(),
        "synthetic": stream.synthetic,
        "notices": stream.notices,
        "identity": dataclasses.asdict(stream.identity),
        "channels": [dataclasses.asdict(channel) for channel in stream.channels],
        "calibration": stream.calibration._fields() if stream.calibration else None,
        "description": stream._description.pack().hex(),
        "first_sequence": stream._first_sequence,
    }
    return MAGIC + 2 * Frame(lib.CX_RECORD_HEADER, 0, json.dumps(fields).encode()).encode()


def _checked(kind: type[T], fields: dict[str, Any]) -> T:
    """Makes a dataclass from the fields that it knows, if the plain ones are of its types."""
    known = {name: fields[name] for name in kind.__annotations__ if name in fields}
    for name, value in known.items():
        wanted = kind.__annotations__[name]
        allowed = (int, float) if wanted is float else wanted
        if wanted in (str, int, float, bool) and not isinstance(value, allowed):
            raise TypeError(f"{name} is no {wanted.__name__}")
        if wanted in (int, float) and not abs(value) < 1e150:
            raise ValueError(f"{name} is out of range")
    return kind(**known)


def _stream_of(fields: dict[str, Any]) -> Stream:
    identity = fields["identity"] | {"rates": tuple(fields["identity"]["rates"])}
    parts = {
        "identity": _checked(Identity, identity),
        "channels": tuple(_checked(Channel, channel) for channel in fields["channels"]),
        "notices": tuple(map(str, fields["notices"])),
        "calibration": Calibration._of(fields["calibration"]) if fields["calibration"] else None,
        "_description": Description.unpack(bytes.fromhex(fields["description"])),
        "_first_sequence": fields["first_sequence"],
    }
    stream = _checked(Stream, fields | parts)
    if len(stream.channels) != len(stream._config.channels):
        raise ValueError("the channels are not those of the stream")
    return stream


class Replay:
    """Gives a recording's events as the device gave them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._splitter = Splitter(_LONGEST_FRAME)
        self.frames = self._read_frames()
        self._closed = False
        self.stream = self._read_header()
        self._decoder = Decoder(self.stream)
        self.health = self._decoder.health

    def _read_frames(self) -> Iterator[Frame]:
        position = len(MAGIC)
        while True:
            # Opened for each chunk, so that an abandoned replay holds no file.
            with self._path.open("rb") as file:
                file.seek(position)
                chunk = file.read(_CHUNK)
            if not chunk:
                yield from self._splitter.feed(b"\0")
                return
            position += len(chunk)
            yield from self._splitter.feed(chunk)

    def _read_header(self) -> Stream:
        header = next(self.frames, None)
        if header is None or header.type != lib.CX_RECORD_HEADER:
            raise ValueError("has lost its header, without which it cannot be read")
        try:
            fields = json.loads(header.payload)
            if fields["format"] <= FORMAT_VERSION:
                began = fields["began"]
                self.began = None if began is None else datetime.fromisoformat(began)
                return _stream_of(fields)
        except (
            ValueError,
            LookupError,
            TypeError,
            OverflowError,
            RecursionError,
            struct.error,
        ) as error:
            raise ValueError(f"has a header that breaks the format: {error!r}") from error
        raise ValueError(
            f"is in format {fields['format']}, and this Cortexity reads up to {FORMAT_VERSION}; "
            "upgrade Cortexity"
        )

    def late_markers(self) -> list[Event | Checkpoint]:
        """Those that were set while the stream's end was on its way."""
        late = (frame for frame in self.frames if frame.type == lib.CX_RECORD_MARKER)
        return [event for frame in late for event in Decoder(self.stream).decode(frame)]

    def poll(self) -> list[Event | Checkpoint]:
        frame = next(self.frames, None)
        self.health.bytes_discarded = self._splitter.bytes_discarded
        if frame is None:
            self.health.ended = CLOSED if self._closed else CUT_SHORT
        elif frame.type == lib.CX_RECORD_CLOSE:
            self._closed = True
            if frame.payload:
                self.health.ended, self.health.fault = frame.payload.decode(errors="replace"), True
        elif frame.type != lib.CX_RECORD_HEADER:
            return self._decoder.decode(frame)
        return []
