"""Recovery for an armed stream: what the device's backlog has lost is fetched from its log."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from cortexity.link._frames import SEQUENCES, Frame, Splitter
from cortexity.link._line import Line, Reply, is_no_later
from cortexity.link._log import NO_TIME, Fetcher, LogReply, time_now, unpack_block
from cortexity.link._messages import Description
from cortexity.link._moving import moved, reset_record
from cortexity.link._recovery import Recovery
from cortexity.link._stream import Stream
from cortexity.native import lib

_MOST_SET_ASIDE = 1024  # frames
_STATE_EVERY_S, _BEHIND_EVERY_S, _TIME_EVERY_S = 5.0, 0.25, 60.0


class _Run(NamedTuple):
    """The stream between two power-ons. It counts from 0, and `offset` moves it into ours."""

    block: int
    stream: int
    first_sequence: int
    offset: int


class CatchUp(Recovery):
    """Where its base would give a frame up, it follows the log instead, and sets the live frames
    aside until the log has reached them. So frames stay in order, and for a while come late.
    """

    def __init__(
        self, line: Line, stream: Stream, at_once: int, log: LogReply, position: Callable[[], int]
    ) -> None:
        self._ours, self._identity = stream._config.stream, stream.identity
        super().__init__(line, self._ours, stream._first_sequence, at_once)
        self._log, self._position = log, position
        self._run = self._newest_run = _Run(log.run, self._ours, stream._first_sequence, 0)
        self._block = log.next  # no frame that is still owed lies before it
        self._fetcher: Fetcher | None = None
        self._splitter = Splitter()
        self._set_aside: dict[int, Frame] = {}
        self._is_in_step = False  # the log has got past the frames that we had
        self._is_log_current = False  # its state was heard since we fell behind
        self._may_have_grown = self._lets_go = False
        self._asked_at = self._told_at = line.waited_s

    @property
    def is_whole(self) -> bool:
        return self._fetcher is None and super().is_whole

    @property
    def offset(self) -> int:
        return self._newest_run.offset

    def follow_new_run(self, log: LogReply, now: Description, offset: int) -> None:
        """The device was reset, and began its armed stream again."""
        self._newest_run = _Run(log.run, now.config.stream, now.first_sequence, offset)
        self._fall_behind()
        self._set_aside.clear()

    def take(self, frame: Frame) -> None:
        if self._fetcher is None:
            super().take(self._moved(frame, self._run))
        else:
            self._put_aside(self._moved(frame, self._newest_run))

    def _moved(self, frame: Frame, run: _Run) -> Frame:
        is_as_joined = (run.stream, run.offset) == (self._ours, 0)
        return frame if is_as_joined else moved(frame, self._ours, run.offset)

    def _put_aside(self, frame: Frame) -> None:
        self._set_aside[frame.sequence] = frame
        if len(self._set_aside) > _MOST_SET_ASIDE:
            del self._set_aside[next(iter(self._set_aside))]

    def hear(self, reply: Reply, next_sequence: int) -> None:
        if self._fetcher:
            self._fetcher.hear(reply)
        else:
            super().hear(reply, next_sequence)
        if reply.command == lib.CX_COMMAND_LOG and reply.status == lib.CX_OK:
            earlier, self._log = self._log, LogReply.unpack(reply.body)
            self._is_log_current, self._may_have_grown = True, self._log.next > earlier.next
            if self.is_whole and self._log.run == self._run.block:
                self._block = self._log.next

    def ask(self) -> None:
        self._ask_for_state()
        if self._fetcher:
            self._follow_log(self._fetcher)
        if self._fetcher is None:
            super().ask()
            self._lets_go = self._lets_go and not self.is_whole

    def give_up(self) -> None:
        """While it is behind, it ends where it is, without a gap. The log still has the rest."""
        if self._fetcher:
            self._set_aside.clear()
            self._go_live()
        self._lets_go = True
        super().give_up()

    def _ask_for_state(self) -> None:
        now = self._line.waited_s
        is_at_its_end = self._fetcher is not None and self._fetcher.number >= self._log.next
        is_due = now - self._asked_at >= (_BEHIND_EVERY_S if is_at_its_end else _STATE_EVERY_S)
        if is_due or (is_at_its_end and self._may_have_grown):
            self._may_have_grown = False
            tells_time = now - self._told_at >= _TIME_EVERY_S
            self._line.send(lib.CX_COMMAND_LOG, time_now() if tells_time else NO_TIME)
            self._asked_at, self._told_at = now, now if tells_time else self._told_at

    def _may_give_up(self) -> bool:
        if not self._lets_go:
            self._fall_behind()
        return self._lets_go

    def _fall_behind(self) -> None:
        if self._fetcher is None:
            self._set_aside = {frame.sequence: frame for _, frame in sorted(self._held.items())}
            self.restart(self._next)
            self._fetcher = Fetcher(self._line, self._identity, self._block)
            self._splitter, self._is_in_step = Splitter(), False
        self._is_log_current, self._may_have_grown = False, True

    def _follow_log(self, fetcher: Fetcher) -> None:
        """A new run begins only with nothing ready, so that the position is known."""
        if fetcher.number < self._log.oldest:  # it has wrapped, so all that is left is new to us
            fetcher.number, self._is_in_step = self._log.oldest, True
        while self._fetcher and not self.ready:
            is_used_up = self._is_log_current and not self._log.has_more_coming
            is_used_up = is_used_up and fetcher.number >= self._log.next
            if self._run != self._newest_run and (
                is_used_up or fetcher.number >= self._newest_run.block
            ):
                self._begin_run()
            elif is_used_up:
                self._lets_go = True
                self._go_live()
            elif (raw := fetcher.pop()) is None:
                break
            elif (block := unpack_block(raw)) and block.run == self._run.block:
                self._take_logged(self._splitter.feed(block.data))
        if self._fetcher:
            fetcher.ask(self._log.next)

    def _begin_run(self) -> None:
        run = self._newest_run
        if run.offset <= self._position():
            run = self._newest_run = run._replace(offset=self._position() + 1)
            self._set_aside.clear()
        self._run, self._stream, self._is_in_step = run, run.stream, True
        self.restart(run.first_sequence)
        self.ready.append(reset_record(self._ours, run.offset, run.first_sequence))

    def _take_logged(self, frames: list[Frame]) -> None:
        met = None
        for logged in frames:
            if logged.is_of_stream and (
                self._is_in_step or is_no_later(self._next, logged.sequence)
            ):
                frame = self._moved(logged, self._run)
                self.ready.append(frame)
                self.recovered += 1
                self._next = self._end = frame.sequence + 1
                self._done[frame.sequence] = frame
                self._is_in_step = True
                if self._set_aside.get(frame.sequence) == frame:
                    met = frame
        if met:
            # One from before a long absence could pass for a later one with the same number.
            later = itertools.dropwhile(lambda item: item[1] != met, self._set_aside.items())
            self._set_aside = dict(later)
            self._go_live()

    def _go_live(self) -> None:
        assert self._fetcher is not None
        # The next frame may have begun some blocks back.
        begun = len(self._splitter.unfinished) // (lib.CX_BLOCK_SIZE // 2) + 2
        self._block, self._fetcher = max(self._fetcher.number - begun, self._block), None
        self._done.clear()
        for sequence, frame in self._set_aside.items():
            is_owed = self._lets_go or (sequence - self._next) % SEQUENCES < SEQUENCES // 2
            if self._run == self._newest_run and is_owed:
                super().take(frame)
