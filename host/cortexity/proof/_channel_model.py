"""What one channel of a device should do, worked out again from its raw samples."""

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Counts
from cortexity.base._events import FilterState, Flag, Window
from cortexity.link._messages import ChannelConfig, Description
from cortexity.measures._descriptor import Seen
from cortexity.measures._flags import FlagBits, Troubles, window_flags
from cortexity.native import lib
from cortexity.proof._foresight import Foreseen
from cortexity.reference._arguments import Floats
from cortexity.reference._filters import FloatFilter, IntegerFilter, design

_BASELINE_BITS = 36
_SIGNAL_BITS = 12
_MOST_UNFLOATED = 64  # blocks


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
        self._longest = max(grid.window for grid in self._config.grids)
        from_the_start = description.index == self._config.first_index
        self.known_from = description.index if from_the_start else None
        self._marks: FlagBits = np.empty(0, np.uint8)
        self._break: tuple[Flag, int] | None = None  # the last gap or loose lead, and its start
        self.foreseen: dict[int, Foreseen] = {}  # by the index of each one's start
        self._restart(description.index)

    def _restart(self, index: int) -> None:
        config, limits = self._config, self._limits
        self._integer = IntegerFilter(self._description.coefficients, limits.shift)
        self._float = FloatFilter(exact_design(self._description))
        self._troubles = Troubles(
            low=limits.low,
            high=limits.high,
            artefact=limits.artefact,
            settle=config.settle,
            flat_run=config.flat_run,
        )
        self._waiting: list[Counts] = []
        self._unfloated: list[Counts] = []  # that the float filter has yet to take
        self._stretch: Foreseen | None = None  # the one at hand
        self._taken = 0  # of its samples
        self._filtered = np.empty(0, np.int64)
        self._unrounded = np.empty(0, np.float64)
        self.position = self._end = index  # of the samples that were filtered, and that were given

    def lose_track(self) -> None:
        self.known_from = None
        self._waiting = []

    def interrupt(self, cause: Flag, start: int, end: int) -> None:
        """A gap or a loose lead. The device starts afresh after it, so that much is known."""
        if self.known_from is None or start != self._end:
            self.lose_track()
            self.known_from, self._marks, self._break = start, np.empty(0, np.uint8), None
        self._catch_up()
        self._close_break()
        self._restart(end)
        self._break = cause, start

    def add(self, index: int, counts: Counts) -> None:
        if index != self._end:
            self.lose_track()
        if self.known_from is not None:
            self._waiting.append(counts)
            self._end += len(counts)

    def agrees_with(self, state: FilterState) -> bool:
        """Compares the device's state with ours, or takes it over if we are lost."""
        self._catch_up()
        self._leave_stretch()
        if self.known_from is None or state.index > self.position:
            self._adopt(state)
        if state.index != self.position:
            return True  # inside a gap, whose end we are already at
        filter_, troubles = self._integer, self._troubles
        ours = (filter_.baseline, tuple(filter_.history), filter_.started)
        return ours == (state.baseline, state.history, state.started) and (
            (troubles.previous, troubles.run, troubles.age)
            == (state.previous, state.run, state.age)
        )

    def _adopt(self, state: FilterState) -> None:
        self._restart(state.index)
        self.known_from, self._marks, self._break = state.index, np.empty(0, np.uint8), None
        troubles = self._troubles
        troubles.previous, troubles.run, troubles.age = state.previous, state.run, state.age
        self._integer.baseline, self._integer.history = state.baseline, list(state.history)
        self._integer.started = self._float.started = state.started
        self._float.baseline = state.baseline / 2**_BASELINE_BITS
        self._float.history = [
            v * 2.0 ** (self._limits.shift - _SIGNAL_BITS) for v in state.history
        ]

    def window(self, window: Window, whole_chain: bool) -> Seen | None:
        """One that has just ended, unless its samples are not known.

        Without `whole_chain`, its `unrounded` samples are left empty.
        """
        self._catch_up()
        if self.known_from is None or window.index < self.known_from or self.position < window.end:
            return None
        if self.position > window.end and not (self._break and self._break[1] < window.end):
            return None
        marks = self._marks_until(window.end)[-window.length :]
        flags, clipped = window_flags(marks, self._config.grids[window.grid].clip_most)
        filtered = self._filtered[-window.length :]
        unrounded = self._in_float64()[-window.length :] if whole_chain else np.empty(0)
        return Seen(filtered, unrounded, Flag(int(flags)), bool(clipped), window.values)

    def _in_float64(self) -> Floats:
        if self._unfloated:
            latest = self._float.run_in_blocks(np.concatenate(self._unfloated))
            self._unrounded = np.concatenate([self._unrounded, latest])[-self._longest :]
            self._unfloated = []
        return self._unrounded

    def _in_integers(self, counts: Counts) -> tuple[NDArray[np.int64], set[int]]:
        """As `IntegerFilter.run`, but from the stretch that was foreseen, if that is the same."""
        if self._stretch is None:
            stretch = self.foreseen.pop(self.position, None)
            self._stretch = stretch if stretch and stretch.before == self._integer else None
            self._taken = 0
        if stretch := self._stretch:
            part = slice(self._taken, self._taken + len(counts))
            if np.array_equal(counts, stretch.counts[part]):
                self._taken = part.stop
                if self._taken == len(stretch.counts):
                    self._integer, self._stretch = stretch.after, None
                return stretch.filtered[part], set()
            self._leave_stretch()
        return self._integer.run(counts)

    def _leave_stretch(self) -> None:
        """Within one, the integer filter is still at its start."""
        if self._stretch:
            self._integer.run(self._stretch.counts[: self._taken])
            self._stretch = None

    def _marks_until(self, end: int) -> FlagBits:
        """Windows may end within a gap, so its marks join the rest only once it is over."""
        if self._break is None:
            return self._marks
        cause, start = self._break
        within = np.full(min(end - start, self._longest), cause, np.uint8)
        return np.concatenate([self._marks, within])[-self._longest :]

    def _catch_up(self) -> None:
        waiting, self._waiting = self._waiting, []
        if self._end == self.position or not waiting:
            return
        self._close_break()
        counts = np.concatenate(waiting)
        filtered, saturated = self._in_integers(counts)
        marks = self._troubles.marks(counts, filtered)
        marks[list(saturated)] |= np.uint8(Flag.CLIPPED)
        keep = slice(-self._longest, None)
        self._marks = np.concatenate([self._marks, marks])[keep]
        self._filtered = np.concatenate([self._filtered, filtered])[keep]
        self._unfloated.append(counts)
        if len(self._unfloated) > _MOST_UNFLOATED:
            self._in_float64()
        self.position = self._end

    def _close_break(self) -> None:
        self._marks, self._break = self._marks_until(self.position), None
