"""Goes on in an existing .cxr. The new frames are renumbered, so that the file stays one stream."""

import contextlib
import dataclasses
import json
import os
import struct
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

from cortexity.files.cxr._journal import FORMAT_VERSION, MAGIC, Replay
from cortexity.link._decoder import PLACE, TIME_RECORD, Decoder
from cortexity.link._frames import Frame
from cortexity.link._messages import REPLY, Config, Description
from cortexity.link._moving import moved, record_at, reset_record
from cortexity.link._receiver import UNIX_TIME
from cortexity.link._stream import Stream
from cortexity.native import lib

_MOST_SAMPLES = 2**31  # which is what `export` takes
_TAIL_BYTES = 2**20
_CLOCK_ERROR_S = 10.0
_ENDS = (lib.CX_MESSAGE_END, lib.CX_MESSAGE_REPLY, lib.CX_RECORD_CLOSE)
_EACH_MATTERS = (lib.CX_MESSAGE_TRIGGER, lib.CX_RECORD_RESET, lib.CX_RECORD_TIME)


def can_go_on_in(path: Path) -> bool:
    """A power cut can leave a new file empty."""
    return path.is_file() and path.stat().st_size > 0


def _settings(config: Config) -> dict[str, object]:
    """Without what differs from run to run."""
    config = config.with_rules([rule._replace(rest=0) for rule in config.rules])
    own = ("stream", "first_index", "length", "block")
    names = (field.name for field in dataclasses.fields(config))
    settings = {n: getattr(config, n) for n in names if n not in own and not n.startswith("rule")}
    return settings | {"rules": config.rules}


class Earlier:
    """Where and when a recording ends, from one quick pass over it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            if file.read(len(MAGIC)) != MAGIC:
                raise ValueError(f"{path} is no .cxr recording, so nothing can be appended to it")
        try:
            replay = Replay(path)
        except ValueError as error:
            raise ValueError(f"{path} {error}") from error
        self.stream, self._decoder = replay.stream, Decoder(replay.stream)
        self._part = self.stream._config.stream, 0  # the device's own stream, and its offset here
        began = replay.began.timestamp() if replay.began else None
        self._known: tuple[int, float] | None = None  # a sample, and its Unix time
        last: dict[int, Frame] = {}  # of each type, in order
        for frame in replay.frames:
            last.pop(frame.type, None)
            last[frame.type] = frame
            with contextlib.suppress(struct.error, ValueError, LookupError, TypeError):
                self._note(frame)
        for frame in last.values():
            if frame.type not in _EACH_MATTERS:
                self._decoder.decode(frame)
        self._ends = [frame for frame in last.values() if frame.type in _ENDS]
        self.position, self.fired_at = self._decoder.position, self._decoder.fired_at
        health, close = self._decoder.health, last.get(lib.CX_RECORD_CLOSE)
        self.has_ended = bool(health.ended)
        self._fault = (
            health.ended if health.fault else close and close.payload.decode(errors="replace")
        )
        self._rate = self._decoder.health.measured_rate or self.stream.rate
        self._ended_at: float
        if self._known:
            self._ended_at = self._known[1] + (self.position - self._known[0]) / self._rate
        else:  # its samples did not come in real time, or the release wrote it
            self._ended_at = path.stat().st_mtime
            if began and self._part[1] == 0:
                lasted_s = (self.position - self.stream._description.index) / self._rate
                self._ended_at = min(self._ended_at, began + lasted_s)

    def _note(self, frame: Frame) -> None:
        if frame.type in _EACH_MATTERS:
            self._decoder.decode(frame)
        if frame.type == lib.CX_RECORD_TIME:
            (unix_time,) = UNIX_TIME.unpack_from(frame.payload, PLACE.size + TIME_RECORD.size)
            self._known = PLACE.unpack_from(frame.payload)[1], unix_time
        elif frame.type == lib.CX_RECORD_HEADER:
            fields = json.loads(frame.payload)
            self._part, self._known = (int(fields["stream"]), int(fields["offset"])), None

    def index_at(self, unix_time: float) -> int:
        return self.position + round((unix_time - self._ended_at) * self._rate)

    def check_settings(self, config: Config) -> None:
        ours, theirs = _settings(config), _settings(self.stream._config)
        if differing := [name for name in ours if ours[name] != theirs[name]]:
            raise self._refusal(f"with other settings ({', '.join(differing)})")

    def check(self, stream: Stream) -> None:
        ours, theirs = stream.identity, self.stream.identity
        if (ours.name, ours.serial) != (theirs.name, theirs.serial):
            raise self._refusal(f"from another device ({theirs.name}, serial {theirs.serial})")
        self.check_settings(stream._config)
        if (stream.channels, stream.synthetic) != (self.stream.channels, self.stream.synthetic):
            raise self._refusal("with other channels, or another gain or calibration")

    def _refusal(self, how: str) -> ValueError:
        return ValueError(
            f"{self.path} was recorded {how}, so this stream cannot be appended to it; "
            "give the options that it was made with, or record to a new file"
        )

    def is_still_running(self, stream: Stream, unix_time: float) -> bool:
        """Whether this is the very stream that the file breaks off in."""
        (number, offset), now = self._part, stream._description
        origin = self._decoder.the_rest()._config.first_index
        least = max(self.position, self.index_at(unix_time - _CLOCK_ERROR_S))
        is_same = (now.config.stream, now.config.first_index + offset) == (number, origin)
        return is_same and not self.has_ended and now.index + offset >= least

    def go_on(self, file: IO[bytes], stream: Stream, unix_time: float) -> "Continuation":
        """Readies the file for `stream`, whose next sample is taken at `unix_time`."""
        self.check(stream)
        now, own = stream._description, self.stream._config.stream
        notes = [f"broke off: {self._fault}"] if self._fault else []
        frames = []
        if self.is_still_running(stream, unix_time):
            offset = self._part[1]
        else:
            if self.index_at(unix_time + _CLOCK_ERROR_S) < self.position:
                notes.append("the clock was set back, so the gap's length is unknown")
            least = self.position + 1 - now.config.first_index
            offset = max(self.index_at(unix_time) - now.index, least)
            frames.append(reset_record(own, now.config.first_index + offset, now.first_sequence))
        if now.index + offset - self.stream._description.index >= _MOST_SAMPLES:
            raise ValueError(
                f"with the time away, {self.path} would span over {_MOST_SAMPLES} samples; "
                "check the clock, or record to a new file"
            )
        frames += [record_at(lib.CX_RECORD_MARKER, own, self.position, n.encode()) for n in notes]
        part = {
            "format": FORMAT_VERSION,
            "appended": datetime.fromtimestamp(unix_time, UTC).isoformat(),
            "stream": now.config.stream,
            "offset": offset,
        }
        frames.insert(0, Frame(lib.CX_RECORD_HEADER, 0, json.dumps(part).encode()))
        self._blank_the_end(file)
        return Continuation(b"".join(frame.encode() for frame in frames), own, offset)

    def _blank_the_end(self, file: IO[bytes]) -> None:
        """Readers pass over zeros, and the markers that may lie among these frames stay."""
        start = file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
        tail = file.read()
        for frame in self._ends:
            wire = frame.encode()[:-1]  # a cut may have taken the last zero
            if (at := tail.rfind(wire)) >= 0:
                file.seek(start + at)
                file.write(bytes(len(wire)))
        file.seek(0, os.SEEK_END)


@dataclasses.dataclass(frozen=True)
class Continuation:
    opening: bytes
    stream: int
    offset: int

    def renumbered(self, frame: Frame) -> Frame:
        if frame.type != lib.CX_MESSAGE_REPLY:
            return moved(frame, self.stream, self.offset)
        with contextlib.suppress(struct.error):  # a description stands in for a lost END
            now = Description.unpack(frame.payload[REPLY.size :])
            config = dataclasses.replace(now.config, stream=self.stream)
            now = dataclasses.replace(now, index=now.index + self.offset, config=config)
            return frame._replace(payload=frame.payload[: REPLY.size] + now.pack())
        return frame
