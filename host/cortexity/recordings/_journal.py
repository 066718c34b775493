"""The .cxr format: a header, then the device's frames as they came. See docs/recordings.md."""

import contextlib
import dataclasses
import json
import os
import struct
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cortexity._version import VERSION
from cortexity.link._channels import Channel
from cortexity.link._device import Device
from cortexity.link._events import Checkpoint, Event, Gap, Samples
from cortexity.link._frames import Frame, Splitter
from cortexity.link._messages import Description, Identity
from cortexity.link._stream import Decoder, Stream
from cortexity.native import lib
from cortexity.recordings._recording import MICROVOLT, Annotation, Recording, blank, gaps_in

MAGIC = b"\x89CXR\r\n\x1a\n"
FORMAT_VERSION = 1
_SYNC_S = 1.0
_CHUNK = 2**16
_LONGEST_FRAME = 2**20


def _header(stream: Stream) -> Frame:
    fields = {
        "format": FORMAT_VERSION,
        "software": f"cortexity {VERSION}",
        "began": datetime.now(UTC).isoformat(),
        "synthetic": stream.synthetic,
        "notices": stream.notices,
        "identity": dataclasses.asdict(stream.identity),
        "channels": [dataclasses.asdict(channel) for channel in stream.channels],
        "description": stream._description.pack().hex(),
        "first_sequence": stream._first_sequence,
    }
    return Frame(lib.CX_RECORD_HEADER, 0, json.dumps(fields).encode())


def _known(kind: type, fields: dict[str, Any]) -> dict[str, Any]:
    names = {field.name for field in dataclasses.fields(kind)}
    return {name: value for name, value in fields.items() if name in names}


def _stream_of(fields: dict[str, Any]) -> Stream:
    identity = _known(Identity, fields["identity"])
    identity["rates"] = tuple(identity["rates"])
    return Stream(
        identity=Identity(**identity),
        channels=tuple(Channel(**_known(Channel, channel)) for channel in fields["channels"]),
        synthetic=fields["synthetic"],
        notices=tuple(fields["notices"]),
        _description=Description.unpack(bytes.fromhex(fields["description"])),
        _first_sequence=fields["first_sequence"],
    )


def check_can_record(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; choose another name, or ask to overwrite it")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot record to {path}: there is no folder {path.parent}")


@contextlib.contextmanager
def record(
    device: Device, path: str | os.PathLike[str], *, overwrite: bool = False
) -> Iterator[None]:
    """Appends to a new .cxr file all that is read from the device's stream within the block."""
    path = Path(path)
    check_can_record(path, overwrite)
    receiver, stream = device._running(), device.stream
    if device.health.frames:
        raise ValueError("this stream has been read from; begin to record before iterating")
    synced_at = time.monotonic()

    def write(data: bytes, sync: bool = False) -> None:
        nonlocal synced_at
        try:
            while data:
                data = data[file.write(data) :]
            if (sync or time.monotonic() - synced_at >= _SYNC_S) and path.is_file():
                os.fsync(file.fileno())
                synced_at = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, f"cannot record: {error.strerror}", str(path)) from error

    def append(frame: Frame) -> None:
        if frame.type < lib.CX_RECORD_HEADER:
            write(frame.encode())

    with path.open("wb" if overwrite else "xb", buffering=0) as file:
        # Twice, because nothing can be read without it.
        write(MAGIC + 2 * _header(stream).encode(), sync=True)
        receiver.tap = append
        try:
            yield
        finally:
            receiver.tap = None
            write(Frame(lib.CX_RECORD_CLOSE, 0, b"").encode(), sync=True)


class Replay:
    """Gives a recording's events as the device gave them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._splitter = Splitter(_LONGEST_FRAME)
        self._frames = self._read_frames()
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
        header = next(self._frames, None)
        if header is None or header.type != lib.CX_RECORD_HEADER:
            raise ValueError("has lost its header, without which it cannot be read")
        try:
            fields = json.loads(header.payload)
            if fields["format"] <= FORMAT_VERSION:
                return _stream_of(fields)
        except (ValueError, LookupError, TypeError, struct.error) as error:
            raise ValueError(f"has a header that breaks the format: {error!r}") from error
        raise ValueError(
            f"is in format {fields['format']}, and this Cortexity reads up to {FORMAT_VERSION}; "
            "upgrade Cortexity"
        )

    def poll(self) -> list[Event | Checkpoint]:
        frame = next(self._frames, None)
        self.health.bytes_discarded = self._splitter.bytes_discarded
        if frame is None:
            self.health.ended = "closed" if self._closed else "cut short"
        elif frame.type < lib.CX_RECORD_HEADER:
            return self._decoder.decode(frame)
        else:
            self._closed |= frame.type == lib.CX_RECORD_CLOSE
        return []


def _lead_off(blocks: list[Samples], stream: Stream) -> list[Annotation]:
    origin, annotations = stream._description.index, []
    for number, channel in enumerate(stream.channels):
        spans: list[list[int]] = []
        for block in (block for block in blocks if block.lead_off[number]):
            if spans and spans[-1][1] == block.index:
                spans[-1][1] = block.end
            else:
                spans.append([block.index, block.end])
        annotations += [
            Annotation(
                (start - origin) / stream.rate,
                (end - start) / stream.rate,
                f"lead off: {channel.label}",
            )
            for start, end in spans
        ]
    return annotations


def read_journal(path: Path) -> Recording:
    replay = Replay(path)
    stream, health = replay.stream, replay.health
    if not stream._config.sends_samples:
        raise ValueError("holds results but no samples, as its stream sent only windows")
    origin = end = stream._description.index
    blocks = []
    while not health.ended:
        for event in replay.poll():
            end = event.end if isinstance(event, Samples | Gap) else end
            if isinstance(event, Samples):
                blocks.append(event)
    data = blank(len(stream.channels), end - origin, health.samples)
    for block in blocks:
        data[:, block.index - origin : block.end - origin] = block.data

    notices = []
    if health.bytes_discarded:
        notices.append(f"{health.bytes_discarded} bytes are damaged")
    if health.ended == "cut short":
        notices.append("the recording was not closed, so its end may be missing")
    return Recording(
        data=data,
        rate=stream.rate,
        channels=[channel.label for channel in stream.channels],
        units=[MICROVOLT if channel.microvolts else "" for channel in stream.channels],
        annotations=sorted(gaps_in(data, stream.rate) + _lead_off(blocks, stream)),
        synthetic=stream.synthetic,
        notices=notices,
        _stored_as=stream.channels,
    )
