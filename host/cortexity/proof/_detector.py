"""What a device's seizure detector should do, from the measures that it reported."""

import struct

from cortexity.base._events import NO_SIGNAL, Flag, SavedState, Seizure, Window
from cortexity.link._messages import Config
from cortexity.link._stream import seizure_at
from cortexity.measures._descriptors import DETECTOR_MEASURES, VALUES
from cortexity.native import lib
from cortexity.reference._seizures import Alarm, Baseline, Limits, Vote

_BASELINE = struct.Struct("<3iH")
_ALARM = struct.Struct("<?2I3H")


class DetectorModel:
    """Its baselines never forget exactly, so after a missed window it waits for the device's."""

    def __init__(self, config: Config, limits: Limits, origin: int) -> None:
        self._grid, self._origin, self._limits = config.grids[0], origin, limits
        self._baselines = [Baseline(limits) for _ in config.channels]
        self.alarm = Alarm(limits)
        self.judged_at: int | None = None  # the end of the last window that it could judge
        self.trusted = False  # whether any channel could vote on it
        self.event: Seizure | None = None  # that it gave
        self._votes: list[tuple[Vote, bool]] = []
        self._due: int | None = origin  # None while it is lost
        self._saved: dict[tuple[int, int], bytes] = {}

    def add(self, window: Window, clipped: bool | None) -> None:
        """`clipped` is None if the samples are not known, and the flags may hide it."""
        if window.grid:
            return
        if clipped is None and not self._grid.clip_most:
            clipped = Flag.CLIPPED in window.flags
        if clipped is None or (window.index, window.channel) != (self._due, len(self._votes)):
            self._due, self._votes = None, []
            return
        self._votes.append(self._vote(window, clipped))
        if len(self._votes) == len(self._baselines):
            votes, trusted = zip(*self._votes, strict=True)
            self.judged_at, self.trusted, self.event = window.end, any(trusted), None
            if self.alarm.judge(votes):
                state = (self.alarm.ongoing, self.alarm.since_onset, self.alarm.since_rise)
                self.event = seizure_at(window.end, self._grid.window, self._grid.hop, *state)
            self._votes, self._due = [], window.index + self._grid.hop

    def _vote(self, window: Window, clipped: bool) -> tuple[Vote, bool]:
        bits = (VALUES[name].bit for name in DETECTOR_MEASURES)
        numbers = [window._numbers.get(bit, lib.CX_NO_VALUE) for bit in bits]
        if window.flags & NO_SIGNAL or lib.CX_NO_VALUE in numbers:
            return Vote.ABSENT, False
        if clipped or Flag.SETTLING in window.flags:
            return Vote.NONE, False
        return self._baselines[window.channel].judge(*numbers), True

    def agrees_with(self, state: SavedState) -> bool:
        """Once the device's state is whole, compares it with ours, or takes it over."""
        self._saved = {key: own for key, own in self._saved.items() if key[0] == state.index}
        self._saved[state.index, state.channel] = state.saved
        *parts, shared = (
            self._saved.get((state.index, n)) for n in range(len(self._baselines) + 1)
        )
        if shared is None or None in parts:
            return True
        try:
            baselines = [Baseline(self._limits, *_BASELINE.unpack(part or b"")) for part in parts]
            alarm = Alarm(self._limits, *_ALARM.unpack(shared))
        except struct.error:
            return False
        start = self._grid.next_start(self._origin, state.index)
        agrees = self._due != start or (baselines, alarm) == (self._baselines, self.alarm)
        self._baselines, self.alarm, self._due, self._votes = baselines, alarm, start, []
        return agrees
