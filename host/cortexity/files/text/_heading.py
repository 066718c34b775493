"""Where the table in a text file begins, how wide it is, and what its columns are called."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cortexity.files._names import Role, role_of
from cortexity.files._units import is_other_quantity, microvolts_per, seconds_per
from cortexity.files.tabular._layout import Head
from cortexity.files.text._cells import CLOCK, date_in, is_spoilt, is_value, number_or_nan
from cortexity.files.text._rows import (
    SAMPLED_LINES,
    Line,
    Text,
    TooWideError,
    find_separator,
    is_comment,
    numbered,
    split,
)

_MAX_COLUMNS = 1024
_SAMPLED_CHUNKS = 4
_MOST_ROWS_APART = 3  # empty ones between a heading and its table
_Row = tuple[int, list[str]]


class NoTableError(ValueError):
    pass


@dataclass(frozen=True, kw_only=True)
class TextTable:
    """A row has from `least_cells` to as many cells as there are names.

    `spacing` empty rows follow every row, and are no samples.
    """

    head: Head
    separator: str
    usual_cells: int
    first_line: int = 0
    least_cells: int = 1
    spacing: int = 0
    last_cells: Sequence[str] = ()  # of the first rows


def first_lines(text: Text, notices: list[str]) -> list[Line]:
    """Without a last one that may be cut within quotation marks."""
    found: list[Line] = []
    for chunk in itertools.islice(text(notices), _SAMPLED_CHUNKS):
        found += numbered(*chunk)[: SAMPLED_LINES - len(found)]
        if len(found) == SAMPLED_LINES:
            break
    return found[:-1] if found and found[-1][1].count('"') % 2 else found


def _filled(cells: list[str]) -> int:
    """How many cells there are before any empty ones at the end."""
    return max((position + 1 for position, cell in enumerate(cells) if cell), default=0)


def _shape(cells: list[str]) -> tuple[bool, ...]:
    return tuple(map(is_value, cells))


def _with_units(above: list[_Row], heading: list[str]) -> list[str]:
    """If the heading is a row of units, takes the names from the line above it."""
    units = [cell.strip("()[] -") for cell in heading]
    known = [bool(microvolts_per(unit) or seconds_per(unit)) and " " not in unit for unit in units]
    known = [
        is_known or is_other_quantity(unit) for is_known, unit in zip(known, units, strict=True)
    ]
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
    number, cells = above[-1]
    set_apart = data[0][0] > number + 1 and (width > 1 or " " in " ".join(cells).split(" (")[0])
    if (_filled(cells) == 1 or width == 1) and (set_apart or _filled(data[0][1]) > 2):
        return []  # a title, to which a spreadsheet has added empty cells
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
    [(_, cells)] = split([(0, comments[-1][1].replace('"', "").lstrip("#%/ "))], separator)
    return cells if len(cells) == width and all(cells) and not any(map(is_value, cells)) else []


def _numbers_its_columns(data: list[_Row]) -> bool:
    """pandas heads nameless columns with 0, 1, 2 and its index with nothing; people, from 1."""
    first = data[0][1]
    indexed = not first[0] and [row[0] for _, row in data[1:3]] == ["0", "1"]
    numbers = first[indexed:]
    start = int(len(numbers) > 1 and numbers[0] == "1")
    if numbers != [str(start + number) for number in range(len(numbers))]:
        return False
    decimals = all(re.search("[.,]|^$", cell) for _, row in data[1:9] for cell in row)
    return len(data) > 2 and (indexed or decimals)


def _spacing(rows: list[_Row], width: int) -> int:
    """The fewest empty rows between two others. A blank line is a row only in a single column."""
    filled = [n if width == 1 else place for place, (n, cells) in enumerate(rows) if any(cells)]
    return int(np.diff(filled).min()) - 1 if len(filled) > 2 else 0


def _commonest_shape(rows: list[_Row]) -> tuple[bool, ...]:
    if (widest := max((len(cells) for _, cells in rows), default=0)) > _MAX_COLUMNS:
        raise TooWideError(f"has {widest} columns, and at most {_MAX_COLUMNS} are read")
    shapes = Counter(_shape(cells) for _, cells in rows if any(c and is_value(c) for c in cells))
    if not shapes:
        raise NoTableError(f"has no numbers in its first {SAMPLED_LINES} lines")
    return max(shapes, key=lambda shape: (shapes[shape], sum(shape)))


def _is_data(cells: list[str], shape: tuple[bool, ...]) -> bool:
    """One mistyped value must not turn a line of data into a heading."""
    values = sum(is_value(cell) or is_spoilt(cell) for cell in cells if cell)
    is_event = len(cells) >= len(shape) > 1 and not shape[0] and CLOCK.fullmatch(cells[0])
    return bool(values > len(cells) / 2 or (values and _shape(cells) == shape) or is_event)


def _is_prose(data: list[_Row], shape: tuple[bool, ...]) -> bool:
    alike = sum(len(cells) == len(shape) for _, cells in data)
    return 3 * alike < len(data) or (alike < 3 and 2 * sum(shape) < len(shape))


def _is_text(cells: list[str]) -> bool:
    """A column with many numbers among its words is rather a damaged one."""
    filled = [cell for cell in cells if cell]
    negatives = sum(is_spoilt(cell) and cell[-1] in "-)" for cell in filled)  # as in accounts
    return 10 * (sum(map(is_value, filled)) + negatives) < len(filled)


def _head(names: list[str], data: list[_Row], title: str) -> Head:
    columns = [[row[c] if c < len(row) else "" for _, row in data] for c in range(len(names))]
    text = frozenset(column for column, cells in enumerate(columns) if _is_text(cells))
    clocks = frozenset(c for c in text if CLOCK.search(columns[c][len(data) // 2]))
    return Head(
        start=next(filter(None, (date_in(columns[c][0]) for c in sorted(clocks))), None),
        names=names,
        values=np.array([[number_or_nan(cell) for cell in cells] for cells in columns]),
        text=text,
        blank=frozenset(column for column, cells in enumerate(columns) if not any(cells)),
        clocks=clocks,
        title=title,
    )


def find_table(text: Text, notices: list[str]) -> TextTable:
    """The commonest shape of row is the table's, and what comes before it is its heading."""
    everything = first_lines(text, notices)
    lines = [line for line in everything if not is_comment(line[1])]
    separator = find_separator(lines)
    rows = [row for row in split(lines, separator) if row[1]]
    shape = _commonest_shape(rows)
    width = len(shape)
    first = next(position for position, (_, cells) in enumerate(rows) if _is_data(cells, shape))
    above = [row for row in rows[:first] if any(row[1])]
    data = [row for row in rows[first:] if any(row[1])]
    if _is_prose(data, shape):
        raise NoTableError(f"has no table of numbers in its first {SAMPLED_LINES} lines")
    if not above and _numbers_its_columns(data):
        number, cells = data.pop(0)
        labels = (f"ch{n}" for n in itertools.count(1))
        above = [(number, [cell and next(labels) for cell in cells])]
        if cells[0]:
            notices.append(f"line {number} is taken to number the columns, and is no sample")

    first_line = next(number for number, _ in rows if not above or number > above[-1][0])
    comments = [line for line in everything if line[0] < first_line and is_comment(line[1])]
    names = _names(above, data, width)
    if above:
        notices.append(f"the text up to line {above[-1][0]} is taken for a title")
        first_line = first_line if names else data[0][0]  # empty rows set a title apart
    spacing = _spacing([row for row in rows if row[0] >= data[0][0]], width)
    leading = sum(first_line <= number < data[0][0] for number, _ in rows)
    if leading and (spacing or (width > 1 and leading <= _MOST_ROWS_APART)):
        notices.append(f"the empty rows above line {data[0][0]} are left out")
        first_line = data[0][0]
    names = names or _commented_names(comments, separator, width)
    names = names[: _filled(names)] + [""] * (width - _filled(names))
    head = _head(names, data, "\n".join(line for at, line in everything if at < first_line))
    numeric = np.flatnonzero(~np.isnan(head.values[:width]).all(axis=1))
    return TextTable(
        head=head,
        separator=separator,
        first_line=first_line,
        usual_cells=width,
        least_cells=max((int(c) + 1 for c in numeric if c not in head.text), default=1),
        spacing=spacing,
        last_cells=[row[-1] for _, row in data[:-1] if len(row) == width],
    )
