"""Where the table in a text file begins, how wide it is, and what its columns are called."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cortexity.recordings._cells import CLOCK, is_value, number_or_nan
from cortexity.recordings._layout import Head
from cortexity.recordings._names import Role, role_of, seconds_per
from cortexity.recordings._recording import microvolts_per
from cortexity.recordings._text import (
    SAMPLED_LINES,
    TRANSPOSE,
    Line,
    find_separator,
    is_comment,
    numbered,
    read_chunks,
    split,
)

_MAX_COLUMNS = 1024
_Row = tuple[int, list[str]]


class NoTableError(ValueError):
    pass


@dataclass(frozen=True, kw_only=True)
class TextTable:
    """A row has from `least_cells` to as many cells as there are names."""

    head: Head
    separator: str
    first_line: int
    least_cells: int
    double_spaced: bool
    last_cells: list[str]  # of the first rows


def _first_lines(path: Path, notices: list[str]) -> list[Line]:
    lines = (line for chunk in read_chunks(path, notices) for line in numbered(*chunk))
    found: list[Line] = []
    size = 0
    for line in itertools.islice(lines, SAMPLED_LINES):
        found.append(line)
        if (size := size + len(line[1])) > 2**20:
            break
    return found


def _filled(cells: list[str]) -> int:
    """How many cells there are before any empty ones at the end."""
    return max((position + 1 for position, cell in enumerate(cells) if cell), default=0)


def _shape(cells: list[str]) -> tuple[bool, ...]:
    return tuple(map(is_value, cells))


def _with_units(above: list[_Row], heading: list[str]) -> list[str]:
    """If the heading is a row of units, takes the names from the line above it."""
    units = [cell.strip("()[] -") for cell in heading]
    known = [bool(microvolts_per(unit) or seconds_per(unit)) and " " not in unit for unit in units]
    bracketed = [not cell or cell[0] in "([-" for cell in heading]
    if not all(map(max, known, bracketed)) and 2 * sum(known) <= len(known):
        return heading
    names = above.pop()[1]
    return [
        f"{name} ({unit})" if is_known else name
        for name, unit, is_known in zip(names, units, known, strict=True)
    ]


def _names(above: list[_Row], data: list[_Row], width: int) -> list[str]:
    """Takes the heading from the end of `above`, if it is there."""
    if not above:
        return []
    cells = above[-1][1]
    if width == 1:
        heading = [" ".join(cells)]
    elif len(cells) == width or _filled(cells) == _filled(data[0][1]):
        heading = cells
    elif len(cells) > width and all(role_of(n) is Role.MARKER or not n for n in cells[width:]):
        heading = cells  # only the rows that have a marker have its cell
    elif len(cells) == width - 1 and [row[0] for _, row in data[:3]] == ["1", "2", "3"]:
        heading = ["", *cells]  # R gives its row numbers no name
    else:
        return []
    above.pop()
    if above and len(above[-1][1]) == len(heading):
        return _with_units(above, heading)
    return heading


def _commented_names(comments: list[Line], separator: str, width: int) -> list[str]:
    """numpy.savetxt writes the heading as a comment."""
    if width == 1 or not comments or re.search("[=:]", comments[-1][1]):
        return []
    [(_, cells)] = split([(comments[-1][0], comments[-1][1].lstrip("#%/ "))], separator)
    return cells if len(cells) == width and all(cells) and not any(map(is_value, cells)) else []


def _numbers_its_columns(data: list[_Row]) -> bool:
    """pandas heads nameless columns with 0, 1, 2 and so on, and its index with nothing."""
    first = data[0][1]
    indexed = not first[0] and [row[0] for _, row in data[1:3]] == ["0", "1"]
    if first[indexed:] != [str(number) for number in range(len(first) - indexed)]:
        return False
    decimals = all("." in cell or not cell for _, row in data[1:9] for cell in row)
    return len(data) > 2 and (indexed or decimals)


def find_table(path: Path, notices: list[str]) -> TextTable:
    """The commonest shape of row is the table's, and what comes before it is its heading."""
    everything = _first_lines(path, notices)
    lines = [line for line in everything if not is_comment(line[1])]
    separator = find_separator(lines)
    rows = [row for row in split(lines, separator) if row[1]]
    if (widest := max((len(cells) for _, cells in rows), default=0)) > _MAX_COLUMNS:
        raise ValueError(f"has {widest} columns, and at most {_MAX_COLUMNS} are read; {TRANSPOSE}")
    shapes = Counter(_shape(cells) for _, cells in rows if any(c and is_value(c) for c in cells))
    if not shapes:
        raise NoTableError(f"has no numbers in its first {SAMPLED_LINES} lines")
    shape = max(shapes, key=lambda candidate: (shapes[candidate], sum(candidate)))

    def is_data(cells: list[str]) -> bool:
        # One mistyped value must not turn a line of data into a heading.
        values = sum(is_value(cell) for cell in cells if cell)
        is_event = len(cells) >= len(shape) > 1 and CLOCK.fullmatch(cells[0]) and not shape[0]
        return bool(values > len(cells) / 2 or (values and _shape(cells) == shape) or is_event)

    first = next(position for position, (_, cells) in enumerate(rows) if is_data(cells))
    above = [row for row in rows[:first] if any(row[1])]
    data = [row for row in rows[first:] if any(row[1])]
    wordy = 2 * sum(shape) < len(shape) and shapes[shape] < len(data) / 2 + 1
    if wordy or 2 * sum(is_data(cells) for _, cells in data) < len(data):
        raise NoTableError(f"has no table of numbers in its first {SAMPLED_LINES} lines")
    if not above and _numbers_its_columns(data):
        number, cells = data.pop(0)
        above = [(number, [cell and f"ch{int(cell) + 1}" for cell in cells])]
    first_line = next(number for number, _ in rows if not above or number > above[-1][0])
    comments = [line for line in everything if line[0] < first_line and is_comment(line[1])]
    names = _names(above, data, len(shape)) or _commented_names(comments, separator, len(shape))
    names = names[: _filled(names)] + [""] * (len(shape) - _filled(names))
    if above:
        notices.append(f"the text up to line {above[-1][0]} is taken for a title")

    cells_of = [[(row + [""] * len(names))[c] for _, row in data] for c in range(len(names))]
    clocks = {c for c, cells in enumerate(cells_of) if CLOCK.search(cells[len(cells) // 2])}
    text = {column for column, is_number in enumerate(shape) if not is_number}
    after = [line.strip() for number, line in lines if number >= first_line]
    return TextTable(
        head=Head(
            names=names,
            values=np.array([[number_or_nan(cell) for cell in cells] for cells in cells_of]),
            text=frozenset(text),
            clocks=frozenset(clocks & text),
            title="\n".join(line for number, line in everything if number < first_line),
        ),
        separator=separator,
        first_line=first_line,
        least_cells=max(
            (c + 1 for c in range(len(shape)) if c not in text and any(cells_of[c])), default=1
        ),
        double_spaced=len(after) > 2 and not any(after[1::2]) and all(after[:-1:2]),
        last_cells=[row[-1] for _, row in data[:-1]],
    )
