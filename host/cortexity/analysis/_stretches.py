"""Short stretches of a recording, filtered and thinned out to be looked at."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from cortexity.analysis._windows import Framing, filtered_blocks
from cortexity.files._recording import blank
from cortexity.files._source import Source
from cortexity.reference._arguments import Floats

LEAD_IN_S = 5.0  # filtered before a stretch and then dropped, so that the filters have settled


def filtered(source: Source, samples: Floats, framing: Framing, rows: Sequence[int]) -> Floats:
    """`samples` are a stretch of all the channels of `source`."""
    alone = dataclasses.replace(
        source, samples=samples.shape[1], annotations=[], pieces=lambda: iter([(0, samples)])
    )
    return np.hstack([values for values, _ in filtered_blocks(alone, framing, rows)])


def stretches(source: Source, spans: Sequence[tuple[int, int]]) -> Iterator[Floats]:
    """The samples from each start up to its end, in one pass. Starts and ends are in order."""
    pieces, held = source.pieces(), list[tuple[int, Floats]]()
    for start, end in spans:
        held = [(first, block) for first, block in held if first + block.shape[1] > start]
        while not (held and held[-1][0] + held[-1][1].shape[1] >= end):
            if not (piece := next(pieces, None)):
                break
            if piece[0] + piece[1].shape[1] > start:
                held.append(piece)
        samples = blank(len(source.channels), end - start, end - start)
        for first, block in held:
            part = block[:, max(start - first, 0) : max(end - first, 0)]
            place = max(first - start, 0)
            samples[:, place : place + part.shape[1]] = part
        yield samples


def extremes(rows: Floats, bunch: int) -> Floats:
    """The least and the greatest of each bunch, in their order. One with a gap is NaN."""
    whole = np.pad(rows, [(0, 0), (0, -rows.shape[1] % bunch)], "edge")
    bunches = whole.reshape(len(rows), -1, bunch)
    places = np.sort(np.stack([bunches.argmin(axis=2), bunches.argmax(axis=2)], axis=2))
    return np.take_along_axis(bunches, places, axis=2).reshape(len(rows), -1)
