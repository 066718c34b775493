"""Spike2's text export: each channel in turn, below a line CHANNEL and four that describe it."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, open_traces
from cortexity.files._units import rate_of
from cortexity.files.programs._body import Scratch, cells_of, sections
from cortexity.files.text._cells import number_or_nan
from cortexity.files.text._rows import Chunk, numbered, read_chunks

_KEYWORD = re.compile(
    r'^ *"?(SUMMARY|CHANNEL|START|GAP)"?(?=[\t,;| ] *"?[-\d]|[\t,;| ]*$)',
    re.IGNORECASE | re.MULTILINE,
)
_DESCRIBING_LINES = 4  # its kind, a comment, its title and its unit
_WAVES = ("waveform", "realwave")


def _rows(chunks: Iterator[Chunk], separator: str) -> list[list[str]]:
    """Blank lines are left out, but an empty text in quotation marks is not."""
    lines = (text for chunk in chunks for _, text in numbered(*chunk))
    return [cells_of(text, separator) or [""] for text in lines if text.strip("\t,;| ")]


def _events(rows: list[list[str]]) -> Iterator[Annotation]:
    """The title is the last of three lines. A marker has its codes as text, and perhaps a note."""
    texts = [row[0] for row in rows[:3] if math.isnan(number_or_nan(row[0]))]
    for time, *rest in rows:
        if not math.isnan(time_s := number_or_nan(time)):
            notes = [cell.strip("?") for cell in rest if math.isnan(number_or_nan(cell))]
            yield Annotation(time_s, 0.0, next(filter(None, reversed(texts + notes)), ""))


def _rate(interval: str, true: float, wanted: float, notices: list[str]) -> float:
    """The interval is rounded to a few decimals, so the summary's true rate is better."""
    seconds, last_digit = number_or_nan(interval), 10.0 ** -len(re.split("[.,]", interval)[-1])
    if true > 0 and abs(1 / true - seconds) <= last_digit:
        return true
    if not seconds > 0:
        raise ValueError(f"has {interval!r} for the interval between samples")
    if wanted > 0 and 1e-12 < abs(1 / wanted - seconds) <= last_digit / 2:
        notice = f"the interval {interval} s is rounded, so the wanted {wanted:g} Hz is taken"
        if notice not in notices:
            notices.append(notice)
        return wanted
    return rate_of(seconds)


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    scratch, separator = Scratch(), "\t"
    traces: dict[str, Trace] = {}
    annotations: list[Annotation] = []
    summary: list[Chunk] = []
    keyword, number, described = [""], "", list[list[str]]()
    for is_keyword, chunks in sections(read_chunks(path, notices), _KEYWORD):
        if is_keyword:
            line = list(chunks)[-1][1].strip()
            separator = next(iter(re.findall(r"[\t,;| ]", line)), separator)
            keyword = cells_of(line, separator)
        elif keyword[0].upper() == "SUMMARY":
            summary = list(chunks)
        elif keyword[0].upper() == "CHANNEL":
            number, described = "".join(keyword[1:2]), _rows(chunks, separator)
            if described[0][0].lower() == "wavemark":
                notices.append(f"left out, as it holds the shapes of spikes: channel {number}")
            elif described[0][0].lower() not in _WAVES:
                annotations += _events(described)
            elif len(described) > _DESCRIBING_LINES:
                raise ValueError(f"has no line START above the samples of channel {number}")
        elif keyword[0]:
            if len(keyword) < 3 or len(described) < 2:
                raise ValueError(f"has samples below {keyword[0]} without their time or channel")
            own = next((row for row in _rows(iter(summary), separator) if row[0] == number), [])
            # The last line is the unit and the wanted rate, and the one before is the title.
            true, wanted = (number_or_nan("".join(c)) for c in (own[5:6], described[-1][1:2]))
            rate = _rate(keyword[2], true, wanted, notices)
            offered = Offered(described[-2][0], described[-1][0], rate)
            length, [values] = scratch.keep_text(chunks, separator, range(1), notices)
            trace = traces.setdefault(number, Trace(offered, []))
            trace.stretches.append(Stretch(number_or_nan(keyword[1]), length, values))
    return open_traces(list(traces.values()), reading, notices, annotations)
