"""AcqKnowledge's text export: the interval, the channels with their units, and then the rows."""

import contextlib
import math
import re
from datetime import datetime
from pathlib import Path

from cortexity.files._rates import Offered
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, open_traces
from cortexity.files._units import rate_of, seconds_per
from cortexity.files.programs._body import Scratch, cells_of, top_lines
from cortexity.files.text._cells import is_value, number_or_nan
from cortexity.files.text._rows import find_separator, from_line, read_chunks

_INTERVAL = re.compile(r"([\d.,]+(?:e[-+]?\d+)?) (\w+)/sample", re.IGNORECASE)
_CHANNELS = re.compile(r"(\d{1,4}) channels?", re.IGNORECASE)
_HEADING = re.compile(r"\bCH\d+\b", re.IGNORECASE)


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    lines = top_lines(path, notices)
    texts = [text.strip('\t,;| "') for _, text in lines]
    counted = next((at for at, text in enumerate(texts) if _CHANNELS.fullmatch(text)), 0)
    interval = _INTERVAL.search("\n".join(texts[:counted]))
    seconds = number_or_nan(interval[1]) * (seconds_per(interval[2]) or 0) if interval else 0
    if not seconds > 0:
        raise ValueError("lacks AcqKnowledge's lines such as '2 msec/sample' and '3 channels'")
    rate, count = rate_of(seconds), int(texts[counted].split()[0])
    step = 2 if texts[counted + 1 : counted + 2] == [""] else 1  # a blank line follows each
    described = texts[counted + step :: step][: 2 * count]
    below = [
        line
        for line, text in zip(lines, texts, strict=True)
        if text and line[0] > lines[counted][0] + 2 * count * step
    ]
    if len(below) < 2:
        raise ValueError("holds no samples")
    separator = find_separator(below)
    lengths: list[int] = []
    if _HEADING.search(below[0][1]):
        stated = [
            cell.lower().removesuffix(" samples") for cell in cells_of(below[1][1], separator)
        ]
        lengths = [int(number) for number in map(number_or_nan, stated) if number % 1 == 0]
        # The line that counts the samples has no time, and is lost in some copies.
        has_counts = len(lengths) == count == sum(map(bool, stated)) and min(lengths) > 0
        below, lengths = (below[2:], lengths) if has_counts else (below[1:], [])
    widths = [
        len(cells)
        for _, text in below[:100]
        if all(map(is_value, cells := cells_of(text, separator)))
    ]
    if (width := max(widths, default=0)) not in (count, count + 1):
        raise ValueError(f"has {count} channels by its header, but {width} columns")
    body = from_line(read_chunks(path, notices), below[0][0])
    length, columns = Scratch().keep_text(body, separator, range(width - count, width), notices)
    if lengths and max(lengths) != length:
        notices.append(f"the header has {max(lengths)} samples, but the file {length}")
    traces = []
    for label, unit, values, own in zip(
        described[::2], described[1::2], columns, lengths or [length] * count, strict=True
    ):
        # A slower channel's values are repeated to fill the rows, or else stand at the top.
        is_packed = 2 * own <= length + 1 and math.isnan(values(own, own + 1)[0])
        slower = round(length / own) if is_packed else 1
        stretch = Stretch(0.0, own if is_packed else length, values)
        traces.append(Trace(Offered(label, unit, rate / slower), [stretch]))
    start = None
    if began := re.search(r"recording on: *(.+)", "\n".join(texts[:counted]), re.IGNORECASE):
        with contextlib.suppress(ValueError):
            start = datetime.fromisoformat(began[1])
    return open_traces(traces, reading, notices, start=start)
