"""Turns a stream's frames into events, and accounts for every sample, live or from a file."""

import math
import struct
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cortexity.base._channels import Counts
from cortexity.base._events import (
    Break,
    Checkpoint,
    Event,
    FilterState,
    Flag,
    Gap,
    Marker,
    Samples,
    SavedState,
    Seizure,
    Trigger,
    Window,
)
from cortexity.link._frames import SEQUENCES, Frame
from cortexity.link._messages import REPLY, Description
from cortexity.link._stream import Health, Stream
from cortexity.measures._descriptor import Q16
from cortexity.measures._descriptors import VALUES
from cortexity.measures._seizure_model import LAG_WINDOWS
from cortexity.native import end_text, ffi, lib

PLACE = struct.Struct("<HQ")
_SAMPLES = struct.Struct("<QIBB")
_ROWS = struct.Struct("<H")
_GAP = struct.Struct("<I")
_BATCH = struct.Struct("<BB")
_STATE = struct.Struct("<q6i?iHH")
_WINDOWS = struct.Struct("<BBI")
RESET_RECORD = struct.Struct("<H")
TIME_RECORD = struct.Struct("<dd")
_END = struct.Struct("<B")
_SEIZURE = struct.Struct("<?II")


def pack_counts(counts: Counts) -> bytes:
    """Channels × samples to rows of little-endian 24-bit numbers."""
    rows = np.ascontiguousarray(counts.T, "<i4")
    return rows.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()


def _unpack_counts(data: bytes, channels: int) -> Counts:
    words = np.zeros((len(data) // 3, 4), np.uint8)
    words[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
    return np.asarray(words.view("<i4").reshape(-1, channels).T >> 8, np.int32)


def _unpack_rice(data: bytes, channels: int) -> Counts:
    (rows,), bits = _ROWS.unpack_from(data), data[_ROWS.size :]
    if rows * channels > 8 * len(bits):
        raise ValueError("more samples than bits")
    counts = np.empty((channels, rows), np.int32)
    if not lib.cx_unpack_rice(
        bits, len(bits), channels, rows, ffi.from_buffer("int32_t[]", counts)
    ):
        raise ValueError("not so many samples")
    return counts


def seizure_at(
    index: int,
    window: int,
    hop: int,
    ongoing: bool,
    since_onset: int,
    since_rise: int,
    *,
    is_learned: bool = False,
) -> Seizure:
    """Of the first window that rose only the newest hop counts, and of the last the oldest."""
    fresh, lag = min(hop, window), LAG_WINDOWS if is_learned else 0
    onset = index - (since_onset + lag) * hop - fresh
    end = index - (since_rise + lag) * hop - window + fresh
    return Seizure(index=index, ongoing=ongoing, onset=onset, end=max(end, onset + fresh))


_ENCODINGS = {lib.CX_ENCODING_INT24: _unpack_counts, lib.CX_ENCODING_RICE: _unpack_rice}
_BY_BIT = {value.bit: value for value in VALUES.values()}


class Decoder:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.health = Health()
        self._config = stream._config
        self._sequence = stream._first_sequence
        self.position = stream._description.index
        self._origin = self._config.first_index  # where windows are counted from
        # A grid's are numbered through all channels. One that was full before we came is not owed.
        self._next_windows = self._windows_until(self.position)
        self._pin_is_high = False
        self.fired_at: int | None = None  # when the pin last rose

    def the_rest(self) -> Stream:
        """What is still to come, as a host that joined just now would have it."""
        config = self._config
        left = max(config.first_index + config.length - self._origin, 1) if config.length else 0
        config = replace(config, first_index=self._origin, length=left)
        description = replace(self.stream._description, index=self.position, config=config)
        return replace(
            self.stream, _description=description, _first_sequence=self._sequence % SEQUENCES
        )

    def decode(self, frame: Frame) -> list[Event | Checkpoint]:
        events: list[Event | Checkpoint] = []
        if frame.type < lib.CX_RECORD_HEADER:
            if lost := (frame.sequence - self._sequence) % SEQUENCES:
                self.health.frames_lost += lost
                events.append(Break(index=self.position))
            self._sequence = frame.sequence + (frame.type != lib.CX_MESSAGE_REPLY)
            self.health.frames += 1
        try:
            return events + self._dispatch(frame)
        except (struct.error, ValueError):
            self.health.frames_skipped += 1
            return events

    def _dispatch(self, frame: Frame) -> list[Event | Checkpoint]:
        if frame.version != lib.CX_PROTOCOL_VERSION:
            raise ValueError("another version")
        if frame.type == lib.CX_MESSAGE_REPLY:
            return self._reply(frame.payload)
        handlers: dict[int, Callable[[int, bytes], list[Event | Checkpoint]]] = {
            lib.CX_MESSAGE_SAMPLES: self._samples,
            lib.CX_MESSAGE_GAP: self._gap,
            lib.CX_MESSAGE_CHECKPOINT: self._checkpoint,
            lib.CX_MESSAGE_WINDOWS: partial(self._windows, 0),
            lib.CX_MESSAGE_GRID_WINDOWS: self._further_windows,
            lib.CX_MESSAGE_STATE: self._state,
            lib.CX_MESSAGE_END: self._end,
            lib.CX_MESSAGE_TRIGGER: self._trigger,
            lib.CX_MESSAGE_MARKER: self._marker,
            lib.CX_MESSAGE_SEIZURE: self._seizure,
            lib.CX_RECORD_MARKER: self._marker,
            lib.CX_RECORD_RESET: self._reset,
            lib.CX_RECORD_TIME: self._time,
        }
        handler = handlers.get(frame.type)
        stream_id, index = PLACE.unpack_from(frame.payload)
        if handler is None or stream_id != self._config.stream or self.health.ended:
            raise ValueError("not of this stream")
        return handler(index, frame.payload[PLACE.size :])

    def _windows_until(self, index: int) -> list[int]:
        config = self._config
        channels = len(config.channels) if config.sends_windows else 0
        return [grid.windows(self._origin, index) * channels for grid in config.grids]

    def _give_up_windows(self, index: int) -> None:
        for due, came in zip(self._windows_until(index), self._next_windows, strict=True):
            self.health.windows_lost += max(due - came, 0)

    def _reach(self, index: int, cause: str = "link") -> list[Event | Checkpoint]:
        """The device has got as far as `index`, so what has not arrived by now is lost."""
        gap = Gap(index=self.position, length=index - self.position, cause=cause)
        if gap.length <= 0:
            return []
        self.position = index
        if not self._config.sends_samples:
            self.health.samples += gap.length
            return []
        self.health.samples_lost += gap.length
        return [gap]

    def _samples(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        time_us, lead_off, encoding, width = _SAMPLES.unpack_from(body)
        channels = self.stream.channels
        if encoding not in _ENCODINGS or width != len(channels) or index < self.position:
            raise ValueError("not the samples that are due")
        samples = Samples(
            index=index,
            device_time_us=time_us,
            counts=_ENCODINGS[encoding](body[_SAMPLES.size :], width),
            lead_off=tuple(bool(lead_off >> i & 1) for i in range(width)),
            channels=channels,
        )
        events = self._reach(index)
        self.position = samples.end
        self.health.samples += samples.end - index
        return [*events, samples]

    def _gap(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        gap = Gap(index=index, length=_GAP.unpack_from(body)[0], cause="device")
        if index < self.position:
            raise ValueError("a repeat")
        events = self._reach(index)
        self.position = gap.end
        self.health.samples_lost += gap.length
        return [*events, gap]

    def _batch(self, first: int, count: int) -> range:
        if first + count > len(self.stream.channels):
            raise ValueError("no such channel")
        return range(first, first + count)

    def _checkpoint(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        states: list[Event | Checkpoint] = []
        for entry, channel in enumerate(self._batch(*_BATCH.unpack_from(body))):
            fields = _STATE.unpack_from(body, _BATCH.size + entry * _STATE.size)
            baseline, *history, started, previous, run, age = fields
            states.append(
                FilterState(
                    channel=channel,
                    index=index,
                    baseline=baseline,
                    history=tuple(history),
                    started=started,
                    previous=previous,
                    run=run,
                    age=age,
                )
            )
        return self._reach(index) + states

    def _state(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        bit, channel = _BATCH.unpack_from(body)
        return [SavedState(index=index, bit=bit, channel=channel, saved=body[_BATCH.size :])]

    def _further_windows(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        if not 0 < (grid := int.from_bytes(body[:1])) < len(self._next_windows):
            raise ValueError("no such grid")
        return self._windows(grid, index, body[1:])

    def _windows(self, grid: int, index: int, body: bytes) -> list[Event | Checkpoint]:
        first, count, mask = _WINDOWS.unpack_from(body)
        bits = [bit for bit in range(32) if mask >> bit & 1]
        layout = struct.Struct(f"<H{len(bits)}i")
        hops, off_grid = divmod(index - self._origin, self._config.grids[grid].hop)
        number = hops * len(self.stream.channels) + first
        if off_grid or number < self._next_windows[grid]:
            raise ValueError("not a window that is due")
        windows: list[Event | Checkpoint] = []
        for entry, channel in enumerate(self._batch(first, count)):
            flags, *numbers = layout.unpack_from(body, _WINDOWS.size + entry * layout.size)
            by_bit = dict(zip(bits, numbers, strict=True))
            windows.append(self._window(grid, channel, index, flags, by_bit))
        self.health.windows_lost += number - self._next_windows[grid]
        self.health.windows += count
        self._next_windows[grid] = number + count
        return self._reach(index + self._config.grids[grid].window) + windows

    def _window(
        self, grid: int, channel: int, index: int, flags: int, numbers: dict[int, int]
    ) -> Window:
        return Window(
            channel=channel,
            label=self.stream.channels[channel].label,
            index=index,
            start_s=(index - self._config.first_index) / self.stream.rate,
            flags=Flag(flags),
            values={
                _BY_BIT[bit].name: _BY_BIT[bit].value(number, self.stream.channels[channel])
                for bit, number in numbers.items()
                if bit in _BY_BIT
            },
            length=self._config.grids[grid].window,
            grid=grid,
            state=self._state_of(numbers),
            _numbers=numbers,
        )

    def _state_of(self, numbers: dict[int, int]) -> str | None:
        if lib.CX_MEASURE_STATE not in numbers:
            return None
        return dict(enumerate(self.stream.states)).get(numbers[lib.CX_MEASURE_STATE] // Q16)

    def _seizure(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        grid = self._config.grid_with(lib.CX_MEASURE_SEIZURE_SCORE)
        is_learned = bool(self._config.tagged(lib.CX_MEASURE_SEIZURE_SCORE))
        state = _SEIZURE.unpack_from(body)
        return [seizure_at(index, grid.window, grid.hop, *state, is_learned=is_learned)]

    def _trigger(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        self._pin_is_high = any(body[:1])
        if self._pin_is_high:
            self.fired_at = index
        return [Trigger(index=index, level=self._pin_is_high)]

    def _marker(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        return [Marker(index=index, text=body.decode(errors="replace") or "pin")]

    def _reset(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        """The device began again at this index, with new windows and new frame numbers."""
        (self._sequence,) = RESET_RECORD.unpack_from(body)
        self.health.resets += 1
        self._give_up_windows(index)
        self._origin, self._next_windows = index, [0] * len(self._next_windows)
        events: list[Event | Checkpoint] = [Break(index=index, reset=True)]
        if self._pin_is_high:  # it fell, some time after the device was last heard
            events += self._trigger(max(self.position, (self.fired_at or 0) + 1), b"")
        return events + self._reach(index, "reset")

    def _time(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        _, rate = TIME_RECORD.unpack_from(body)
        self.health.measured_rate = rate if 0 < rate < math.inf else None
        return []

    def _end(self, index: int, body: bytes) -> list[Event | Checkpoint]:
        (reason,) = _END.unpack_from(body)
        self.health.fault = reason >= lib.CX_END_FAULT
        self.health.ended = end_text(reason)
        self._give_up_windows(index)
        return self._reach(index)

    def _reply(self, payload: bytes) -> list[Event | Checkpoint]:
        """A description stands in for an END frame that was lost."""
        _, command, status = REPLY.unpack_from(payload)
        if command == lib.CX_COMMAND_DESCRIBE and status == lib.CX_OK and not self.health.ended:
            now = Description.unpack(payload[REPLY.size :])
            if now.ended and now.config.stream == self._config.stream:
                return self._end(now.index, _END.pack(now.ended))
        return []
