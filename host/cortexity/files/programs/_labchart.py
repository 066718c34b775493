"""LabChart's text export: blocks of rows, each below lines such as Interval= and ChannelTitle=."""

import itertools
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

from cortexity.files._labchart import Block, BlockChannel, open_blocks
from cortexity.files._moments import moment
from cortexity.files._source import Reading, Source
from cortexity.files._units import hertz, seconds_per
from cortexity.files.programs._body import Scratch, cells_of, sections
from cortexity.files.text._cells import NUMBER, number_or_nan
from cortexity.files.text._rows import Chunk, find_separator, numbered, read_chunks

_HEADER = re.compile(r'^[ "]*[a-z]+ ?=', re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"#(?:\*|\d+) ")  # for all channels, or for one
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
    number = NUMBER.match(text)
    if (
        number
        and (seconds := number_or_nan(number[0]) * (seconds_per(text[number.end() :] or "s") or 0))
        > 0
    ):
        return float(f"{1 / seconds:.12g}")
    raise ValueError(f"has {text!r} for its Interval, which must be as in 0.001 s")


def _unit(fields: dict[str, list[str]], column: int) -> str:
    """A channel whose volts were converted has a UnitName, and any other has a star there."""
    names, ranges = fields.get("unitname"), fields.get("range", [])
    if names is not None and (name := "".join(names[column : column + 1])) != "*":
        return name
    return re.sub(r"^[-+±\d.,\s]*", "", "".join(ranges[column : column + 1]))


def _without_comments(chunks: Iterable[Chunk], found: list[tuple[int, str]]) -> Iterator[Chunk]:
    """`found` gets each comment, after the number of its row."""
    rows = 0
    for number, text in chunks:
        lines = text.split("\n")
        for place, line in enumerate(lines):
            if "#" in line and len(parts := _COMMENT.split(line)) > 1:
                lines[place] = parts[0].removesuffix('"').rstrip("\t,;| ")
                found += [(rows, part.strip('\t,;| "')) for part in parts[1:]]
            rows += bool(lines[place].strip('\t,;| "'))
        yield number, "\n".join(lines)


def _block(
    fields: dict[str, list[str]], body: Iterator[Chunk], scratch: Scratch, notices: list[str]
) -> Block:
    comments: list[tuple[int, str]] = []
    rate, chunks = _rate(fields), _without_comments(body, comments)
    first = next(chunks)
    lines = [line for line in numbered(*first) if line[1].strip('\t,;| "')][:100]
    separator = find_separator(lines) if len(lines) > 1 or "\t" not in first[1] else "\t"
    rows = [cells_of(text, separator) for _, text in lines]
    width = max(map(len, rows))
    titles = fields.get("channeltitle") or [""] * (
        len(fields.get("range", [])) or max(width - 1, 1)
    )
    # The time, the date and the block's number are each optional, and stand in front.
    if (lead := width - len(titles)) < 0:
        raise ValueError(f"has {len(titles)} channels, but {width} columns on line {lines[0][0]}")
    length, columns = scratch.keep_text(
        itertools.chain([first], chunks), separator, range(lead, width), notices
    )
    start = None
    if days := fields.get("exceldatetime"):
        start = moment(_EXCEL_ZERO, round(number_or_nan(days[0]) * 86400, 5))
    if lead and "".join(fields.get("timeformat", [])).lower() == "startofblock":
        start = moment(start, number_or_nan(rows[0][lead - 1])) or start
    channels = [
        BlockChannel(title, _unit(fields, column), rate, length, columns[column])
        for column, title in enumerate(titles)
    ]
    return Block(start, channels, [(row / rate, text) for row, text in comments])


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    scratch, blocks = Scratch(), []
    fields: dict[str, list[str]] = {}
    for is_header, chunks in sections(read_chunks(path, notices), _HEADER):
        if is_header:
            fields = _fields(chunks)
        elif fields:  # before that, there is only a title
            blocks.append(_block(fields, chunks, scratch, notices))
    return open_blocks(blocks, reading, notices)
