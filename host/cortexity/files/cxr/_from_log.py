"""Makes recordings of a device's log.

A run is the armed stream from one power-on to the next. Runs that follow each other with the same
settings make one recording, with a reset between them.
"""

import contextlib
import dataclasses
import itertools
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import BinaryIO

from cortexity.base._channels import Channel
from cortexity.files.cxr._journal import beginning
from cortexity.link._calibration import load
from cortexity.link._decoder import PLACE, Decoder
from cortexity.link._frames import Frame, Splitter
from cortexity.link._line import as_reply
from cortexity.link._log import LogBlock
from cortexity.link._messages import Config, Description, Identity, unpack_identity, unpack_input
from cortexity.link._moving import moved, record_at, reset_record
from cortexity.link._stream import Stream, numbered, stream_of
from cortexity.native import lib

_UNIX_MICROSECONDS = struct.Struct("<Q")
_LAST_UNIX_S = 2**33
_UNKNOWN_GAP_S = 1.0
_LAST_FRAMES = 64  # enough to tell how far a run got
UNKNOWN_START = "no host told the device the time in this stream, so its time of day is unknown"
UNKNOWN_GAP = "off for an unknown time"


def _frames(blocks: Iterable[LogBlock]) -> Iterator[Frame]:
    splitter = Splitter()
    for block in blocks:
        yield from splitter.feed(block.data)


@dataclass
class LoggedRun:
    """`zero_at` is the Unix time of its sample 0, and `offset` the index of that in the file."""

    block: int
    is_from_its_start: bool
    identity: Identity | None = None
    inputs: list[Channel] = field(default_factory=list)
    description: Description | None = None
    first_frame: Frame | None = None  # that tells its place; only where the start is lost
    first_sequence: int = 0
    frames_skipped: int = 0  # before that, or else before the first heading
    contact: tuple[int, float] | None = None
    last_frames: list[Frame] = field(default_factory=list)
    offset: int = 0
    follows_unknown_gap: bool = False

    def read(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            with contextlib.suppress(struct.error):
                if frame.is_of_stream:
                    if not (self.is_from_its_start or self.description or self.first_frame):
                        self._skip_unless_placed(frame)
                    self.last_frames = [*self.last_frames[-_LAST_FRAMES:], frame]
                elif frame.type == lib.CX_RECORD_CONTACT and self.contact is None:
                    (microseconds,) = _UNIX_MICROSECONDS.unpack_from(frame.payload, PLACE.size)
                    if microseconds / 1e6 < _LAST_UNIX_S:
                        self.contact = PLACE.unpack_from(frame.payload)[1], microseconds / 1e6
                elif self.description is None:
                    self._read_heading(frame)

    def _skip_unless_placed(self, frame: Frame) -> None:
        if frame.type == lib.CX_MESSAGE_SAMPLES and len(frame.payload) >= PLACE.size:
            self.first_frame = frame
        else:
            self.frames_skipped += 1

    def _read_heading(self, frame: Frame) -> None:
        if (reply := as_reply(frame)) is None:
            return
        if reply.command == lib.CX_COMMAND_HELLO:
            self.identity, self.inputs = unpack_identity(reply.body), []
        elif reply.command == lib.CX_COMMAND_INPUT:
            self.inputs.append(numbered(unpack_input(reply.body), len(self.inputs)))
        elif self.identity and len(self.inputs) == self.identity.input_count:
            now = Description.unpack(reply.body)
            self.first_sequence, index = frame.sequence, now.index
            if self.is_from_its_start:
                self.first_sequence, index = now.first_sequence, now.config.first_index
            elif self.first_frame:
                self.first_sequence = self.first_frame.sequence
                index = PLACE.unpack_from(self.first_frame.payload)[1]
            self.description = dataclasses.replace(now, index=index, ended=0)

    @property
    def config(self) -> Config:
        assert self.description is not None
        return self.description.config

    @property
    def zero_at(self) -> float | None:
        return self.contact and self.contact[1] - self.contact[0] / self.config.rate_hz

    def stream(self, notices: list[str]) -> Stream:
        assert self.identity is not None
        assert self.description is not None
        now, first = self.description, self.first_sequence
        return stream_of(self.identity, self.inputs, now, first, load(self.identity), notices)

    @property
    def end(self) -> int:
        decoder = Decoder(self.stream([]))
        for frame in self.last_frames:
            decoder.decode(frame)
        return decoder.position

    @property
    def was_ended(self) -> bool:
        """By its length or by disarming, and not by a fault or a power cut."""
        last = self.last_frames[-1]
        return bool(last.type == lib.CX_MESSAGE_END and last.payload[-1] < lib.CX_END_FAULT)

    def goes_on_from(self, earlier: "LoggedRun") -> bool:
        is_same = (self.identity, self.inputs) == (earlier.identity, earlier.inputs)
        settings = dataclasses.replace(self.config, stream=earlier.config.stream)
        is_same = is_same and settings == earlier.config
        return is_same and self.is_from_its_start and not earlier.was_ended


def runs_by_recording(blocks: Iterable[LogBlock]) -> tuple[list[list[LoggedRun]], list[str]]:
    """The oldest first, and notices."""
    recordings: list[list[LoggedRun]] = []
    notices = []
    for number, own in itertools.groupby(blocks, key=lambda block: block.run):
        first = next(own)
        run = LoggedRun(number, is_from_its_start=first.number == number)
        run.read(_frames(itertools.chain([first], own)))  # noqa: B031 (it goes on where it was)
        if run.last_frames and run.description is None:
            notices.append("a stretch of the log is left out, since it has lost its settings")
        elif run.last_frames and recordings and run.goes_on_from(recordings[-1][-1]):
            _place(run, recordings[-1])
            recordings[-1].append(run)
        elif run.last_frames:
            recordings.append([run])
    return recordings, notices


def _place(run: LoggedRun, earlier: list[LoggedRun]) -> None:
    rate, end = run.config.rate_hz, earlier[-1].offset + earlier[-1].end
    timed = [(each.offset, each.zero_at) for each in earlier if each.zero_at is not None]
    if timed and run.zero_at is not None:
        offset, zero_at = timed[-1]
        run.offset = offset + round((run.zero_at - zero_at) * rate)
    if run.offset <= end:  # which a clock that was set back also gives
        run.offset, run.follows_unknown_gap = end + round(_UNKNOWN_GAP_S * rate), True


def began(runs: list[LoggedRun]) -> datetime | None:
    first = runs[0]
    assert first.description is not None
    if first.zero_at is None:
        return None
    return datetime.fromtimestamp(
        first.zero_at + first.description.index / first.config.rate_hz, UTC
    )


def notices_of(runs: list[LoggedRun]) -> list[str]:
    notices = [] if began(runs) else [UNKNOWN_START]
    if unknown := sum(run.follows_unknown_gap for run in runs):
        notices.append(
            f"the device was {UNKNOWN_GAP} at {unknown} of its resets; a gap of "
            f"{_UNKNOWN_GAP_S:g} s and a marker stand for each, so later times of day are unknown"
        )
    return notices


def write(
    runs: list[LoggedRun], blocks: Iterable[LogBlock], file: BinaryIO, notices: list[str]
) -> None:
    stream = runs[0].stream([*notices, *notices_of(runs)])
    if len(runs) > 1:  # a length holds for each run, and not for them all
        config = dataclasses.replace(stream._config, length=0)
        whole = dataclasses.replace(stream._description, config=config)
        stream = dataclasses.replace(stream, _description=whole)
    file.write(beginning(stream, began(runs)))
    number, by_block = stream._config.stream, {run.block: run for run in runs}
    for block, own in itertools.groupby(blocks, key=lambda block: block.run):
        if (run := by_block.pop(block, None)) is None:
            continue
        if run is not runs[0]:
            file.write(reset_record(number, run.offset, run.first_sequence).encode())
        if run.follows_unknown_gap:
            marker = record_at(lib.CX_RECORD_MARKER, number, run.offset, UNKNOWN_GAP.encode())
            file.write(marker.encode())
        for frame in itertools.islice(
            (f for f in _frames(own) if f.is_of_stream), run.frames_skipped, None
        ):
            if frame.type != lib.CX_MESSAGE_END or run is runs[-1]:
                file.write(moved(frame, number, run.offset).encode())
    file.write(Frame(lib.CX_RECORD_CLOSE, 0, b"").encode())
