"""Axon Text File: a column of times, and one for each signal in each sweep."""

import itertools
import re
from pathlib import Path

from cortexity.files._rates import Offered
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stamped, Stretch, Trace, in_turn, open_traces
from cortexity.files._units import seconds_per
from cortexity.files.programs._body import Scratch, cells_of, top_lines
from cortexity.files.text._cells import number_or_nan
from cortexity.files.text._rows import find_separator, from_line, read_chunks

_TITLE = re.compile(r"(.*?)\s*(?:\(([^()]*)\))?")
_TIMED_ROWS = 2**16  # enough to tell the rate


def _name_and_unit(title: str) -> tuple[str, str]:
    parts = _TITLE.fullmatch(title)
    return (parts[1], parts[2] or "") if parts else (title, "")


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    lines = [line for line in top_lines(path, notices) if line[1].strip('\t,;| "')]
    lines = list(itertools.dropwhile(lambda line: line[1].strip(' "')[:3].upper() != "ATF", lines))
    counts = [int(count) for count in re.findall(r"\d{1,9}", lines[1][1])] if lines[1:] else []
    if len(counts) != 2 or len(lines) < counts[0] + 5:
        raise ValueError("is cut short, or its second line does not count its records and columns")
    records, body = [text for _, text in lines[2 : 2 + counts[0]]], lines[3 + counts[0] :]
    separator = find_separator(body)
    titles = list(map(_name_and_unit, cells_of(lines[2 + counts[0]][1], separator)))
    if len(titles) != counts[1] or len(titles) < 2 or not (seconds := seconds_per(titles[0][1])):
        raise ValueError(f"must have {counts[1]} columns, the first of them as in 'Time (s)'")
    fields = {
        name.strip(' "').lower(): rest for name, _, rest in (r.partition("=") for r in records)
    }
    signals = cells_of(fields.get("signals", "").removeprefix('"'), separator)[1:]
    labels = signals if len(signals) == len(titles) - 1 else [name for name, _ in titles[1:]]
    # The signals come round again for each sweep.
    count = len(set(labels)) if labels is signals else len(labels)
    if labels != labels[:count] * (len(labels) // count):
        count = len(labels)
    chunks = from_line(read_chunks(path, notices), body[0][0])
    length, (times, *columns) = Scratch().keep_text(chunks, separator, range(len(titles)), notices)
    rate = Stamped(times(0, min(length, _TIMED_ROWS)) * seconds, None, notices).rate
    span_s = float(times(length - 1, length)[0] - times(0, 1)[0]) * seconds
    if abs(span_s * rate - (length - 1)) > 0.9 + 1e-7 * length:
        raise ValueError(f"has {length} rows at {rate:g} Hz, but its times span {span_s:g} s")
    stated = re.findall(r"[\d.]+", fields.get("sweepstarttimesms", ""))
    known = itertools.chain((number_or_nan(ms) / 1000 for ms in stated), itertools.repeat(None))
    sweeps = list(itertools.islice(known, len(labels) // count))
    starts_s, joins = in_turn(sweeps, [length / rate] * len(sweeps), rate, notices)
    traces = [
        Trace(
            Offered(labels[signal], titles[1 + signal][1], rate),
            [
                Stretch(at, length, values)
                for at, values in zip(starts_s, columns[signal::count], strict=True)
            ],
        )
        for signal in range(count)
    ]
    return open_traces(traces, reading, notices, joins)
