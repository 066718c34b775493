"""Where the rows of a file belong in time, when samples between them were lost."""

import bisect
import itertools
from collections.abc import Iterable, Iterator

from cortexity.files._source import Block, Piece


class Losses:
    """`found` has (row, count), in order: `count` samples are missing before that row."""

    def __init__(self, found: list[tuple[int, int]]) -> None:
        self.found = found
        self._rows = [row for row, _ in found]
        self._before = [0, *itertools.accumulate(count for _, count in found)]
        self.total = self._before[-1]

    def place(self, row: int) -> int:
        """The number of the sample that a row holds."""
        return row + self._before[bisect.bisect_right(self._rows, row)]

    def spans(self) -> list[tuple[int, int]]:
        """(first, end) of each stretch of missing samples."""
        totals = zip(self._rows, self._before, self._before[1:], strict=False)
        return [(row + earlier, row + later) for row, earlier, later in totals]

    def spread(self, blocks: Iterable[Block]) -> Iterator[Piece]:
        """Cuts consecutive blocks of rows at the losses."""
        first = 0
        for block in blocks:
            end = first + block.shape[1]
            cuts = slice(
                bisect.bisect_right(self._rows, first), bisect.bisect_left(self._rows, end)
            )
            for start, stop in itertools.pairwise([first, *self._rows[cuts], end]):
                if start < stop:
                    yield self.place(start), block[:, start - first : stop - first]
            first = end
