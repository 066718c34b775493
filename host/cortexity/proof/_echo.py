"""Checks the samples that a device sends back against those that were played to it."""

import numpy as np

from cortexity.base._channels import Counts, Digitised
from cortexity.base._events import Gap, Samples


class Echo:
    """It reads the signal again as the events come, so it holds only one piece."""

    def __init__(self, sent: Digitised, first_index: int) -> None:
        self._pieces = sent.pieces()
        self._piece: Counts | int = 0
        self._start = self._end = first_index

    def wrong_in(self, event: Samples | Gap) -> int:
        """How many of its samples are not those that were sent. Events must come in order."""
        wrong, index = 0, event.index
        while index < event.end:
            if index >= self._end:
                if (piece := next(self._pieces, None)) is None:
                    return wrong + event.end - index
                length = piece if isinstance(piece, int) else piece.shape[1]
                self._piece, self._start, self._end = piece, self._end, self._end + length
            else:
                end = min(event.end, self._end)
                wrong += self._wrong_between(event, index, end)
                index = end
        return wrong

    def _wrong_between(self, event: Samples | Gap, start: int, end: int) -> int:
        if isinstance(event, Gap):
            return 0 if isinstance(self._piece, int) else end - start
        if isinstance(self._piece, int) or any(event.lead_off):
            return end - start
        came = event.counts[:, start - event.index : end - event.index]
        sent = self._piece[:, start - self._start : end - self._start]
        return int(np.count_nonzero((came != sent).any(axis=0)))
