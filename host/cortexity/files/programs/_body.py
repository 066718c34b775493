"""The numbers below a program's header, kept in a temporary file so that memory stays flat."""

import itertools
import re
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cortexity.files._source import Block
from cortexity.files._traces import Values, rows_of
from cortexity.files.text._columns import numbers_in
from cortexity.files.text._rows import Chunk, Line, numbered, read_chunks, split


class Scratch:
    """Holds tables of numbers, one after another."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._reading = threading.Lock()
        weakref.finalize(self, self._file.close)

    def keep(self, blocks: Iterable[Block], width: int) -> tuple[int, list[Values]]:
        """From blocks of columns × rows, the number of rows and the values of each column."""
        begins, length = self._file.seek(0, 2), 0
        for block in blocks:
            self._file.write(block.T.tobytes())
            length += block.shape[1]

        def slicer(first: int, end: int) -> NDArray[np.float64]:
            with self._reading:
                self._file.seek(begins + 8 * width * first)
                data = self._file.read(8 * width * (end - first))
            return np.frombuffer(data).reshape(-1, width).T

        return length, rows_of(slicer, width)

    def keep_text(
        self, chunks: Iterable[Chunk], separator: str, columns: range, notices: list[str]
    ) -> tuple[int, list[Values]]:
        return self.keep(numbers_in(chunks, separator, columns, notices), len(columns))


def top_lines(path: Path, notices: list[str]) -> list[Line]:
    return [
        line
        for chunk in itertools.islice(read_chunks(path, notices), 2)
        for line in numbered(*chunk)
    ]


def cells_of(line: str, separator: str) -> list[str]:
    """Without the empty ones at the end."""
    if line.count('"') % 2:
        raise ValueError(f"has a quotation mark that is not closed, in {line[:40]!r}")
    [(_, cells)] = split([(0, line)], separator)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def sections(
    chunks: Iterable[Chunk], marks: re.Pattern[str]
) -> Iterator[tuple[bool, Iterator[Chunk]]]:
    """In turn, the runs of lines that `marks` matches from their start, and those between."""

    def parts() -> Iterator[tuple[bool, Chunk]]:
        for number, text in chunks:
            position = 0
            for line in [*marks.finditer(text), None]:
                plain = text[position : line.start() if line else None]
                if re.search(r"\w", plain):
                    yield False, (number, plain)
                if line:
                    number += plain.count("\n")
                    position = text.find("\n", line.start()) + 1 or len(text)
                    yield True, (number, text[line.start() : position])
                    number += 1

    for is_marked, run in itertools.groupby(parts(), lambda part: part[0]):
        yield is_marked, (chunk for _, chunk in run)
