"""The client of one device."""

import contextlib
import dataclasses
import math
import struct
from collections import deque
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import Protocol, Self, TypeVar

from cortexity.link._channels import Channel, Choice, Digitised, choose
from cortexity.link._errors import LinkError, RefusedError
from cortexity.link._events import Checkpoint, Event, Samples, Window
from cortexity.link._frames import Frame
from cortexity.link._injector import Injector
from cortexity.link._line import TRIES, Line, Reply, as_reply
from cortexity.link._messages import Config, Description, Identity, unpack_identity, unpack_input
from cortexity.link._plan import plan
from cortexity.link._settings import Settings, check_range
from cortexity.link._stream import Decoder, Health, Stream
from cortexity.link._transport import Transport
from cortexity.native import lib, status_text

DEFAULT_TIMEOUT_S = 5.0
T = TypeVar("T")


class Playable(Protocol):
    def _digitise(self, channels: Choice, most: int) -> Digitised: ...


def _samples_in(duration: float, rate: float) -> int:
    check_range("the duration", duration, 0.5 / rate, 1e12, "s")
    return max(round(duration * rate), 1)


class Device:
    """Made by `connect`. Iterate over it for Samples, Gap and Window events in signal order.

    Iterating before `start`, `play` or `join` starts the default stream. Not for several threads.
    """

    def __init__(
        self, transport: Transport, name: str = "the device", *, timeout: float = DEFAULT_TIMEOUT_S
    ) -> None:
        self._line = Line(transport, name, timeout)
        self._decoder: Decoder | None = None
        self._injector: Injector | None = None
        self._played: Digitised | None = None
        self._tap: Callable[[Frame], None] | None = None
        self._events: deque[Event] = deque()
        self._source_notices: tuple[str, ...] = ()
        self._ours = self._stopping = False
        self._heard_at = self._asked_at = 0.0
        try:
            self.identity: Identity = self._ask(unpack_identity, lib.CX_COMMAND_HELLO)
            self.inputs = tuple(map(self._input, range(self.identity.input_count)))
        except BaseException:
            transport.close()
            raise

    def start(
        self,
        settings: Settings | None = None,
        *,
        channels: Choice = None,
        duration: float | None = None,
    ) -> Stream:
        """Streams from the ADC, for `duration` seconds of signal or until stopped.

        `channels` is a count, or a list of labels or of numbers from 1.
        """
        settings = settings or Settings()
        if not self.inputs:
            raise RefusedError(f"{self.identity.name} has no ADC; give it a recording as input")
        notices = list(self._source_notices)
        if channels is None and len(self.inputs) > self.identity.max_channels:
            channels = self.identity.max_channels
            notices.append(f"only the first {channels} of {len(self.inputs)} inputs are used")
        numbers = choose([channel.label for channel in self.inputs], channels)
        rate = self._rate_for(settings.rate)
        if rate != settings.rate and not self.identity.finite:
            notices.append(f"the ADC runs at {rate:g} Hz, as it cannot at {settings.rate:g} Hz")
        config, adapted = plan(
            settings,
            self.identity,
            [(number, self.inputs[number]) for number in numbers],
            source=lib.CX_SOURCE_ADC,
            rate=rate,
            length=0 if duration is None else _samples_in(duration, rate),
        )
        return self._begin(config, None, notices + adapted)

    def play(
        self,
        recording: Playable,
        settings: Settings | None = None,
        *,
        channels: Choice = None,
        duration: float | None = None,
    ) -> Stream:
        """Sends a `Recording` to the device in place of its ADC, as fast as the device takes it."""
        signal = recording._digitise(channels, self.identity.max_channels)
        wanted = math.inf if duration is None else _samples_in(duration, signal.rate)
        config, adapted = plan(
            settings or Settings(),
            self.identity,
            list(enumerate(signal.channels)),
            source=lib.CX_SOURCE_HOST,
            rate=signal.rate,
            length=int(min(len(signal.missing), wanted)),
        )
        return self._begin(config, signal, [*signal.notices, *adapted])

    def join(self) -> Stream | None:
        """Follows the ADC stream that is already running, if any. Closing leaves it running."""
        reply = self._line.ask(lib.CX_COMMAND_DESCRIBE)
        if reply.status == lib.CX_NO_STREAM:
            return None
        now = self._body(Description.unpack, reply)
        if now.ended or now.config.source != lib.CX_SOURCE_ADC:
            return None
        self._ours = False
        return self._follow(now, None, ["joined the stream that was running, with its settings"])

    def stop(self) -> None:
        """Asks the stream to end. Iteration goes on until what was already sampled has arrived."""
        if self._decoder and not (self.health.ended or self._stopping):
            self._stopping = True
            self._line.send(lib.CX_COMMAND_STOP)

    def trigger(self, level: bool) -> None:
        """Sets the trigger pin and awaits the reply. A running stream loses nothing."""
        if not self.identity.has_trigger:
            raise RefusedError(f"{self.identity.name} has no trigger pin")
        streaming = self._decoder is not None and not self.health.ended
        reply = self._line.ask(lib.CX_COMMAND_TRIGGER, bytes([bool(level)]), keep=streaming)
        self._body(bytes, reply)
        self._heard_at = self._line.waited_s

    def close(self) -> None:
        """Stops a stream that this client started, and frees the port."""
        with contextlib.closing(self._line), contextlib.suppress(LinkError):
            if self._ours and not self.health.ended:
                self._ours = False
                self._line.ask(lib.CX_COMMAND_STOP)

    @property
    def stream(self) -> Stream:
        return self._running().stream

    @property
    def health(self) -> Health:
        return self._decoder.health if self._decoder else Health()

    def __iter__(self) -> Iterator[Event]:
        self._running()
        while self._events or not self.health.ended:
            if self._events:
                yield self._events.popleft()
            else:
                self._events.extend(e for e in self._poll() if not isinstance(e, Checkpoint))
        if self.health.fault:
            raise LinkError(f"{self._line.name} ended the stream: {self.health.ended}")

    def samples(self) -> Iterator[Samples]:
        """Only the raw samples. A jump in `index` is a gap."""
        return (event for event in self if isinstance(event, Samples))

    def windows(self) -> Iterator[Window]:
        """Only the results."""
        return (event for event in self if isinstance(event, Window))

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if isinstance(error, LinkError):
            self._ours = False  # asking a dead device to stop would only wait out the time-out
        self.close()

    def _input(self, number: int) -> Channel:
        found = self._ask(unpack_input, lib.CX_COMMAND_INPUT, bytes([number]))
        return dataclasses.replace(found, label=found.label or f"CH{number + 1}")

    def _rate_for(self, wanted: float) -> float:
        nearest = min(self.identity.rates, key=lambda rate: abs(rate - wanted), default=wanted)
        return wanted if abs(nearest - wanted) * lib.CX_MICROHERTZ < 0.51 else nearest

    def _ask(self, unpack: Callable[[bytes], T], command: int, payload: bytes = b"") -> T:
        return self._body(unpack, self._line.ask(command, payload))

    def _body(self, unpack: Callable[[bytes], T], reply: Reply) -> T:
        name = self._line.name
        if reply.status == lib.CX_NO_MEMORY:
            raise RefusedError(
                f"the stream needs {reply.limit} bytes of memory, and {name} has "
                f"{self.identity.memory}; choose fewer channels or a shorter window"
            )
        if reply.status != lib.CX_OK:
            limit = f" (its limit is {reply.limit})" if reply.limit else ""
            raise RefusedError(f"{name} refused: {status_text(reply.status)}{limit}")
        try:
            return unpack(reply.body)
        except struct.error as error:
            raise LinkError(f"{name} sent a reply that breaks the protocol: {error}") from error

    def _begin(self, config: Config, signal: Digitised | None, notices: list[str]) -> Stream:
        # A START that names the last stream again would be taken for a repeat.
        reply = self._line.ask(lib.CX_COMMAND_DESCRIBE)
        if reply.status == lib.CX_OK:
            last = self._body(Description.unpack, reply).config.stream
            config = dataclasses.replace(config, stream=(last + 1) % 2**16)
        now = self._ask(Description.unpack, lib.CX_COMMAND_START, config.pack())
        self._ours = True
        if now.config != config:
            raise LinkError(f"{self._line.name} runs other settings than those it was sent")
        if now.index != config.first_index:
            # This answers a repeat. The first reply was lost, and the stream's start with it.
            now = dataclasses.replace(now, index=config.first_index)
            return self._follow(now, signal, notices, frames_lost=1)
        return self._follow(now, signal, notices)

    def _follow(
        self, now: Description, signal: Digitised | None, notices: list[str], frames_lost: int = 0
    ) -> Stream:
        inputs = signal.channels if signal else self.inputs
        stream = Stream(
            identity=self.identity,
            channels=tuple(
                dataclasses.replace(inputs[entry.input], shift=entry.shift)
                for entry in now.config.channels
            ),
            synthetic=signal.synthetic if signal else self.identity.synthetic,
            notices=tuple(notices),
            _description=now,
            _last_sequence=(self._line.last_sequence or 0) - frames_lost,
        )
        self._decoder = Decoder(stream)
        self._injector = Injector(self._line, self.identity, signal, now.config) if signal else None
        self._played, self._stopping = signal, False
        self._events.clear()
        self._tap = None
        self._line.splitter.bytes_discarded = 0
        self._heard_at = self._asked_at = self._line.waited_s
        return stream

    def _running(self) -> Decoder:
        if self._decoder is None:
            self.start()
        assert self._decoder is not None
        return self._decoder

    def _poll(self) -> list[Event | Checkpoint]:
        """The events of the next frame, or none after waiting a moment for it."""
        decoder = self._running()
        if self._injector and not self._stopping and not self._line.has_frames:
            self._injector.send()
        frame = self._line.next_frame()
        decoder.health.bytes_discarded = self._line.splitter.bytes_discarded
        if frame is None:
            self._mind_silence()
            return []
        if self._tap:
            self._tap(frame)
        skipped = decoder.health.frames_skipped
        events = decoder.decode(frame)
        if reply := as_reply(frame):
            self._hear(reply)
        if decoder.health.frames_skipped == skipped:
            self._heard_at = self._line.waited_s
        if self._stopping or decoder.health.frames_skipped != skipped:
            self._mind_silence()
        return events

    def _mind_silence(self) -> None:
        """Asks a quiet device how it is. The answer also makes up for a lost last frame."""
        line = self._line
        if line.waited_s - self._heard_at > TRIES * line.retry_s:
            raise LinkError(f"{line.name} has stopped answering; check its cable and its power")
        since = self._asked_at if self._stopping else max(self._asked_at, self._heard_at)
        if line.waited_s - since > line.retry_s:
            self._asked_at = line.waited_s
            if self._stopping:
                line.send(lib.CX_COMMAND_STOP)
            line.send(lib.CX_COMMAND_DESCRIBE)

    def _hear(self, reply: Reply) -> None:
        if reply.command == lib.CX_COMMAND_INJECT and self._injector:
            self._injector.hear(reply)
        elif reply.command == lib.CX_COMMAND_DESCRIBE:
            ours = self.stream._config.stream
            if reply.status or self._body(Description.unpack, reply).config.stream != ours:
                raise LinkError(f"{self._line.name} was reset, or another host took it over")
            if self._injector:
                self._injector.retry()
