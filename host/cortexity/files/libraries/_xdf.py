"""XDF, as LabRecorder saves the streams of Lab Streaming Layer, through pyxdf."""

import contextlib
import dataclasses
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from cortexity.files._kinds import EEG, kind_of
from cortexity.files._names import distinct
from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stamped, Trace, open_traces, rows_of
from cortexity.files.libraries._loading import check_size, loading, pick


def _field(node: Any, *names: str) -> Any:
    """pyxdf gives each element of the XML as a list, which may be absent or empty."""
    for name in names:
        node = (node.get(name) or [""])[0] if isinstance(node, dict) else ""
    return node or ""


def _rate(stream: Any) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _is_markers(stream: Any) -> bool:
    info = stream["info"]
    is_named = "marker" in _field(info, "type").lower() and not _rate(stream)
    return _field(info, "channel_format") == "string" or is_named


def _likeness_to_eeg(stream: Any) -> tuple[bool, bool, int]:
    stated = _field(stream["info"], "type")
    return "eeg" in stated.lower(), kind_of(stated) == EEG, stream["time_series"].size


def _channels(stream: Any, rate: float) -> Iterator[Offered]:
    info = stream["info"]
    described = (_field(info, "desc", "channels") or {}).get("channel") or []
    for row in range(stream["time_series"].shape[1]):
        own = described[row] if row < len(described) else {}
        label = _field(own, "label") or _field(own, "name") or f"ch{row + 1}"
        yield Offered(label, _field(own, "unit"), rate, _field(own, "type") or _field(info, "type"))


def open_file(path: Path, reading: Reading) -> Source:
    check_size(path)
    notices: list[str] = []
    with loading("pyxdf", notices), path.open("rb") as file:
        import pyxdf

        # Its removal of jitter would smooth over any loss of under 500 samples.
        streams, header = pyxdf.load_xdf(file, dejitter_timestamps=False)
    signals = [s for s in streams if not _is_markers(s) and len(s["time_stamps"])]
    signals.sort(key=_likeness_to_eeg, reverse=True)
    names = distinct([_field(stream["info"], "name") for stream in signals])
    stream = pick("stream", dict(zip(names, signals, strict=True)), reading.variable, notices)
    stamped = Stamped(stream["time_stamps"], _rate(stream) or reading.rate, notices)
    data = np.asarray(stream["time_series"]).T
    rows = rows_of(lambda first, end: data[:, first:end], len(data))
    channels = zip(_channels(stream, stamped.rate), rows, strict=True)
    annotations = [
        Annotation(stamped.onset_s(time), 0.0, " ".join(map(str, values)))
        for markers in filter(_is_markers, streams)
        for time, values in zip(markers["time_stamps"], markers["time_series"], strict=True)
    ]
    start = None
    with contextlib.suppress(ValueError):
        start = datetime.fromisoformat(_field((header or {}).get("info"), "datetime"))
    traces = [Trace(channel, stamped.stretches(values)) for channel, values in channels]
    source = open_traces(traces, reading, notices, annotations, start)
    return dataclasses.replace(source, measured_rate=stamped.measured_rate)
