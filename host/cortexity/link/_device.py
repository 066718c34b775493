"""The client of one device."""

import contextlib
import dataclasses
import math
import struct
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import Protocol, Self, TypeVar

from cortexity.base._channels import Channel, Choice, Digitised, choose
from cortexity.base._checks import check_range
from cortexity.base._events import Checkpoint, Event, Samples, Window
from cortexity.base._posix import slept_s
from cortexity.base._telling import telling
from cortexity.link._acquisition import Acquisition, BackgroundAcquisition
from cortexity.link._budget import line_notices
from cortexity.link._calibration import Calibration
from cortexity.link._clock import unbroken_time
from cortexity.link._errors import LinkError, RefusedError
from cortexity.link._line import Line, Reply
from cortexity.link._log import NO_TIME, LogReply, time_now
from cortexity.link._messages import Config, Description, Identity, unpack_identity, unpack_input
from cortexity.link._plan import plan
from cortexity.link._receiver import WITH_BLOCKS, Receiver
from cortexity.link._stream import Health, Stream, numbered, stream_of
from cortexity.link._transport import PlainTransport, Port, Transport
from cortexity.native import lib, status_text
from cortexity.settings._settings import Settings

DEFAULT_TIMEOUT_S = 5.0
LONGEST_MARKER = 500
T = TypeVar("T")


class Playable(Protocol):
    def _digitise(self, channels: Choice, most: int) -> Digitised: ...


def _samples_in(duration: float, rate: float) -> int:
    check_range("the duration", duration, 0.5 / rate, 1e12, "s")
    return max(round(duration * rate), 1)


class Device:
    """A connected device, made by `connect`. It is not for several threads.

    Iterate over it for `Samples`, `Gap`, `Window`, `Marker`, `Trigger` and `Seizure`. Iterating
    before `start`, `play` or `join` starts the default stream. A live stream is read, timed and
    recorded in the background, whether or not you iterate.

    Attributes
    ----------
    identity : Identity
    inputs : tuple of Channel
        Those of its ADC.
    calibration : Calibration or None
        It corrects the µV of streams from the ADC.
    """

    def __init__(
        self,
        transport: Port,
        name: str = "the device",
        *,
        timeout: float = DEFAULT_TIMEOUT_S,
        clock: Callable[[], float] = time.monotonic,
        reconnect: float = 0.0,
    ) -> None:
        is_own_clock = clock is time.monotonic
        self._reads_aside = isinstance(transport, Transport)
        if not isinstance(transport, Transport):
            transport = PlainTransport(transport)
        self._line = Line(transport, name, timeout, unbroken_time if is_own_clock else clock)
        self._slept_s = slept_s if is_own_clock else lambda: 0.0
        self.calibration: Calibration | None = None
        self._reconnect_s = reconnect
        self._acquisition: Acquisition | None = None
        self._forget: Callable[[], object] = lambda: None
        self._events: deque[Event] = deque()
        self._source_notices = transport.notices
        self._ours = False
        try:
            self.identity: Identity = self._ask(unpack_identity, lib.CX_COMMAND_HELLO)
            if transport.synthetic:
                self.identity = dataclasses.replace(self.identity, synthetic=True)
            self.inputs = tuple(
                dataclasses.replace(self._input(number), is_eeg=number not in transport.not_eeg)
                for number in range(self.identity.input_count)
            )
        except BaseException:
            transport.close()
            raise

    @telling
    def start(
        self,
        settings: Settings | None = None,
        *,
        channels: Choice = None,
        duration: float | None = None,
    ) -> Stream:
        """Starts a stream from the ADC.

        Parameters
        ----------
        settings : Settings, optional
        channels : int or list, optional
            A count, or labels, or numbers from 1. The default is all that the device can take.
        duration : float, optional
            In seconds of signal. By default it runs until it is stopped.

        Returns
        -------
        Stream
            Its `notices` tell which settings had to be adapted.

        Raises
        ------
        RefusedError
            If the device cannot run these settings.
        """
        config, notices = self._plan_from_adc(settings or Settings(), channels, duration)
        return self._begin(config, None, notices)

    def _plan_from_adc(
        self, settings: Settings, channels: Choice, duration: float | None
    ) -> tuple[Config, list[str]]:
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
        return config, notices + adapted + line_notices(config, self._line.transport.bytes_a_second)

    @telling
    def play(
        self,
        recording: Playable,
        settings: Settings | None = None,
        *,
        channels: Choice = None,
        duration: float | None = None,
    ) -> Stream:
        """Sends a recording to the device in place of its ADC, as fast as the device takes it.

        Parameters
        ----------
        recording : Recording
            It keeps its own rate.
        settings, channels, duration
            As for `start`.

        Returns
        -------
        Stream
        """
        signal = recording._digitise(channels, self.identity.max_channels)
        return self._play(signal, settings, duration)

    def _play(self, signal: Digitised, settings: Settings | None, duration: float | None) -> Stream:
        wanted = math.inf if duration is None else _samples_in(duration, signal.rate)
        config, adapted = plan(
            settings or Settings(),
            self.identity,
            list(enumerate(signal.channels)),
            source=lib.CX_SOURCE_HOST,
            rate=signal.rate,
            length=int(min(signal.length, wanted)),
        )
        return self._begin(config, signal, [*signal.notices, *adapted])

    def join(self) -> Stream | None:
        """Follows the ADC stream that is already running, if any. Closing leaves it running."""
        with self._line_to_ourselves():
            log = self._log(tells_time=True)
            reply = self._line.ask(lib.CX_COMMAND_DESCRIBE, WITH_BLOCKS)
            if reply.status == lib.CX_NO_STREAM:
                return None
            now = self._body(Description.unpack, reply)
            if now.ended or now.config.source != lib.CX_SOURCE_ADC:
                return None
            self._ours = False
            notices = ["joined the stream that was running, with its settings"]
            log = log if log and log.is_armed else None
            if log:
                notices = ["joined the armed stream, with its settings", *log.state.notices]
            return self._follow(now, None, notices, self._line.last_sequence or 0, log)

    def stop(self) -> None:
        """Asks the stream to end. Iteration goes on until what was already sampled has arrived."""
        if self._acquisition:
            self._acquisition.receiver.stop()

    def _stop_or_leave(self) -> None:
        """A stream that was only joined is not ours to stop."""
        if self._ours:
            self.stop()
        else:
            self._running().receiver.leave()

    def trigger(self, level: bool) -> None:
        """Sets the trigger pin, and awaits the reply. A running stream loses nothing.

        Parameters
        ----------
        level : bool
            True for high.
        """
        if not self.identity.has_trigger:
            raise RefusedError(f"{self.identity.name} has no trigger pin")
        streaming = self._acquisition is not None and not self._running().receiver.health.ended
        ask = self._line.ask_aside if streaming else self._line.ask
        reply = ask(lib.CX_COMMAND_TRIGGER, bytes([bool(level)]))
        self._body(bytes, reply)

    def mark(self, text: str, *, at: float | None = None) -> int:
        """Marks a moment in the stream, and so in its recording.

        Parameters
        ----------
        text : str
            Of 1 to 500 characters.
        at : float, optional
            A time of `time.monotonic`, in seconds. The default is now.

        Returns
        -------
        int
            The index of the sample taken then. Where samples do not come in real time, it is the
            next to arrive. In the first 8 s on a slow line it is an estimate; the
            `Marker` and the recording then get a better one.
        """
        if not 0 < len(text) <= LONGEST_MARKER:
            raise ValueError(f"a marker has 1 to {LONGEST_MARKER} characters, not {len(text)}")
        now = self._line.clock()
        if at is not None:
            at += self._slept_s()
            check_range(
                "the marker's time", at, now - 86400.0, now + 86400.0, "s, by time.monotonic()"
            )
        if self._running().health.ended:
            raise ValueError("the stream has ended, so it cannot be marked")
        return self._running().receiver.mark(text, now if at is None else at)

    def time_of(self, index: int) -> float:
        """Tells when a sample was taken.

        Parameters
        ----------
        index : int

        Returns
        -------
        float
            In seconds, by `time.monotonic`.
        """
        clock = self._running().clock
        if not clock.is_set:
            raise ValueError("no sample has arrived in real time yet")
        return clock.time_of(index) - self._slept_s()

    def detach(self) -> None:
        """Frees the port and leaves the stream running, with its rule. `join` finds it again."""
        self._ours = False
        self.close()

    def close(self) -> None:
        """Stops a stream that this client started, and frees the port."""
        with contextlib.closing(self._line), contextlib.suppress(LinkError):
            if self._acquisition:
                self._acquisition.pause()
            if self._ours and self._acquisition and not self._acquisition.receiver.health.ended:
                self._ours = False
                self._line.ask(lib.CX_COMMAND_STOP)

    @property
    def stream(self) -> Stream:
        """The current stream. If there is none, the default one is started."""
        return self._running().stream

    @property
    def health(self) -> Health:
        """What has arrived of the current stream, and what was lost."""
        acquisition = self._acquisition
        if acquisition is None:
            return Health()
        is_followed = acquisition.is_iterated or acquisition.is_being_proved
        return acquisition.health if is_followed else acquisition.receiver.health

    def __iter__(self) -> Iterator[Event]:
        self._running().is_iterated = True
        while self._events or not self._running().health.ended:
            if self._events:
                yield self._events.popleft()
            else:
                self._events.extend(
                    e for e in self._running().poll() if not isinstance(e, Checkpoint)
                )
        if (health := self._running().health).fault:
            raise LinkError(f"{self._line.name} ended the stream: {health.ended}")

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
        return numbered(self._ask(unpack_input, lib.CX_COMMAND_INPUT, bytes([number])), number)

    def _log(self, *, tells_time: bool = False) -> LogReply | None:
        """None for a device with no storage."""
        reply = self._line.ask_aside(lib.CX_COMMAND_LOG, time_now() if tells_time else NO_TIME)
        return (
            None if reply.status == lib.CX_UNKNOWN_COMMAND else self._body(LogReply.unpack, reply)
        )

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
                f"{self.identity.memory}; choose fewer channels or measures, or a shorter window"
            )
        if reply.status != lib.CX_OK:
            limit = f" (its limit is {reply.limit})" if reply.limit else ""
            raise RefusedError(f"{name} refused: {status_text(reply.status)}{limit}")
        try:
            return unpack(reply.body)
        except struct.error as error:
            raise LinkError(f"{name} sent a reply that breaks the protocol: {error}") from error

    @contextlib.contextmanager
    def _line_to_ourselves(self) -> Iterator[None]:
        """The stream that was being read goes on afterwards, unless another has taken its place."""
        if earlier := self._acquisition:
            earlier.pause()
        try:
            yield
        finally:
            if earlier and earlier is self._acquisition:
                earlier.resume()

    def _begin(self, config: Config, signal: Digitised | None, notices: list[str]) -> Stream:
        with self._line_to_ourselves():
            now = self._start(config)
            return self._follow(now, signal, notices, now.first_sequence)

    def _start(self, config: Config) -> Description:
        # A START that names the last stream again would be taken for a repeat.
        reply = self._line.ask(lib.CX_COMMAND_DESCRIBE)
        if reply.status == lib.CX_OK:
            last = self._body(Description.unpack, reply).config.stream
            config = dataclasses.replace(config, stream=(last + 1) % 2**16)
        rows = self._line.transport.frame_bytes // (lib.CX_COUNT_SIZE * len(config.channels))
        config = dataclasses.replace(config, block=min(config.block, max(rows, 1)))
        now = self._ask(Description.unpack, lib.CX_COMMAND_START, config.pack())
        self._ours = True
        if now.config != config:
            raise LinkError(f"{self._line.name} runs other settings than those it was sent")
        # This may answer a repeat, and then the stream's first frames are still owed.
        return dataclasses.replace(now, index=config.first_index)

    def _follow(
        self,
        now: Description,
        signal: Digitised | None,
        notices: list[str],
        first_sequence: int,
        log: LogReply | None = None,
    ) -> Stream:
        if signal:
            stream = stream_of(self.identity, signal.channels, now, first_sequence, None, notices)
            stream = dataclasses.replace(stream, synthetic=signal.synthetic)
        else:
            calibration = self.calibration
            stream = stream_of(
                self.identity, self.inputs, now, first_sequence, calibration, notices
            )
        receiver = Receiver(self._line, stream, signal, self._reconnect_s, log)
        is_live = receiver.is_timed and self._reads_aside
        self._forget()
        self._acquisition = (BackgroundAcquisition if is_live else Acquisition)(receiver)
        # A device that is dropped without being closed must free its port.
        self._forget = weakref.finalize(self, self._acquisition.abandon)
        self._events.clear()
        return stream

    def _running(self) -> Acquisition:
        if self._acquisition is None:
            self.start()
        assert self._acquisition is not None
        return self._acquisition
