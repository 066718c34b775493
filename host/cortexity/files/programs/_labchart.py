"""LabChart's text export: blocks of rows, each below lines such as Interval= and ChannelTitle=."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

from cortexity.files._labchart import BlockChannel, LabChartBlock, open_blocks
from cortexity.files._moments import moment
from cortexity.files._source import Reading, Source
from cortexity.files._units import hertz, rate_of, seconds_per
from cortexity.files.programs._body import Scratch, cells_of, sections
from cortexity.files.text._cells import NUMBER, number_or_nan
from cortexity.files.text._rows import Chunk, find_separator, numbered, read_chunks

_HEADER = re.compile(r'^[ "]*[a-z]+ ?=', re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"#(?:\*|\d+) ")  # for all channels, or for one
_BLANK = '\t,;| "'
_EXCEL_ZERO = datetime(1899, 12, 30)


def _fields(lines: Iterable[Chunk]) -> dict[str, list[str]]:
    fields = {}
    for _, line in lines:
        name, _, rest = line.rstrip("\n").partition("=")
        rest = rest.lstrip(' "' if '"' in name else " ")
        separator = rest[:1] if rest[:1] in ("\t", ",", ";", "|") else "\t"
        fields[name.strip(' "').lower()] = cells_of(rest.removeprefix(separator), separator)
    return fields


def _rate(fields: dict[str, list[str]]) -> float:
    text = "".join(fields.get("interval", [])[:1])
    if text.lower().endswith("hz"):
        return hertz(text)
    if number := NUMBER.match(text):
        seconds = number_or_nan(number[0]) * (seconds_per(text[number.end() :] or "s") or 0)
        if seconds > 0:
            return rate_of(seconds)
    raise ValueError(f"has {text!r} for its Interval, which must be as in 0.001 s")


def _unit(fields: dict[str, list[str]], column: int) -> str:
    """A channel whose volts were converted has a UnitName, and any other has a star there."""
    names, ranges = fields.get("unitname"), fields.get("range", [])
    if names is not None and (name := "".join(names[column : column + 1])) != "*":
        return name
    return re.sub(r"^[-+±\d.,\s]*", "", "".join(ranges[column : column + 1]))


class _Body:
    """The rows of a block. Their comments are taken out as they go by."""

    def __init__(self, chunks: Iterator[Chunk]) -> None:
        self.comments: list[tuple[int, str]] = []  # each after the number of its row
        self.last_row, self._rows = "", 0
        first = self._without_comments(next(chunks))
        self.first_rows = [line for line in numbered(*first) if line[1].strip(_BLANK)][:100]
        self.chunks = itertools.chain([first], map(self._without_comments, chunks))

    def _without_comments(self, chunk: Chunk) -> Chunk:
        lines = chunk[1].split("\n")
        for place, line in enumerate(lines):
            if "#" in line and len(parts := _COMMENT.split(line)) > 1:
                lines[place] = line = parts[0].removesuffix('"').rstrip("\t,;| ")
                self.comments += [(self._rows, part.strip(_BLANK)) for part in parts[1:]]
            if line.strip(_BLANK):
                self.last_row, self._rows = line, self._rows + 1
        return chunk[0], "\n".join(lines)


def _block(
    fields: dict[str, list[str]], body: _Body, scratch: Scratch, notices: list[str]
) -> LabChartBlock:
    rate, separator = _rate(fields), find_separator(body.first_rows)
    rows = [cells_of(text, separator) for _, text in body.first_rows]
    width, titles = max(map(len, rows), default=0), fields.get("channeltitle", [])
    count = max(len(titles), len(fields.get("range", []))) or max(width - 1, 1)
    # The block's number, the date and the time are each optional, and stand in front.
    if not 0 <= (lead := width - count) <= 3:
        raise ValueError(f"has {count} channels by a header, but {width} columns below it")
    length, columns = scratch.keep_text(body.chunks, separator, range(lead, width), notices)
    first_s, last_s = (
        number_or_nan("".join(row[lead - 1 : lead])) if lead else math.nan
        for row in (rows[0], body.last_row.replace('"', "").split(separator.strip(" ") or None))
    )
    if first_s != last_s and abs(last_s - first_s - (length - 1) / rate) > 2 / rate + 1e-5 * last_s:
        raise ValueError(
            f"has {length} rows at {rate:g} Hz below one header, but their times run from "
            f"{first_s:g} to {last_s:g} s; export it with a header for each block"
        )
    start = None
    if days := fields.get("exceldatetime"):
        start = moment(_EXCEL_ZERO, round(number_or_nan(days[0]) * 86400, 5))
    if "".join(fields.get("timeformat", [])).lower() == "startofblock":
        start = moment(start, first_s) or start
    channels = [
        BlockChannel(
            "".join(titles[column : column + 1]), _unit(fields, column), rate, length, values
        )
        for column, values in enumerate(columns)
    ]
    return LabChartBlock(start, channels, [(row / rate, text) for row, text in body.comments])


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    scratch, blocks = Scratch(), []
    fields: dict[str, list[str]] = {}
    for is_header, chunks in sections(read_chunks(path, notices), _HEADER):
        if is_header:
            fields = _fields(chunks)
        elif fields:  # before that, there is only a title
            blocks.append(_block(fields, _Body(chunks), scratch, notices))
    return open_blocks(blocks, reading, notices)
