"""Leaps over long gaps, as between two nights in one file, which would swamp a table."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._windows import Batch, Framing, batches
from cortexity.files._source import Piece, Source

Leaps = list[tuple[int, int]]  # before which of the windows that remain, and over how many

LONG_GAP = 1000  # windows
_KEPT = 300  # of such a gap's windows, so that moving averages and other memories run out


def shortened(source: Source, framing: Framing, leaps: Leaps) -> Source:
    """Its windows are the source's, less some that are all gap. `leaps` grows as it is read."""

    def pieces() -> Iterator[Piece]:
        position = removed = 0
        end = source.samples, np.empty((len(source.channels), 0))
        for start, block in itertools.chain(source.pieces(), [end]):
            if (within := framing.count(start - position)) > LONG_GAP:
                first = -((removed - position) // framing.hop)
                leaps.append((first + 1, within - _KEPT))
                removed += (within - _KEPT) * framing.hop
            position = start + block.shape[1]
            yield start - removed, block

    # Its length is not known beforehand, so the last piece marks the end.
    return dataclasses.replace(source, pieces=pieces, samples=0)


def window_numbers(first: int, end: int, leaps: Leaps) -> NDArray[np.int64]:
    """In the source, of those windows of the shortened one."""
    numbers = np.arange(first, end, dtype=np.int64)
    places, counts = np.array([(0, 0), *leaps], np.int64).T
    leapt: NDArray[np.int64] = np.cumsum(counts)[np.searchsorted(places, numbers, "right") - 1]
    return numbers + leapt


def placed_batches(
    source: Source, framing: Framing, rows: Sequence[int]
) -> Iterator[tuple[NDArray[np.int64], Batch]]:
    """Batches, after their windows' first samples in the file. It leaps over long gaps."""
    leaps: Leaps = []
    first = 0
    for batch in batches(shortened(source, framing, leaps), framing, rows):
        yield window_numbers(first, first + len(batch.starts), leaps) * framing.hop, batch
        first += len(batch.starts)
