"""The last seconds of EEG, as it came and as the device filters it for the measures."""

import numpy as np
from numpy.typing import NDArray

from cortexity.base._events import Gap, Samples
from cortexity.link._stream import Stream
from cortexity.proof._channel_model import exact_design
from cortexity.reference._filters import FloatFilter

KEPT_S = 32  # the page's longest span, and a little to scroll by


class Traces:
    """Holds the samples just before the index `end`. Those that are missing are NaN."""

    def __init__(self, stream: Stream) -> None:
        self._design = exact_design(stream._description)
        self._filters = [FloatFilter(self._design) for _ in stream.channels]
        self._size = round(KEPT_S * stream.rate)
        self._ring = np.full((len(stream.channels), self._size), np.nan, np.float32)
        self._unfiltered = self._ring.copy()
        self.lead_off = (False,) * len(stream.channels)
        self._first = self.end = stream._description.index

    def add(self, event: Samples | Gap) -> None:
        places = np.arange(max(event.index, event.end - self._size), event.end) % self._size
        self.end = event.end
        self._unfiltered[:, places] = np.nan
        if isinstance(event, Samples):
            self._unfiltered[:, places] = event.data[:, -self._size :]
            self.lead_off = event.lead_off
        for channel, values in enumerate(self._rows(event)):
            if values is None:
                self._filters[channel] = FloatFilter(self._design)
                self._ring[channel, places] = np.nan
            else:
                self._ring[channel, places] = self._filters[channel].run(values)[-self._size :]

    def _rows(self, event: Samples | Gap) -> list[list[float] | None]:
        if isinstance(event, Gap):
            return [None] * len(self._filters)
        rows = zip(event.data.tolist(), event.lead_off, strict=True)
        return [None if is_off else row for row, is_off in rows]

    def since(self, index: int, *, filtered: bool = True) -> NDArray[np.float32]:
        """Channels × samples from `index`, or from the oldest that is kept, until `end`."""
        start = min(max(index, self._first, self.end - self._size), self.end)
        ring = self._ring if filtered else self._unfiltered
        return ring[:, np.arange(start, self.end) % self._size]
