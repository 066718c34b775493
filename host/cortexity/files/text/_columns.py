"""A text file of columns as a source of samples.

numpy reads each chunk that is plain. Any other is read cell by cell, which is some ten times
slower, knows every spelling, and can say on which line a fault lies.
"""

import dataclasses
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._source import Block, Source
from cortexity.files.tabular._layout import Head, Layout
from cortexity.files.tabular._programs import find_layout
from cortexity.files.tabular._table import Rows, open_table
from cortexity.files.text._cells import ClockTimes, Numbers, is_value, marker
from cortexity.files.text._heading import TextTable, find_table
from cortexity.files.text._rows import (
    Chunk,
    Line,
    Text,
    from_line,
    is_comment,
    numbered,
    split,
)

_Parsed = tuple[NDArray[np.float64], NDArray[Any]]  # numbers and words, each as columns × rows
_FIXED_FORMAT_ROWS = 10  # as many with the same decimals show that all have them


def _decimals(cell: str) -> int:
    return len(found[1]) if (found := re.search(r"[.,](.*)", cell)) else 0


class _Pass:
    """One reading of the rows, of all columns that have a use or of the signals alone."""

    def __init__(self, table: TextTable, layout: Layout, everything: bool) -> None:
        self.notices: list[str] = []
        self._table, self._layout, self._everything = table, layout, everything
        self._width = len(table.head.names)
        self._numeric, self._wordy = list(layout.signals), []
        if everything:
            timing = [column for column in (layout.counter, layout.time) if column is not None]
            self._numeric += [column for column in timing if column not in table.head.clocks]
            self._wordy = layout.markers + [c for c in timing if c in table.head.clocks]
        self._least_cells = max(table.least_cells, max(layout.signals) + 1)
        self._numbers, self._clock = Numbers(), ClockTimes()
        self._held_rows = self._empty_rows = 0
        self._short_row: tuple[int, int] | None = None

    def rows(self, chunks: Iterable[Chunk]) -> Iterator[Rows]:
        for number, text in from_line(chunks, self._table.first_line):
            if not text.endswith("\n") and self._is_cut((number, text)):
                self._check_short_row()
                self._short_row = (number, 0)
                break
            parsed = self._at_once(text) or self._by_cell(numbered(number, text))
            if parsed[0].size:
                yield self._named(*parsed)
        if self._everything:
            self._numbers.check()
        if self._short_row:
            self.notices.append(f"line {self._short_row[0]} is cut short, and is left out")
        if self._clock.changes:
            self.notices.append("the clocks changed by an hour, which is no gap")
        if self._empty_rows:
            self.notices.append(
                f"{self._empty_rows} empty rows are taken for missing samples; "
                "remove them if nothing is missing there"
            )

    def _is_cut(self, line: Line) -> bool:
        """Whether a last line that has no end shows that it was cut within its last cell."""
        [(_, cells)] = split([(line[0], line[1].replace('"', ""))], self._table.separator)
        usual = self._table.last_cells
        if is_comment(line[1]) or not any(cells):
            return False
        if line[1].count('"') % 2:
            return True
        if len(cells) < self._table.usual_cells and all(usual):
            return len(usual) > 0
        if len(cells) - 1 not in (*self._layout.signals, self._layout.time):
            return False
        if len(cells) - 1 in self._table.head.clocks:
            return len(cells[-1]) < min(map(len, usual), default=0)
        decimals = {_decimals(cell) for cell in usual if cell}
        if len(usual) >= _FIXED_FORMAT_ROWS and len(decimals) == 1 and decimals != {0}:
            return _decimals(cells[-1]) < decimals.pop() and not cells[-1].isalpha()
        if not is_value(cells[-1]):
            return bool(re.fullmatch(r"[-+]?[\d.,]*([eE][-+]?)?", cells[-1]))
        if len(usual) >= _FIXED_FORMAT_ROWS:
            self.notices.append("the last line has no end, so its last number may be cut short")
        return False

    def _at_once(self, text: str) -> _Parsed | None:
        """None unless the chunk is so plain that numpy reads it as `_by_cell` would."""
        separator = self._table.separator
        has_context = self._held_rows or self._short_row or self._table.spacing
        if has_context or any(sign in text for sign in "#%`"):
            return None
        if '"' in text:
            if not _quotes_are_idle(text, separator):
                return None
            text = text.replace('"', "")
        if separator == ", ":
            text, separator = text.replace(", ", ";"), ";"
        lines = text.removesuffix("\n").split("\n")
        if self._width > 1:
            lines = list(filter(None, lines))
        if not lines or (lines := self._squared(lines, separator)) == []:
            return None
        delimiter = None if separator == " " else separator
        options: dict[str, Any] = {"delimiter": delimiter, "comments": None, "ndmin": 2}
        numbers = self._numbers_in(lines, separator, options)
        if numbers is None:
            return None
        words = np.empty((0, len(lines)), object)
        if self._wordy:
            words = np.loadtxt(lines, object, usecols=self._wordy, **options).T
        return numbers, words

    def _squared(self, lines: list[str], separator: str) -> list[str]:
        """With all their cells; or no lines, if any is blank, too short or too long."""
        if separator == " ":
            return lines if set(map(len, map(str.split, lines))) == {self._width} else []
        counts = list(map(str.count, lines, itertools.repeat(separator)))
        fewest, most = min(counts) + 1, max(counts) + 1
        if fewest < self._least_cells or most > self._width:
            return []
        if fewest == self._width or not self._wordy:
            return lines
        missing = (self._width - 1 - count for count in counts)
        return [line + separator * count for line, count in zip(lines, missing, strict=True)]

    def _numbers_in(
        self, lines: list[str], separator: str, options: dict[str, Any]
    ) -> NDArray[np.float64] | None:
        commas = self._numbers.has_decimal_comma
        if commas:
            if separator == ",":
                return None
            lines = "\n".join(lines).replace(".", "?").replace(",", ".").split("\n")
        try:
            numbers = np.loadtxt(lines, usecols=self._numeric, **options).T
        except ValueError:
            text = "\n" + "\n".join(lines) + "\n"
            if separator == " " or re.search(f"\n[{re.escape(separator)} ]*\n", text):
                return None
            # Between separators twice, because the matches overlap.
            for left, right in [(separator, separator)] * 2 + [
                ("\n", separator),
                (separator, "\n"),
            ]:
                text = text.replace(left + right, f"{left}nan{right}")
            try:
                numbers = np.loadtxt(text[1:-1].split("\n"), usecols=self._numeric, **options).T
            except ValueError:
                return None
        if numbers.shape[1] != len(lines) or np.isinf(numbers).any():
            return None
        if not commas and not self._numbers.has_point:
            self._numbers.has_point = bool((numbers % 1 > 0).any())
        return numbers

    def _check_short_row(self) -> None:
        """Only the last row may be short."""
        if self._short_row:
            self._refuse(*self._short_row)

    def _refuse(self, line: int, cells: int) -> None:
        raise ValueError(
            f"has {cells} columns on line {line}, and {self._width} elsewhere; "
            "correct or remove that line"
        )

    def _by_cell(self, lines: list[Line]) -> _Parsed:
        numbers: list[list[float]] = []
        words: list[list[str]] = []
        lines = [line for line in lines if not is_comment(line[1])]
        for line, cells in split(lines, self._table.separator):
            if not any(cells):
                # Where rows have times, one without a time is no sample. Nor are those at the end.
                is_row = bool(cells) or self._width == 1
                self._held_rows += is_row and not (self._layout.is_timed or self._layout.program)
                continue
            self._check_short_row()
            if any(cells[self._width :]):
                self._refuse(line, len(cells))
            if len(cells) < self._least_cells:
                self._short_row = (line, len(cells))
                continue
            missing = max((self._held_rows + 1) // (self._table.spacing + 1) - 1, 0)
            numbers += [[np.nan] * len(self._numeric)] * missing
            words += [[""] * len(self._wordy)] * missing
            self._empty_rows, self._held_rows = self._empty_rows + missing, 0
            cells += [""] * (self._width - len(cells))
            numbers.append([self._numbers.read(cells[column], line) for column in self._numeric])
            words.append([cells[column] for column in self._wordy])
        return np.array(numbers).T, np.array(words, object).T

    def _named(self, numbers: NDArray[np.float64], words: NDArray[Any]) -> Rows:
        layout = self._layout
        rows = Rows(numbers[: len(layout.signals)])
        if not self._everything:
            return rows
        columns: dict[int | None, Any] = dict(zip(self._numeric, numbers, strict=True))
        if layout.time in self._table.head.clocks:
            columns[layout.time] = self._clock.read(words[-1])
        return dataclasses.replace(
            rows,
            counts=columns.get(layout.counter),
            times=columns.get(layout.time),
            markers=[np.array(list(map(marker, c)), object) for c in words[: len(layout.markers)]],
        )


def _quotes_are_idle(text: str, separator: str) -> bool:
    """Whether they stand in pairs round whole cells, and hold neither separators nor quotes."""
    parts = text.split('"')
    inside = "".join(parts[1::2])
    return len(parts) % 2 == 1 and all(parts[2:-1:2]) and not ({separator[0], "\n"} & set(inside))


def numbers_in(
    chunks: Iterable[Chunk], separator: str, columns: range, notices: list[str]
) -> Iterator[Block]:
    """The last `columns` of a program's rows, which have no heading. Empty rows are skipped."""
    head = Head(names=[""] * columns.stop, values=np.empty((columns.stop, 0)))
    layout = Layout(signals=dict.fromkeys(columns, ("", "")), program="known")
    table = TextTable(head=head, separator=separator, usual_cells=columns.stop)
    reading = _Pass(table, layout, everything=True)
    yield from (rows.signals for rows in reading.rows(chunks))
    notices += reading.notices


def open_columns(text: Text, rate: float | None, notices: list[str]) -> Source:
    table = find_table(text, notices)
    layout = find_layout(table.head, notices)

    def read(everything: bool) -> Iterator[Rows]:
        reading = _Pass(table, layout, everything)
        yield from reading.rows(text(reading.notices))
        if everything:
            notices.extend(notice for notice in reading.notices if notice not in notices)

    return open_table(table.head, layout, read, rate, notices)
