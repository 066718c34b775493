"""The host's side of one running stream."""

import contextlib
import struct
import time
from collections.abc import Callable

from cortexity.base._channels import Digitised
from cortexity.base._events import Checkpoint, Event, Samples, Window
from cortexity.link._clock import SampleClock
from cortexity.link._errors import LinkError
from cortexity.link._frames import Frame
from cortexity.link._injector import Injector
from cortexity.link._line import TRIES, Line, Reply, as_reply
from cortexity.link._recovery import Recovery
from cortexity.link._search import find_again, start_again
from cortexity.link._stream import PLACE, RESET_RECORD, TIME_RECORD, Decoder, Stream
from cortexity.native import lib

_STREAM = struct.Struct("<H")
_PING = struct.Struct("<BI")
_TIME_RECORD_S = 10.0


class Receiver:
    """`played` is the signal to send in place of the ADC. `tap` sees each frame, in order.

    A device that is lost is looked for for `patience_s`.
    """

    def __init__(
        self,
        line: Line,
        stream: Stream,
        played: Digitised | None,
        patience_s: float,
    ) -> None:
        config = stream._config
        self.stream, self.played = stream, played
        self.tap: Callable[[Frame], None] | None = None
        self._line = line
        self._name = _STREAM.pack(config.stream)
        self._decoder = Decoder(stream)
        self.health = self._decoder.health
        self._recovery = Recovery(line, config.stream, stream._first_sequence)
        self._injector = Injector(line, stream.identity, played, config) if played else None
        self.clock = SampleClock(stream.rate)
        self.is_timed = played is None and line.transport.in_real_time
        self._patience_s = patience_s if line.transport.can_reopen and not played else 0.0
        self._searching_until = self._timed_at = 0.0
        self._stopping = False
        self._failure: LinkError | None = None
        self._heard_at = self._asked_at = line.waited_s
        line.splitter.bytes_discarded = 0

    @property
    def _is_timed_by_pings(self) -> bool:
        """Windows alone come late by their analysis, so they give only a first idea of the time."""
        return self.is_timed and not self.stream._config.sends_samples

    def stop(self) -> None:
        if not (self.health.ended or self._stopping):
            self._stopping = True
            with contextlib.suppress(LinkError):  # the next poll finds that out
                self._line.send(lib.CX_COMMAND_STOP)

    def mark(self, text: str, at: float) -> int:
        is_timed = self.is_timed and self.clock.is_set
        index = self.clock.index_at(at) if is_timed else self._decoder.position
        index = max(index, self.stream._description.index)
        self._note(lib.CX_RECORD_MARKER, index, text.encode(errors="replace"))
        return index

    def unread_markers(self) -> list[Frame]:
        return [frame for frame in self._recovery.ready if frame.type == lib.CX_RECORD_MARKER]

    def _note(self, record: int, index: int, body: bytes) -> None:
        """The host's own records take their turn among the frames, and so reach recordings."""
        place = PLACE.pack(self.stream._config.stream, index)
        self._recovery.ready.append(Frame(record, 0, place + body))

    def poll(self) -> list[Event | Checkpoint]:
        """The events of the next frame, or none after waiting a moment for it."""
        ready = self._recovery.ready
        if not ready:
            if self._failure:
                self._search(self._failure)
            else:
                self._try_exchange()
        self.health.bytes_discarded = self._line.splitter.bytes_discarded
        self.health.frames_recovered = self._recovery.recovered
        if not ready:
            return []
        frame = ready.popleft()
        if self.tap:
            self.tap(frame)
        events = self._decoder.decode(frame)
        if self.is_timed and events and isinstance(events[-1], Samples):
            self._note_time(events[-1].end - 1, frame)
        elif self._is_timed_by_pings and events and isinstance(events[-1], Window):
            self._note_time(events[-1].index + self.stream.window - 1, frame)
        return events

    def _try_exchange(self) -> None:
        try:
            self._exchange()
        except LinkError as error:
            self._failure = error
            if self._patience_s:
                self._searching_until = time.monotonic() + self._patience_s
                self._line.close()
            else:
                self._recovery.give_up()  # what came behind a lost frame precedes the bad news

    def _search(self, failure: LinkError) -> None:
        if self._stopping or time.monotonic() > self._searching_until:
            self._recovery.give_up()
            if not self._recovery.ready:
                raise failure
        elif find_again(self._line, self.stream.identity):
            try:
                self._resume()
            except LinkError as error:
                self._failure = error
                self._line.close()

    def _resume(self) -> None:
        """A device that kept running needs nothing: what was missed is asked for like any loss."""
        line, config = self._line, self.stream._config
        if line.ask(lib.CX_COMMAND_PING, self._name, keep=True).status != lib.CX_OK:
            if line.ask(lib.CX_COMMAND_DESCRIBE).status != lib.CX_NO_STREAM:
                self._searching_until = 0.0
                raise LinkError(f"another host took over {line.name}")
            self._recovery.give_up()
            if self._recovery.ready:
                raise LinkError(f"{line.name} was reset")  # those go first; we come here again
            now = self.clock.index_at(line.clock()) if self.clock.is_set else 0
            begun = start_again(line, config, max(now, self._decoder.position + 1))
            self._recovery.restart(begun.first_sequence)
            self._note(
                lib.CX_RECORD_RESET,
                begun.config.first_index,
                RESET_RECORD.pack(begun.first_sequence),
            )
            self.clock = SampleClock(self.stream.rate)
        self._failure = None
        self._heard_at = self._asked_at = line.waited_s

    def _note_time(self, index: int, frame: Frame) -> None:
        baud = self.stream.identity.baud
        on_the_wire_s = 10 * len(frame.encode()) / baud if baud else 0.0
        self.clock.note(index, self._line.read_at - on_the_wire_s)
        if self._line.read_at - self._timed_at >= _TIME_RECORD_S and (
            rate := self.clock.measured_rate
        ):
            self._timed_at = self._line.read_at
            self._note(lib.CX_RECORD_TIME, index, TIME_RECORD.pack(self.clock.time_of(index), rate))

    def _exchange(self) -> None:
        if not self._line.has_frames:
            self._mind_silence()
            self._recovery.ask()
            if self._injector and not self._stopping:
                self._injector.send()
        if self._recovery.ready or (frame := self._line.next_frame()) is None:
            return
        if reply := as_reply(frame):
            self._hear(reply, frame)
        elif frame.type == lib.CX_MESSAGE_REPLY or self._is_foreign(frame):
            return
        else:
            self._recovery.take(frame)
        self._heard_at = self._line.waited_s

    def _is_foreign(self, frame: Frame) -> bool:
        return frame.type >= lib.CX_RECORD_HEADER or not frame.payload.startswith(self._name)

    def _mind_silence(self) -> None:
        """Asks a quiet device how it is. The answer also shows a lost last frame."""
        line = self._line
        if line.waited_s - self._heard_at > TRIES * line.retry_s:
            raise LinkError(f"{line.name} has stopped answering; check its cable and its power")
        since = self._asked_at if self._stopping else max(self._asked_at, self._heard_at)
        # A question or an answer may have been lost, and injection stands still until we know.
        is_urgent = self._injector is not None or self._heard_at < self._asked_at
        patience = line.retry_s / (TRIES if is_urgent else 1)
        wants_time = self._is_timed_by_pings and line.waited_s - self._asked_at > 3 * line.retry_s
        if wants_time or line.waited_s - since > patience:
            self._asked_at = line.waited_s
            if self._stopping:
                line.send(lib.CX_COMMAND_STOP)
            line.send(lib.CX_COMMAND_PING, self._name)

    def _hear(self, reply: Reply, frame: Frame) -> None:
        if reply.status == lib.CX_NO_STREAM and reply.command != lib.CX_COMMAND_INJECT:
            raise LinkError(f"{self._line.name} was reset, or another host took it over")
        if reply.status != lib.CX_NO_STREAM:
            self._recovery.hear(reply, frame.sequence)
        if reply.command == lib.CX_COMMAND_INJECT and self._injector:
            self._injector.hear(reply)
        elif reply.command == lib.CX_COMMAND_PING:
            if self._injector:
                self._injector.retry(reply.sequence)
            if self.is_timed and len(reply.body) >= _PING.size and not reply.body[0]:
                position = self._decoder.position
                ahead = (_PING.unpack_from(reply.body)[1] - position) % 2**32
                if ahead or position > self.stream._config.first_index:
                    self._note_time(position + ahead - 1, frame)
            if any(reply.body[:1]) and self._recovery.is_whole:
                self._line.send(lib.CX_COMMAND_DESCRIBE)  # it has ended, and its END is gone
        elif reply.command == lib.CX_COMMAND_DESCRIBE and self._recovery.is_whole:
            self._recovery.ready.append(frame)
