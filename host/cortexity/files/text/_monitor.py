"""What a serial monitor or a Python `print` leaves, written again as a plain table.

A line may begin with the time of its arrival. Its numbers may have names, as a plotter wants
them, or stand in brackets. The device's other messages lie among them.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator

from cortexity.files.text._rows import SAMPLED_LINES, Chunk, Line, Text, numbered

_MOST_PLOTTED = 16
_STAMP = re.compile(r"(?:\[?((?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d[.:]\d+)(?:\]| ?-?>) *)?(.*)")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_WRAPPED = re.compile(r"b?'(.*?)(?:\\r)?(?:\\n)?'|\((.*)\)|\[(.*)\]|\{(.*)\}")
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan)"
_NAME = r"""(?:>?['"]?([^\W\d][\w .#()/-]*?)['"]? *[:=] *)?"""
_CELL = re.compile(rf"{_NAME}{_NUMBER}(?: *([uµμm]?[Vs])\b)?(?: *[,;|\t] *| +|$)", re.IGNORECASE)
_OF_A_TERMINAL = re.compile(
    r"^(>>>|Traceback \(most|KeyboardInterrupt|MicroPython v|MPY: |[=~]+ PuTTY log|rst:0x"
    r"|--- (Miniterm|Terminal|Quit))",
    re.IGNORECASE | re.MULTILINE,
)


def _parsed(line: str) -> tuple[str, list[tuple[str, str]], bool]:
    """Its time, its numbers after their names, and whether it is more than plain numbers."""
    parts = _STAMP.match(_COLOUR.sub("", line).strip())
    assert parts
    stamp, text = re.sub(r"(?<=:\d\d:\d\d):", ".", parts[1] or ""), parts[2]
    if wrapped := _WRAPPED.fullmatch(text):
        text = "".join(filter(None, wrapped.groups())).strip()
    cells, position = [], 0
    while cell := _CELL.match(text, position):
        name = (cell[1] or "").strip() + (f" ({cell[3]})" if cell[3] else "")
        cells.append((name, cell[2]))
        position = cell.end()
    is_dressed = bool(stamp or wrapped or any(re.match(r"\w", name) for name, _ in cells))
    return stamp, cells if position == len(text) else [], is_dressed


def _keyed(cells: list[tuple[str, str]]) -> dict[tuple[str, int], str]:
    """Numbers that share a name, or have none, are told apart by their places."""
    seen: Counter[str] = Counter()
    keyed = {}
    for name, value in cells:
        keyed[name, seen[name]] = value
        seen[name] += 1
    return keyed


class _Table:
    """`usual` are the numbers of values that a whole line has."""

    def __init__(
        self, text: Text, columns: list[tuple[str, int]], usual: set[int], is_timed: bool
    ) -> None:
        self._text, self._columns, self._usual, self._is_timed = text, columns, usual, is_timed
        self._names = {name.partition(" (")[0].lower() for name, _ in columns}

    def _is_message(self, line: str) -> bool:
        words = re.findall(r"[^\W\d]{2,}\w*", line.lower())
        return not re.search(r"\d", line) or any(
            not any(w in n for n in self._names) for w in words
        )

    def _row(self, stamp: str, row: dict[tuple[str, int], str]) -> str:
        cells = [row.get(column, "nan") for column in self._columns]
        return "\t".join([stamp or "nan", *cells] if self._is_timed else cells) + "\n"

    def chunks(self, notices: list[str]) -> Iterator[Chunk]:
        names = [
            name if re.match(r"\w", name) else f"ch{n}{name}"
            for n, (name, _) in enumerate(self._columns, 1)
        ]
        yield 0, "\t".join(["time", *names] if self._is_timed else names) + "\n"
        row: dict[tuple[str, int], str] = {}
        began, row_stamp, messages, garbled, held = False, "", 0, 0, 0
        fewest_digits = math.inf  # a last line without an end has been cut, if it has fewer
        for number, text in self._text(notices):
            rows = []
            for _, line in numbered(number, text):
                stamp, cells, _ = _parsed(line)
                keyed = _keyed(cells)
                is_whole = len(keyed) in self._usual and keyed.keys() <= set(self._columns)
                if is_whole and (text.endswith("\n") or len(cells[-1][1]) >= fewest_digits):
                    fewest_digits = min(fewest_digits, len(cells[-1][1]))
                    if held or keyed.keys() & row.keys():
                        rows += [self._row(row_stamp, row), *[self._row("", {})] * held]
                        row, garbled, held = {}, garbled + held, 0
                    row_stamp, began = row_stamp if row else stamp, True
                    row |= keyed
                elif line.strip():
                    is_lost_sample = began and not self._is_message(line)
                    held, messages = held + is_lost_sample, messages + (not is_lost_sample)
            if rows:
                yield number, "".join(rows)
        if row:
            yield number, self._row(row_stamp, row)
        if messages + held:
            notices.append(f"{messages + held} lines that are no whole samples are left out")
        if len(self._columns) > _MOST_PLOTTED:
            notices.append(
                f"the {len(self._columns)} numbers on a line are taken for channels; if they are "
                "samples of one, print each on a line of its own"
            )
        if garbled:
            notices.append(f"{garbled} garbled lines are taken for missing samples")


def is_from_a_terminal(text: Text) -> bool:
    """Whether it has a prompt, a traceback, or what a board or a terminal says as it starts."""
    return any(_OF_A_TERMINAL.search(chunk) for _, chunk in text([]))


def as_table(text: Text, first: list[Line], plain_too: bool = False) -> Text | None:
    """None unless most of the `first` lines are such, or with `plain_too` are bare numbers."""
    worded = [line for _, line in first if re.search("[a-z]{2}|>", line, re.IGNORECASE)]
    plain_too = plain_too or bool(worded and _OF_A_TERMINAL.match(worded[-1]))  # so no heading
    lines = [_parsed(line) for _, line in first[:SAMPLED_LINES] if line.strip()]
    samples = [
        (stamp, _keyed(cells))
        for stamp, cells, is_dressed in lines
        if cells and (is_dressed or plain_too)
    ]
    if 2 * len(samples) <= len(lines):
        return None
    shapes = Counter(tuple(keyed) for _, keyed in samples)
    # Some sketches print each channel on a line of its own.
    usual = [shape for shape, count in shapes.items() if 2 * count > max(shapes.values())]
    columns = list(dict.fromkeys(column for shape in usual for column in shape))
    is_timed = 2 * sum(bool(stamp) for stamp, _ in samples) > len(samples)
    return _Table(text, columns, set(map(len, usual)), is_timed).chunks
