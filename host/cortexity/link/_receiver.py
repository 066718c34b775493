"""The host's side of one running stream."""

import contextlib
import dataclasses
import math
import struct
from collections.abc import Callable

from cortexity.base._channels import Digitised
from cortexity.base._events import Checkpoint, Event, Samples, Window
from cortexity.link._catch_up import CatchUp
from cortexity.link._clock import SampleClock
from cortexity.link._decoder import TIME_RECORD, Decoder
from cortexity.link._errors import LinkError
from cortexity.link._frames import Frame
from cortexity.link._injector import ASKED_AT_ONCE, FRAMING, Injector
from cortexity.link._line import TRIES, Line, Reply, as_reply
from cortexity.link._log import LogReply, time_now
from cortexity.link._markers import Markers
from cortexity.link._messages import Description
from cortexity.link._moving import record_at, reset_record
from cortexity.link._recovery import Recovery
from cortexity.link._search import can_rest, find_again, refractory_left, resting, start_again
from cortexity.link._stream import Stream
from cortexity.link._timekeeper import Timekeeper
from cortexity.native import lib

LEFT_RUNNING = "left running"
UNIX_TIME = struct.Struct("<d")  # it follows a TIME record's other fields
WITH_BLOCKS = b"\1"  # asks DESCRIBE for the tagged blocks too
_STREAM = struct.Struct("<H")
_PING = struct.Struct("<BI")
_MOST_AT_ONCE = 8  # requests to send a frame again


class Receiver:
    """`played` is the signal to send in place of the ADC, and `log` that of an armed stream.

    A device that is lost is looked for during `patience_s`, or if that is infinite, until the
    stream should have ended. One thread polls, and any may mark, stop or leave.
    """

    def __init__(
        self,
        line: Line,
        stream: Stream,
        played: Digitised | None,
        patience_s: float,
        log: LogReply | None = None,
    ) -> None:
        config = stream._config
        self.line, self.stream, self.played = line, stream, played
        self._name = _STREAM.pack(config.stream)
        self._decoder = Decoder(stream)
        self.health = self._decoder.health
        room = min(max(stream.identity.receive_window // FRAMING, ASKED_AT_ONCE), _MOST_AT_ONCE)
        at_once = ASKED_AT_ONCE if played else room
        self._catch_up = log and CatchUp(line, stream, at_once, log, lambda: self.position)
        self._recovery = self._catch_up or Recovery(
            line, config.stream, stream._first_sequence, at_once
        )
        self._injector = Injector(line, stream.identity, played, config) if played else None
        self._timekeeper = Timekeeper(line, stream)
        self.is_timed = played is None and line.transport.in_real_time
        self.markers = Markers(config.stream, self._recovery.ready, self._index_at)
        self._patience_s = patience_s if self.is_timed else 0.0
        self._searching_until, self._rule_due_at = 0.0, math.inf
        self._stopping, self._leaves_at = False, math.inf
        self.is_interrupted = False  # it cuts short a poll that is looking for the device
        self._failure: LinkError | None = None
        self._heard_at = self._asked_at = line.waited_s
        self._sampled: int | None = None  # as the last PING told
        line.splitter.bytes_discarded = 0

    @property
    def clock(self) -> SampleClock:
        return self._timekeeper.clock

    @property
    def position(self) -> int:
        return self._decoder.position

    def the_rest(self) -> Stream:
        return self._decoder.the_rest()

    def stop(self) -> None:
        if self._catch_up:
            self.leave()  # an armed stream cannot be stopped
        elif not (self.health.ended or self._stopping):
            self._stopping = True
            with contextlib.suppress(LinkError):  # the next poll finds that out
                self.line.send(lib.CX_COMMAND_STOP)

    def leave(self, index: int = 0) -> None:
        """Ends the stream at that index or now, and says nothing to the device."""
        self._leaves_at = min(self._leaves_at, index)

    @property
    def _leaving(self) -> bool:
        return self.position >= self._leaves_at

    def mark(self, text: str, at: float) -> int:
        return self.markers.add(text, at, hold=self.is_timed and self._timekeeper.is_learning)

    def _index_at(self, time_s: float) -> int:
        index = self._timekeeper.index_at(time_s) if self.is_timed else self.position
        return max(index, self.stream._description.index)

    def _release_markers(self) -> None:
        """Once the clock can place them, or when there may be no later chance."""
        if not self.markers.are_held:
            return
        ready = self._recovery.ready
        may_end = self._leaving or self._failure or (ready and ready[0].type == lib.CX_MESSAGE_END)
        if may_end or not self._timekeeper.is_learning:
            self.markers.release()

    def poll(self, tap: Callable[[Frame], None]) -> list[Event | Checkpoint]:
        """The events of the next frame, which `tap` sees, or none after waiting a moment for it."""
        ready = self._recovery.ready
        self._release_markers()
        if not ready:
            self._fetch()
            self._release_markers()
        self.health.bytes_discarded = self.line.splitter.bytes_discarded
        self.health.frames_recovered = self._recovery.recovered
        if not ready:
            return []
        tap(ready[0])
        frame = ready.popleft()
        events = self._decoder.decode(frame)
        is_newest = self._recovery.is_whole and not ready
        last = events[-1] if events and self.is_timed else None
        # A window comes late by its analysis, so it gives only a first idea of the time.
        is_first = isinstance(last, Samples | Window) and not self.clock.is_set
        if is_first or (is_newest and isinstance(last, Samples)):
            self._note_time(self.position - 1, frame)
        return events

    def _fetch(self) -> None:
        if self._leaving:
            self._recovery.give_up()
            if not self._recovery.ready:
                self.health.ended = LEFT_RUNNING
        elif self._failure:
            self._search(self._failure)
        else:
            try:
                self._exchange()
            except LinkError as error:
                self._failure = error
                if self._patience_s and self.line.transport.can_reopen:
                    self._searching_until = self.line.clock() + self._patience_s
                    self.line.close()

    @property
    def _is_past_its_end(self) -> bool:
        config = self.stream._config
        end = config.first_index + config.length if config.length else self._leaves_at
        if self._patience_s < math.inf or end == math.inf:
            return False
        end_s = self.clock.time_of(end)
        return self.line.clock() > end_s + TRIES * self.line.retry_s

    def _is_worth_seeking(self) -> bool:
        return self.line.clock() <= self._searching_until and not (self._stopping or self._leaving)

    def _search(self, failure: LinkError) -> None:
        def is_wanted() -> bool:
            return self._is_worth_seeking() and not self.is_interrupted

        is_last_try = self._is_past_its_end  # the host itself may have slept through that end
        if not self._is_worth_seeking():
            self._recovery.give_up()  # what came behind a lost frame precedes the bad news
            if not self._recovery.ready:
                raise failure
        elif find_again(self.line, self.stream.identity, is_wanted):
            try:
                self._resume()
            except LinkError as error:
                self._failure = error
                self.line.close()
        elif is_last_try:
            self._searching_until = 0.0

    def _resume(self) -> None:
        """A device that kept running needs nothing: what was missed is asked for like any loss."""
        line, config = self.line, self.stream._config
        is_running = line.ask(lib.CX_COMMAND_PING, self._name, keep=True).status == lib.CX_OK
        if not (is_running or self._follow_armed_again()):
            if line.ask(lib.CX_COMMAND_DESCRIBE).status != lib.CX_NO_STREAM:
                self._searching_until = 0.0
                raise LinkError(f"another host took over {line.name}")
            self._recovery.give_up()
            if any(frame.type != lib.CX_RECORD_MARKER for frame in self._recovery.ready.copy()):
                raise LinkError(f"{line.name} was reset")  # those go first; we come here again
            self._start_again(refractory_left(config, self._decoder.fired_at, self._index_now()))
        self._failure = None
        self._heard_at = self._asked_at = line.waited_s

    def _index_now(self) -> int:
        """Of the sample that is due when a START that is sent now arrives."""
        return max(
            self.clock.index_at(self.line.clock() + self._timekeeper.start_s), self.position + 1
        )

    def _start_again(self, waits: list[int]) -> None:
        """A device that cannot make its rule wait runs without it, and is started once more."""
        config, self._rule_due_at = self.stream._config, math.inf
        if can_rest(self.stream.identity, config):
            config = resting(config, waits)
        elif any(waits):
            config, self._rule_due_at = config.with_rules([]), self._index_now() + max(waits)
        self._timekeeper.await_start()
        begun = start_again(self.line, config, self._index_now)
        index = begun.config.first_index
        self._recovery.restart(begun.first_sequence)
        self._recovery.ready.append(reset_record(config.stream, index, begun.first_sequence))
        self._timekeeper.start_again(index)

    def _give_the_rule_back(self) -> None:
        """A START that names the running stream is taken for a repeat, so another goes between."""
        config = self.stream._config.with_rules([])
        between = dataclasses.replace(config, stream=config.stream ^ 1, length=1)
        self.line.ask(lib.CX_COMMAND_START, between.pack())
        self._start_again([])

    def _follow_armed_again(self) -> bool:
        """An armed device that was reset has begun its stream again by itself."""
        if self._catch_up is None:
            return False
        line, config = self.line, self.stream._config
        replies = (
            line.ask(lib.CX_COMMAND_LOG, time_now()),
            line.ask(lib.CX_COMMAND_DESCRIBE, WITH_BLOCKS),
        )
        with contextlib.suppress(struct.error):
            log, now = LogReply.unpack(replies[0].body), Description.unpack(replies[1].body)
            if log.is_armed and dataclasses.replace(now.config, stream=config.stream) == config:
                index = max(self.clock.index_at(line.clock()), self.position + 1 + now.index)
                self._name = _STREAM.pack(now.config.stream)
                self._catch_up.follow_new_run(log, now, index - now.index)
                self._timekeeper.restart(index)
                return True
        self._searching_until = 0.0
        raise LinkError(f"{line.name} no longer runs the stream that it was armed with")

    def _note_time(self, index: int, frame: Frame) -> None:
        self._timekeeper.note(index, frame)
        if times := self._timekeeper.due_record(index):
            taken_at, rate, unix_time = times
            body = TIME_RECORD.pack(taken_at, rate) + UNIX_TIME.pack(unix_time)
            record = record_at(lib.CX_RECORD_TIME, self.stream._config.stream, index, body)
            self._recovery.ready.append(record)

    def _exchange(self) -> None:
        if not self.line.has_frames:
            is_due = self.position >= self._rule_due_at and not self._stopping
            if is_due and self._recovery.is_whole:
                self._give_the_rule_back()
            self._mind_silence()
            self._recovery.ask()
            if self._injector and not self._stopping:
                self._injector.send()
        if self._recovery.ready or (frame := self.line.next_frame()) is None:
            return
        if reply := as_reply(frame):
            self._hear(reply, frame)
        elif frame.type == lib.CX_MESSAGE_REPLY or self._is_foreign(frame):
            return
        else:
            self._recovery.take(frame)
        self._heard_at = self.line.waited_s

    def _is_foreign(self, frame: Frame) -> bool:
        return frame.type >= lib.CX_RECORD_HEADER or not frame.payload.startswith(self._name)

    def _mind_silence(self) -> None:
        """Asks a quiet device how it is. The answer also shows a lost last frame."""
        line = self.line
        if line.waited_s - self._heard_at > TRIES * line.retry_s:
            raise LinkError(f"{line.name} has stopped answering; check its cable and its power")
        since = self._asked_at if self._stopping else max(self._asked_at, self._heard_at)
        # A question or an answer may have been lost, and injection stands still until we know.
        is_urgent = self._injector is not None or self._heard_at < self._asked_at
        patience = line.retry_s / (TRIES if is_urgent else 1)
        every_s = self._timekeeper.ping_every_s
        wants_time = self.is_timed and line.waited_s - self._asked_at > every_s
        if wants_time or line.waited_s - since > patience:
            self._asked_at = line.waited_s
            if self._stopping:
                line.send(lib.CX_COMMAND_STOP)
            line.send(lib.CX_COMMAND_PING, self._name)

    def _hear(self, reply: Reply, frame: Frame) -> None:
        if reply.status == lib.CX_NO_STREAM and reply.command != lib.CX_COMMAND_INJECT:
            raise LinkError(f"{self.line.name} was reset, or another host took it over")
        if reply.status != lib.CX_NO_STREAM:
            self._recovery.hear(reply, frame.sequence)
        if reply.command == lib.CX_COMMAND_INJECT and self._injector:
            self._injector.hear(reply)
        elif reply.command == lib.CX_COMMAND_PING:
            if self._injector:
                self._injector.retry(reply.sequence)
            if self.is_timed and len(reply.body) >= _PING.size and not reply.body[0]:
                self._hear_count(_PING.unpack_from(reply.body)[1], frame)
            if any(reply.body[:1]) and self._recovery.is_whole:
                # It has ended, and its END is gone.
                self.markers.release()
                self.line.send(lib.CX_COMMAND_DESCRIBE, WITH_BLOCKS)
        elif reply.command == lib.CX_COMMAND_DESCRIBE and self._recovery.is_whole:
            self._recovery.ready.append(frame)

    def _hear_count(self, low_bits: int, frame: Frame) -> None:
        """A PING tells how many samples have been taken."""
        low_bits += self._catch_up.offset if self._catch_up else 0
        sampled = self.position + (low_bits - self.position) % 2**32
        if sampled == self._sampled and self._is_past_its_end:
            self._patience_s = 0.0
            raise LinkError(f"{self.line.name} stopped sampling, and did not begin again")
        is_news = sampled not in (self._sampled, self.stream._config.first_index)
        if is_news and self._timekeeper.trusts_latest_reply():
            self._note_time(sampled - 1, frame)
        self._sampled = sampled
