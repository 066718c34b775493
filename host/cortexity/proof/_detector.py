"""What a device's seizure detector should do, from the measures that it reported."""

import struct

from cortexity.base._events import NO_SIGNAL, Flag, SavedState, Seizure, Window
from cortexity.link._decoder import seizure_at
from cortexity.link._kinds import is_eeg
from cortexity.link._messages import Config
from cortexity.measures._descriptors import DETECTOR_MEASURES, VALUES
from cortexity.measures.on_device._seizure_score import limits_in
from cortexity.native import lib
from cortexity.reference._seizures import AlarmCounter, Baseline, Limits, Vote

_BASELINE = struct.Struct("<3iH")
_ALARM = struct.Struct("<?2I3H")


def detector_of(config: Config, origin: int) -> "DetectorModel | None":
    if block := config.tagged(lib.CX_MEASURE_SEIZURE_SCORE):
        return DetectorModel(config, lib.CX_MEASURE_SEIZURE_SCORE, limits_in(block), origin)
    if config.options and config.options.detector.quorum:
        return DetectorModel(config, lib.CX_MEASURE_ALARM, config.options.detector, origin)
    return None


class DetectorModel:
    """Its memory never forgets exactly, so after a missed window it waits for the device's.

    The learned detector's baselines belong to its score, which is proved as a measure.
    """

    def __init__(self, config: Config, bit: int, limits: Limits, origin: int) -> None:
        self._config, self._origin, self._limits = config, origin, limits
        self.bit, self._grid_number = bit, config.grid_of(bit)
        self.grid = config.grids[self._grid_number]
        self._is_learned = bit == lib.CX_MEASURE_SEIZURE_SCORE
        self._baselines = [] if self._is_learned else [Baseline(limits) for _ in config.channels]
        self.alarm = AlarmCounter(limits)
        self.judged_at: int | None = None  # the end of the last window that it could judge
        self.trusted = False  # whether any channel could vote on it
        self.event: Seizure | None = None  # that it gave
        self._votes: list[tuple[Vote, bool]] = []
        self._due: int | None = origin  # None while it is lost
        self._saved: dict[tuple[int, int], bytes] = {}

    def add(self, window: Window, clipped: bool | None) -> None:
        """`clipped` is None if the samples are not known, and the flags may hide it."""
        if window.grid != self._grid_number:
            return
        if clipped is None and (self._is_learned or not self.grid.clip_most):
            clipped = Flag.CLIPPED in window.flags
        if clipped is None or (window.index, window.channel) != (self._due, len(self._votes)):
            self._due, self._votes = None, []
            return
        self._votes.append(self._vote(window, clipped))
        if len(self._votes) == len(self._config.channels):
            votes, trusted = zip(*self._votes, strict=True)
            self.judged_at, self.trusted, self.event = window.end, any(trusted), None
            if self.alarm.judge(votes):
                state = (self.alarm.ongoing, self.alarm.since_onset, self.alarm.since_rise)
                self.event = seizure_at(
                    window.end, self.grid.window, self.grid.hop, *state, is_learned=self._is_learned
                )
            self._votes, self._due = [], window.index + self.grid.hop

    def _vote(self, window: Window, clipped: bool) -> tuple[Vote, bool]:
        """With whether the window was trusted."""
        if window.flags & NO_SIGNAL or not is_eeg(self._config, window.channel):
            return Vote.ABSENT, False
        if self._is_learned:
            score = window._numbers.get(self.bit, lib.CX_NO_VALUE)
            return Vote.STRONG if score > 0 else Vote.NONE, score != lib.CX_NO_VALUE
        bits = (VALUES[name].bit for name in DETECTOR_MEASURES)
        numbers = [window._numbers.get(bit, lib.CX_NO_VALUE) for bit in bits]
        if lib.CX_NO_VALUE in numbers:
            return Vote.ABSENT, False
        if clipped or Flag.SETTLING in window.flags:
            return Vote.NONE, False
        return self._baselines[window.channel].judge(*numbers), True

    def agrees_with(self, state: SavedState) -> bool:
        """Once the device's state is whole, compares it with ours, or takes it over."""
        self._saved = {key: own for key, own in self._saved.items() if key[0] == state.index}
        self._saved[state.index, state.channel] = state.saved
        parts = [self._saved.get((state.index, n)) for n in range(len(self._baselines))]
        shared = self._saved.get((state.index, len(self._config.channels)))
        if shared is None or None in parts:
            return True
        try:
            baselines = [Baseline(self._limits, *_BASELINE.unpack(part or b"")) for part in parts]
            alarm = AlarmCounter(self._limits, *_ALARM.unpack(shared))
        except struct.error:
            return False
        start = self.grid.next_start(self._origin, state.index)
        agrees = self._due != start or (baselines, alarm) == (self._baselines, self.alarm)
        self._baselines, self.alarm, self._due, self._votes = baselines, alarm, start, []
        return agrees
