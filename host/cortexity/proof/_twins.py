"""The twins of one channel's measures on one grid."""

import numpy as np

from cortexity.base._events import BROKEN, NO_SIGNAL, Flag, SavedState, Window
from cortexity.link._kinds import is_eeg
from cortexity.link._stream import Stream
from cortexity.measures._descriptor import Expected, Seen, Setup
from cortexity.measures._descriptors import CHECKSUM, measures_in


class Twins:
    def __init__(self, stream: Stream, grid: int, channel: int, origin: int) -> None:
        """`origin` is where the device began, with every memory empty."""
        config = stream._config
        self._grid = own = config.grids[grid]
        self._origin = origin
        fields = vars(config) | (config.options._asdict() if config.options else {})
        signal = config.rate_hz, own.window, own.hop, stream.channels[channel], channel
        self._twins = {
            measure.tag: measure.twin(Setup(*signal, fields, config.tagged(measure.tag)))
            for measure in measures_in(own.measures)
            if is_eeg(config, channel) or not measure.only_eeg
        }
        self._due = dict.fromkeys(self._twins, origin)  # the start of each one's next window

    def expect(self, window: Window, seen: Seen) -> dict[str, Expected]:
        """Also completes the flags of `seen`."""
        expected = {}
        if not seen.flags & BROKEN:
            weights = np.arange(len(seen.samples), 0, -1)
            expected[CHECKSUM.name] = Expected(int(seen.samples @ weights) % 2**31)
            if np.ptp(seen.samples) == 0:
                seen.flags |= Flag.FLAT
        for tag, twin in self._twins.items():
            seen.follows = window.index == self._due[tag]
            self._due[tag] = window.index + self._grid.hop
            if seen.flags & NO_SIGNAL:
                twin.skip(seen)
            else:
                expected |= twin.expect(seen)
                seen.expected = {name: own.value for name, own in expected.items()}
        return expected

    def resume(self, state: SavedState) -> None:
        start = self._grid.next_start(self._origin, state.index)
        twin = self._twins.get(state.bit)
        if twin and (twin.is_lost or self._due[state.bit] != start) and twin.resume(state.saved):
            self._due[state.bit] = start
