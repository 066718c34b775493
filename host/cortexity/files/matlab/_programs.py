"""The .mat files that LabChart and Spike2 export, whose variables say what they hold."""

import dataclasses
import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._labchart import BlockChannel, LabChartBlock, open_blocks
from cortexity.files._moments import moment
from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, Values, open_traces, part_of
from cortexity.files._units import rate_of
from cortexity.files.matlab._file import Array, Variables

_DAY_1970 = 719529  # as MATLAB counts days


def _numbers(variables: Variables, name: str, absent: float = math.nan) -> NDArray[np.float64]:
    if not isinstance(array := variables.get(name), Array):
        return np.array([absent])
    return np.atleast_1d(array.cut((slice(None),) * len(array.shape))).astype(np.float64)


def _texts(variables: Variables, name: str) -> list[str]:
    return texts if isinstance(texts := variables.get(name), list) else []


def _text(texts: list[str], number: float) -> str:
    """MATLAB numbers them from 1."""
    return texts[int(number) - 1] if 1 <= number <= len(texts) else ""


def _vector(variables: Variables, name: str, *row: int) -> Values:
    if not isinstance(array := variables.get(name), Array) or len(array.shape) != 1 + len(row):
        raise ValueError(f"has no samples in {name}")
    rows = tuple(slice(r, r + 1) for r in row)
    return lambda first, end: array.cut((*rows, slice(first, end))).ravel()


def _from_day(day: float) -> datetime | None:
    return moment(datetime(1970, 1, 1), round((day - _DAY_1970) * 86400, 4))


def _labchart_blocks(variables: Variables) -> Iterator[LabChartBlock]:
    """All samples lie in one vector, and tables of channels × blocks say where and how."""
    titles, data = _texts(variables, "titles"), _vector(variables, "data")
    firsts = _numbers(variables, "datastart")
    firsts = firsts.reshape(len(titles) or len(firsts), -1)

    def table(name: str, absent: float = math.nan) -> NDArray[np.float64]:
        values = _numbers(variables, name, absent)
        return values.reshape(firsts.shape) if values.size > 1 else np.full(firsts.shape, values[0])

    lasts, rates, units = table("dataend"), table("samplerate"), table("unittextmap", 0)
    scales, offsets = table("scaleunits", 1), table("scaleoffset", 0)  # of 16-bit exports
    days, ticks = (
        np.resize(_numbers(variables, n), firsts.shape[1]) for n in ("blocktimes", "tickrate")
    )
    comments = _numbers(variables, "com")
    comments = comments.reshape(-1, 5) if comments.size % 5 == 0 else np.zeros((0, 5))
    for block in range(firsts.shape[1]):
        channels = []
        for row in range(len(firsts)):
            at, first = (row, block), int(firsts[row, block])
            values = part_of(data, first - 1, scales[at], offsets[at] * scales[at])
            length = int(lasts[at]) - first + 1 if first > 0 and rates[at] > 0 else 0
            unit = _text(_texts(variables, "unittext"), units[at])
            channels.append(BlockChannel(_text(titles, row + 1), unit, rates[at], length, values))
        notes = [
            (tick / ticks[block], _text(_texts(variables, "comtext"), text))
            for _, number, tick, _, text in comments
            if number == block + 1
        ]
        yield LabChartBlock(_from_day(days[block]), channels, notes)


def _old_labchart_blocks(variables: Variables) -> Iterator[LabChartBlock]:
    """Before version 7.2, each block has variables of its own."""
    numbers = sorted(int(name[10:]) for name in variables if re.fullmatch(r"data_block\d+", name))
    for own in (f"_block{number}" for number in numbers):
        titles, units = (_texts(variables, name + own) for name in ("titles", "units"))
        times = _numbers(variables, f"ticktimes{own}")
        rate = (
            float(f"{(len(times) - 1) / (times[-1] - times[0]):.9g}") if times[-1] > times[0] else 0
        )
        if not rate:
            raise ValueError(f"has no rising times in ticktimes{own}")
        channels = [
            BlockChannel(
                title,
                _text(units, row + 1),
                rate,
                len(times),
                _vector(variables, f"data{own}", *([row] if titles[1:] else [])),
            )
            for row, title in enumerate(titles)
        ]
        ticks = _numbers(variables, f"comtick{own}") / rate
        yield LabChartBlock(
            None, channels, list(zip(ticks, _texts(variables, f"comtext{own}"), strict=False))
        )


def _spike2(variables: Variables, reading: Reading, notices: list[str]) -> Source:
    """A struct for each channel: a waveform has an interval and values, and events have times."""
    traces: list[Trace] = []
    annotations: list[Annotation] = []
    for struct in (name[:-6] for name in variables if name.endswith(".title")):
        title = _text(_texts(variables, f"{struct}.title"), 1) or struct
        interval, start_s, scale, offset = (
            float(_numbers(variables, f"{struct}.{name}", absent)[0])
            for name, absent in (("interval", 0), ("start", 0), ("scale", 1), ("offset", 0))
        )
        array: Any = variables.get(f"{struct}.values")
        if interval > 0 and isinstance(array, Array) and len(array.shape) == 1:
            values = _vector(variables, f"{struct}.values")
            if values(0, 1).dtype.kind == "i":  # floats have been scaled already
                values = part_of(values, 0, scale, offset)
            unit = _text(_texts(variables, f"{struct}.units"), 1)
            offered = Offered(title, unit, rate_of(interval))
            traces.append(Trace(offered, [Stretch(start_s, array.shape[0], values)]))
        elif f"{struct}.times" in variables:
            texts = _texts(variables, f"{struct}.text")
            for number, time_s in enumerate(_numbers(variables, f"{struct}.times").tolist(), 1):
                annotations.append(
                    Annotation(time_s, 0.0, _text(texts, number).strip("\0") or title)
                )
    return open_traces(traces, reading, notices, annotations)


def open_export(variables: Variables, reading: Reading) -> Source | None:
    """None unless one of these programs wrote it."""
    if {"data", "datastart", "dataend", "samplerate"} <= variables.keys():
        name, source = "LabChart", open_blocks(list(_labchart_blocks(variables)), reading, [])
    elif {"data_block1", "ticktimes_block1", "titles_block1"} <= variables.keys():
        name, source = "LabChart", open_blocks(list(_old_labchart_blocks(variables)), reading, [])
    elif any(
        {f"{n[:-6]}.interval", f"{n[:-6]}.values"} <= variables.keys()
        for n in variables
        if n.endswith(".title")
    ):
        name, source = "Spike2", _spike2(variables, reading, [])
    else:
        return None
    return dataclasses.replace(source, format=f"MATLAB, from {name}")
