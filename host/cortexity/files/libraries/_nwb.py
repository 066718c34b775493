"""Neurodata Without Borders, through pynwb."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._kinds import EEG, kind_of, names_the_brain
from cortexity.files._moments import moment
from cortexity.files._names import distinct
from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stamped, Stretch, Trace, open_traces, part_of, rows_of
from cortexity.files.libraries._loading import blaming_the_file, loading, pick

_MOST_TIMESTAMPS = 2**27


def _is_signal(series: Any) -> bool:
    data = series.data
    is_numbers = hasattr(data, "dtype") and data.dtype.kind in "iuf" and data.ndim in (1, 2)
    return is_numbers and data.size > 0 and series.neurodata_type != "SpikeEventSeries"


def _likeness_to_eeg(series: Any) -> tuple[bool, ...]:
    is_electrical = series.neurodata_type == "ElectricalSeries"
    is_named = names_the_brain(f"{series.name} {series.parent.name}")
    return kind_of(series.name) == EEG, is_named, is_electrical


def _labels(series: Any, count: int) -> list[str]:
    if region := getattr(series, "electrodes", None):
        table, rows = region.table, region.data[:]
        column = next((c for c in ("label", "channel_name") if c in table.colnames), None)
        if len(rows) == count:
            return [str(table[column][r]) if column else f"electrode {table.id[r]}" for r in rows]
    return [series.name] if count == 1 else [f"{series.name} {n + 1}" for n in range(count)]


def _annotations(file: Any, onset_s: Callable[[float], float]) -> Iterator[Annotation]:
    for name, table in file.intervals.items():
        column = next((c for c in ("label", "tags", "stage") if c in table.colnames), None)
        for row in range(len(table)):
            first, end = (onset_s(float(table[c][row])) for c in ("start_time", "stop_time"))
            text = " ".join(map(str, np.atleast_1d(table[column][row]))) if column else ""
            text = f"BAD {text or name}" if name == "invalid_times" else text or name
            yield Annotation(first, 0.0 if math.isnan(end) else end - first, text)
    for series in file.objects.values():
        if getattr(series, "neurodata_type", "") == "AnnotationSeries":
            for time, text in zip(series.timestamps[:], series.data[:], strict=True):
                yield Annotation(onset_s(float(time)), 0.0, str(text))


def _traces(
    series: Any, reading: Reading, notices: list[str]
) -> tuple[list[Trace], Stamped | None]:
    import h5py

    name, address, shape = series.data.file.filename, series.data.name, series.data.shape
    count = math.prod(shape[1:])

    def slicer(first: int, end: int) -> NDArray[Any]:
        with blaming_the_file("h5py"), h5py.File(name, "r") as file:
            return np.asarray(file[address][first:end]).reshape(-1, count).T

    stamped = None
    if series.rate is None:
        if shape[0] > _MOST_TIMESTAMPS:
            raise ValueError(
                f"it has a time for each of {shape[0]} samples, over {_MOST_TIMESTAMPS}"
            )
        stamped = Stamped(np.asarray(series.timestamps[:], float), reading.rate, notices)
    own_scales = getattr(series, "channel_conversion", None)
    scales = float(series.conversion) * (np.ones(count) if own_scales is None else own_scales[:])
    rate, traces = stamped.rate if stamped else float(series.rate), []
    for label, row, scale in zip(
        _labels(series, count), rows_of(slicer, count), scales, strict=True
    ):
        values = part_of(row, 0, scale, float(series.offset))
        whole = Stretch(float(series.starting_time or 0), shape[0], values)
        stretches = stamped.stretches(values) if stamped else [whole]
        traces.append(Trace(Offered(label, series.unit, rate, series.name), stretches))
    return traces, stamped


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    with loading("pynwb", notices):
        import pynwb

        reader = pynwb.NWBHDF5IO(path, "r", load_namespaces=True)
    with reader:
        with loading("pynwb", notices):
            file = reader.read()
            found = [s for s in file.objects.values() if isinstance(s, pynwb.TimeSeries)]
            signals = sorted(filter(_is_signal, found), key=lambda series: series.name)
        signals.sort(key=_likeness_to_eeg, reverse=True)
        names = distinct([series.name for series in signals])
        series = pick("series", dict(zip(names, signals, strict=True)), reading.variable, notices)
        with loading("pynwb", notices):
            traces, stamped = _traces(series, reading, notices)
            zero_s = float(series.timestamps[0]) if stamped else 0.0
            annotations = list(_annotations(file, stamped.onset_s if stamped else float))
    start = moment(file.timestamps_reference_time, zero_s)
    return open_traces(traces, reading, notices, annotations, start)
