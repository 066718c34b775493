"""What one channel of a device should do, worked out again from its raw samples."""

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Counts
from cortexity.base._events import Checkpoint, Flag
from cortexity.link._messages import ChannelConfig, Description
from cortexity.native import lib
from cortexity.reference._filters import FloatFilter, IntegerFilter, design

_BASELINE_BITS = 36
_SIGNAL_BITS = 12


def exact_design(description: Description) -> tuple[float, ...]:
    config = description.config
    corners = (config.rate, config.highpass, config.lowpass, config.notch)
    return design(*(corner / lib.CX_MICROHERTZ for corner in corners))


class ChannelModel:
    """`known_from` is the index from which it has followed the device, or None if it is lost."""

    def __init__(self, description: Description, limits: ChannelConfig) -> None:
        self._description = description
        self._config = description.config
        self._limits = limits
        self._trouble_ends: dict[Flag, int] = {}
        from_the_start = description.index == self._config.first_index
        self.known_from = description.index if from_the_start else None
        self._restart(description.index)

    def _restart(self, index: int) -> None:
        self._integer = IntegerFilter(self._description.coefficients, self._limits.shift)
        self._float = FloatFilter(exact_design(self._description))
        self._previous = self._run = self._age = 0
        self._waiting: list[Counts] = []
        self._filtered = np.empty(0, np.int64)
        self._unrounded = np.empty(0, np.float64)
        self.clipped = np.empty(0, np.bool_)  # of the samples that `window` gives
        self.position = index

    def lose_track(self) -> None:
        self.known_from = None
        self._waiting = []

    def interrupt(self, cause: Flag, start: int, end: int) -> None:
        """A gap or a loose lead. The device starts afresh after it, so that much is known."""
        self._catch_up()
        self._restart(end)
        self._trouble_ends[cause] = end
        if self.known_from is None:
            self.known_from = start

    def add(self, counts: Counts) -> None:
        if self.known_from is not None:
            self._waiting.append(counts)

    def agrees_with(self, state: Checkpoint) -> bool:
        """Compares the device's state with ours, or takes it over if we are lost."""
        self._catch_up()
        if self.known_from is None:
            self._adopt(state)
        if state.index != self.position:
            return True  # inside a gap, whose end we are already at
        filter_ = self._integer
        ours = (filter_.baseline, tuple(filter_.history), filter_.started)
        return ours == (state.baseline, state.history, state.started) and (
            (self._previous, self._run, self._age) == (state.previous, state.run, state.age)
        )

    def _adopt(self, state: Checkpoint) -> None:
        self._restart(state.index)
        self.known_from = state.index
        self._previous, self._run, self._age = state.previous, state.run, state.age
        self._integer.baseline, self._integer.history = state.baseline, list(state.history)
        self._integer.started = self._float.started = state.started
        self._float.baseline = state.baseline / 2**_BASELINE_BITS
        self._float.history = [
            v * 2.0 ** (self._limits.shift - _SIGNAL_BITS) for v in state.history
        ]

    def window(self, start: int) -> tuple[Flag, NDArray[np.int64], NDArray[np.float64]] | None:
        """The trouble, the integer samples and the float64 samples of a window that just ended."""
        self._catch_up()
        end = start + self._config.window
        if self.known_from is None or start < self.known_from or self.position < end:
            return None
        flags = Flag(sum(flag for flag, until in self._trouble_ends.items() if until > start))
        if self.position > end and Flag.GAP not in flags:
            return None
        return flags, self._filtered, self._unrounded

    def _catch_up(self) -> None:
        if not self._waiting:
            return
        counts = np.concatenate(self._waiting)
        self._waiting = []
        if len(counts) == 0:
            return
        filtered, saturated = self._integer.run(counts)
        self._note_trouble(counts, filtered, saturated)
        keep = slice(-self._config.window, None)
        self._filtered = np.concatenate([self._filtered, filtered])[keep]
        self._unrounded = np.concatenate([self._unrounded, self._float.run_in_blocks(counts)])[keep]
        self.position += len(counts)

    def _note_trouble(
        self, counts: Counts, filtered: NDArray[np.int64], saturated: set[int]
    ) -> None:
        config, limits = self._config, self._limits
        places = np.arange(len(counts))
        changes = counts != np.concatenate([[self._previous], counts[:-1]])
        runs = places + 1 - np.maximum.accumulate(np.where(changes, places, -self._run))
        clipped = (counts <= limits.low) | (counts >= limits.high)
        clipped[list(saturated)] = True
        self.clipped = np.concatenate([self.clipped, clipped])[-config.window :]
        troubles = {
            Flag.FLAT: (runs >= config.flat_run) & (config.flat_run > 0),
            Flag.CLIPPED: clipped,
            Flag.ARTEFACT: (np.abs(filtered) > limits.artefact) & (limits.artefact > 0),
            Flag.SETTLING: self._age + places < config.settle,
        }
        for flag, marks in troubles.items():
            if marks.any():
                self._trouble_ends[flag] = self.position + int(places[marks][-1]) + 1
        self._previous = int(counts[-1])
        self._run = min(int(runs[-1]), config.flat_run)
        self._age = min(self._age + len(counts), config.settle)
