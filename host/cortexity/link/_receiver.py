"""The host's side of one running stream."""

import struct
from collections.abc import Callable

from cortexity.link._channels import Digitised
from cortexity.link._errors import LinkError
from cortexity.link._events import Checkpoint, Event
from cortexity.link._frames import Frame
from cortexity.link._injector import Injector
from cortexity.link._line import TRIES, Line, Reply, as_reply
from cortexity.link._recovery import Recovery
from cortexity.link._stream import Decoder, Stream
from cortexity.native import lib

_STREAM = struct.Struct("<H")


class Receiver:
    """`played` is the signal to send in place of the ADC. `tap` sees each frame, in order."""

    def __init__(self, line: Line, stream: Stream, played: Digitised | None) -> None:
        config = stream._config
        self.stream, self.played = stream, played
        self.tap: Callable[[Frame], None] | None = None
        self._line = line
        self._name = _STREAM.pack(config.stream)
        self._decoder = Decoder(stream)
        self.health = self._decoder.health
        self._recovery = Recovery(line, config.stream, stream._first_sequence)
        self._injector = Injector(line, stream.identity, played, config) if played else None
        self._stopping = False
        self._failure: LinkError | None = None
        self._heard_at = self._asked_at = line.waited_s
        line.splitter.bytes_discarded = 0

    def stop(self) -> None:
        if not (self.health.ended or self._stopping):
            self._stopping = True
            self._line.send(lib.CX_COMMAND_STOP)

    def poll(self) -> list[Event | Checkpoint]:
        """The events of the next frame, or none after waiting a moment for it."""
        ready = self._recovery.ready
        if not ready:
            if self._failure:
                raise self._failure
            try:
                self._exchange()
            except LinkError as error:
                # What arrived behind a lost frame is handed over before the bad news.
                self._failure = error
                self._recovery.give_up()
        self.health.bytes_discarded = self._line.splitter.bytes_discarded
        self.health.frames_recovered = self._recovery.recovered
        if not ready:
            return []
        frame = ready.popleft()
        if self.tap:
            self.tap(frame)
        return self._decoder.decode(frame)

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
        return not frame.payload.startswith(self._name)

    def _mind_silence(self) -> None:
        """Asks a quiet device how it is. The answer also shows a lost last frame."""
        line = self._line
        if line.waited_s - self._heard_at > TRIES * line.retry_s:
            raise LinkError(f"{line.name} has stopped answering; check its cable and its power")
        since = self._asked_at if self._stopping else max(self._asked_at, self._heard_at)
        # A question or an answer may have been lost, and injection stands still until we know.
        is_urgent = self._injector is not None or self._heard_at < self._asked_at
        patience = line.retry_s / (TRIES if is_urgent else 1)
        if line.waited_s - since > patience:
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
            if any(reply.body[:1]) and self._recovery.is_whole:
                self._line.send(lib.CX_COMMAND_DESCRIBE)  # it has ended, and its END is gone
        elif reply.command == lib.CX_COMMAND_DESCRIBE and self._recovery.is_whole:
            self._recovery.ready.append(frame)
