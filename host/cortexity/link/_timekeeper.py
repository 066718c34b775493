"""Tells when a live stream's samples were taken, from when news of them arrives."""

import math
import time

from cortexity.link._budget import BITS_A_BYTE
from cortexity.link._clock import SampleClock
from cortexity.link._frames import Frame
from cortexity.link._line import TRIES, Line
from cortexity.link._stream import Stream

_RECORD_EVERY_S = 10.0
_PING_EVERY_S = 2.0  # which also lets a server tell a host that listens from one that has vanished
_QUEUED_S = 0.1
_DISTRUST_S = 120.0
_LEARNING_S = 8.0
_SHORTEST_EXCHANGE = 33  # bytes of a PING and its reply


class Timekeeper:
    def __init__(self, line: Line, stream: Stream) -> None:
        self._line, self._rate, self._baud = line, stream.rate, stream.identity.baud
        self._measured_rate, self._sends_samples = 0.0, stream._config.sends_samples
        self._trusted_at = line.clock()
        self._before: tuple[SampleClock, int] | None = None  # a reset, and the index after it
        self.restart(stream._description.index)
        # A START is long, and the first one showed how much slower that makes it.
        self._start_extra_s = min(max(line.latest_s / 2 - self.clock.delay_s, 0.0), _QUEUED_S)

    @property
    def start_s(self) -> float:
        """How long a START is on its way."""
        return self.clock.delay_s + self._start_extra_s

    def restart(self, index: int) -> None:
        """The device has just said that this is its next sample."""
        line = self._line
        # START and its reply are both long, so each took half of the extra time.
        extra_s = min(max(line.latest_s - line.quickest_s, 0.0) / 2, _QUEUED_S)
        self._new_clock(index, line.read_at - extra_s, is_well_founded=False)

    def await_start(self) -> None:
        """From now on, a moment may belong to the clock that is still to come."""
        self._began = self._line.clock()

    def start_again(self, index: int) -> None:
        """The device has begun again at the sample that this clock said was due.

        The reply's time tells less than that, as it may answer a repeat of START.
        """
        self._before = self.clock, index
        self._new_clock(index, self.clock.time_of(index) + self.clock.delay_s, is_well_founded=True)

    def _new_clock(self, index: int, heard_at: float, *, is_well_founded: bool) -> None:
        rate = self._measured_rate or self._rate
        self.clock = SampleClock(rate, (index, heard_at), is_well_founded=is_well_founded)
        self._began, self._recorded_at = self._line.clock(), -math.inf
        self._allow_for_latency()

    def index_at(self, time_s: float) -> int:
        """A reset's gap is only an estimate, so each side of it goes by its own clock."""
        index = self.clock.index_at(time_s)
        if self._before is None:
            return index
        earlier, first = self._before
        return index if index >= first else min(earlier.index_at(time_s), first)

    def _on_the_wire_s(self, size: int) -> float:
        return BITS_A_BYTE * size / self._baud if self._baud else 0.0

    def _allow_for_latency(self) -> None:
        """A radio or a network delays all news, by half of the quickest round trip."""
        both_ways_s = self._line.quickest_s - self._on_the_wire_s(_SHORTEST_EXCHANGE)
        self.clock.delay_s = both_ways_s / 2 if 0 < both_ways_s < math.inf else 0.0

    def note(self, index: int, frame: Frame) -> None:
        """The frame, which has just been read, shows that this sample has been taken."""
        self.clock.note(index, self._line.read_at - self._on_the_wire_s(len(frame.encode())))
        self._allow_for_latency()

    @property
    def is_learning(self) -> bool:
        """A slow line may have been busy since the clock began, and so have misled it."""
        line = self._line
        return line.clock() - self._began < _LEARNING_S and line.quickest_s > _QUEUED_S

    @property
    def ping_every_s(self) -> float:
        """On a slow line most answers queue behind samples, so it takes more to get a quick one."""
        if not self.clock.is_settled:
            return self._line.retry_s / TRIES
        is_slow = self._sends_samples and self._line.quickest_s > _QUEUED_S
        return _PING_EVERY_S / 4 if is_slow else _PING_EVERY_S

    def trusts_latest_reply(self) -> bool:
        """Not if it was held up on its way, unless all have been for a long while."""
        line = self._line
        if line.latest_s - line.quickest_s <= _QUEUED_S:
            self._trusted_at = line.clock()
            return True
        return not self.clock.is_set or line.clock() - self._trusted_at > _DISTRUST_S

    def due_record(self, index: int) -> tuple[float, float, float] | None:
        """Now and then: the sample's time on the host's clock, the rate or 0, and its Unix time."""
        now = self._line.clock()
        every_s = _RECORD_EVERY_S if self._measured_rate else _RECORD_EVERY_S / 10
        if now - self._recorded_at < every_s:
            return None
        rate = self.clock.measured_rate
        self._recorded_at = now
        taken_at = self.clock.time_of(index)
        self._measured_rate = rate or self._measured_rate
        return taken_at, self._measured_rate, time.time() - (now - taken_at)
