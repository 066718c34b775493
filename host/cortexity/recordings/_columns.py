"""Plain columns: a line for each sample, a column for each channel, and perhaps a heading."""

import math
import re
from array import array
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cortexity.recordings._recording import MICROVOLT, Recording, gaps_in, microvolts_per
from cortexity.recordings._text import SAMPLED_LINES, Line, find_separator, read_lines, split

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}([,.' \u202f\u2019]\d{3})+([.,]\d+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
_NOT_A_SIGNAL = re.compile(
    r"(t|times?|time[ _]?stamps?|seconds|index|sample([ _]?(index|number))?|unnamed: 0)"
    r"([ _]?[(\[]\w+[)\]]|[ _](s|ms|sec))?",
    re.IGNORECASE,
)
_UNIT = re.compile(r".*?(?:[(\[]\s*(\w+)\s*[)\]]|[ _]([nuµμm]V))")


@dataclass
class _Table:
    width: int
    numeric: list[int]
    first_line: int
    heading: list[str] | None


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell)) or cell.lower() in _MISSING


def _filled(cells: list[str]) -> int:
    """How many cells there are before any empty ones at the end."""
    return max((position + 1 for position, cell in enumerate(cells) if cell), default=0)


def _with_units(above: list[tuple[int, list[str]]], heading: list[str]) -> list[str]:
    """If the heading is a row of units, takes the names from the line above it."""
    units = [cell.strip("()[] -") for cell in heading]
    if not all(microvolts_per(unit) or unit in ("", "s", "ms") for unit in units):
        return heading
    names = above.pop()[1]
    return [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]


def _find_table(lines: list[Line], separator: str, notices: list[str]) -> _Table:
    """The commonest shape of row is the table's, and what comes before it is its heading."""
    rows = [row for row in split(lines[:SAMPLED_LINES], separator) if row[1]]
    shapes = Counter(
        tuple(map(_is_value, cells)) for _, cells in rows if any(c and _is_value(c) for c in cells)
    )
    if not shapes:
        raise ValueError(f"has no numbers in its first {SAMPLED_LINES} lines")
    shape = max(shapes, key=lambda candidate: (shapes[candidate], sum(candidate)))
    numeric = [column for column, is_value in enumerate(shape) if is_value]

    def is_data(cells: list[str]) -> bool:
        # One mistyped value must not turn a line of data into a heading.
        values = sum(_is_value(cell) for cell in cells if cell)
        return values > len(cells) / 2 or (values > 0 and tuple(map(_is_value, cells)) == shape)

    first = next(position for position, (_, cells) in enumerate(rows) if is_data(cells))
    above = [row for row in rows[:first] if any(row[1])]
    first_line = next(number for number, _ in rows if not above or number > above[-1][0])
    table = _Table(len(shape), numeric, first_line, None)
    if above and table.width == 1:
        table.heading = [" ".join(above.pop()[1])]
    elif above and (
        len(above[-1][1]) == table.width or _filled(above[-1][1]) == _filled(rows[-1][1])
    ):
        table.heading = above.pop()[1]
    if table.heading and above and len(above[-1][1]) == len(table.heading):
        table.heading = _with_units(above, table.heading)
    for column, name in enumerate(table.heading or []):
        if name.startswith("annotation") and column in numeric[1:]:
            numeric.remove(column)  # empty so far, but text all the same
    if above:
        notices.append(f"the text up to line {above[-1][0]} is taken for a title")
    return table


class _Numbers:
    """Reads cells, and makes sure in the end that their commas can mean only one thing."""

    def __init__(self) -> None:
        self._point = self._comma = self._decimal_comma = ""

    def read(self, cell: str, line: int) -> float:
        if not _NUMBER.fullmatch(cell):
            if cell.lower() in _MISSING:
                return math.nan
            hint = "remove its separators" if _GROUPED.fullmatch(cell) else "correct or empty it"
            raise ValueError(f"has {cell[:40]!r} on line {line}, which is not a number; {hint}")
        if "," in cell:
            self._comma = self._comma or f"{cell!r} on line {line}"
            if not _THOUSANDS.fullmatch(cell):
                self._decimal_comma = cell
        elif "." in cell:
            self._point = cell
        if math.isinf(value := float(cell.replace(",", "."))):
            raise ValueError(f"has {cell[:40]!r} on line {line}, which is beyond float64")
        return value

    def check(self) -> None:
        if self._comma and (self._point or not self._decimal_comma):
            raise ValueError(
                f"has {self._comma}, where the comma may mark decimals or thousands; "
                "save it with decimal points and no thousands separators"
            )


def _read_values(
    lines: list[Line], separator: str, table: _Table, notices: list[str]
) -> NDArray[np.float64]:
    values, numbers = array("d"), _Numbers()
    blank_before: list[int] = []
    blanks = 0
    for line, cells in split([line for line in lines if line[0] >= table.first_line], separator):
        if not cells:
            blanks += 1
            continue
        if len(cells) <= max(table.numeric) or any(cells[table.width :]):
            raise ValueError(
                f"has {len(cells)} columns on line {line}, and {table.width} elsewhere; "
                "correct or remove that line"
            )
        blank_before += [len(values)] * blanks
        blanks = 0
        values.extend([numbers.read(cells[column], line) for column in table.numeric])
    numbers.check()

    data = np.array(values).reshape(-1, len(table.numeric))
    double_spaced = blank_before == list(range(1, len(data)))
    if table.width == 1 and blank_before and not double_spaced:
        notices.append(f"{len(blank_before)} blank lines are taken for missing samples")
        data = np.insert(data, blank_before, np.nan, axis=0)
    return data.T


def _without_spacers(
    table: _Table, data: NDArray[np.float64], notices: list[str]
) -> NDArray[np.float64]:
    """Where there is a column of times, an empty row has no time, and so is no sample."""
    empty = np.asarray(np.isnan(data).all(axis=0))
    if table.width == 1 or not empty.any():
        return data
    if any(_NOT_A_SIGNAL.fullmatch(name) for name in table.heading or []):
        return data[:, ~empty]
    notices.append(f"{np.count_nonzero(empty)} empty rows are taken for missing samples")
    return data


def _signals(table: _Table, data: NDArray[np.float64], notices: list[str]) -> dict[int, str]:
    """The label of each row of `data` that is a signal."""
    heading = (table.heading or []) + [""] * table.width
    labels = {}
    for row, column in enumerate(table.numeric):
        name = heading[column]
        if np.isnan(data[row]).all() and not name:
            continue  # a separator at the end of each line
        steps = np.diff(data[row])
        rises = len(table.numeric) > 1 and len(steps) > 1 and bool((steps > 0).all())
        named_as_time = len(table.numeric) > 1 and _NOT_A_SIGNAL.fullmatch(name)
        if named_as_time or (rises and table.heading and column == 0 and not name):
            notices.append(f"column {column + 1} {name!r} is a time or an index, and is left out")
            if rises and steps.max() > 1.5 * np.median(steps):
                notices.append(f"{name!r} has uneven steps, but samples are taken as evenly spaced")
            continue
        if rises and column == 0:
            notices.append("column 1 only rises; if it is a time, head it with the word time")
        labels[row] = name or f"ch{column + 1}"
    for column in sorted(set(range(table.width)) - set(table.numeric)):
        notices.append(f"column {column + 1} {heading[column]!r} is text, and is left out")
    if not labels:
        raise ValueError("has no column that is a signal")
    return labels


def read_columns(path: Path, rate: float | None) -> Recording:
    notices: list[str] = []
    lines = read_lines(path, notices)
    separator = find_separator(lines)
    table = _find_table(lines, separator, notices)
    if rate is None:
        raise ValueError("states no sample rate; give it with --rate HZ, or rate= in Python")
    data = _read_values(lines, separator, table, notices)
    data = _without_spacers(table, data, notices)
    labels = _signals(table, data, notices)
    units = [_UNIT.fullmatch(label) for label in labels.values()]
    factors = [microvolts_per(unit[1] or unit[2]) if unit else None for unit in units]
    data = data[list(labels)] * np.array([[factor or 1] for factor in factors])
    return Recording(
        data=data,
        rate=rate,
        channels=list(labels.values()),
        units=[MICROVOLT if factor else "" for factor in factors],
        annotations=gaps_in(data, rate),
        notices=notices,
    )
