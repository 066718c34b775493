"""Axon, Spike2, Intan, Open Ephys, TDT, Plexon, Blackrock and others, through Neo."""

import functools
import re
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel
from cortexity.files._moments import local
from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, in_turn, open_traces, part_of, rows_of
from cortexity.files._units import decoded
from cortexity.files.libraries._loading import blaming_the_file, loading, pick

_AUXILIARY = re.compile(r"aux|adc|dac|digital|supply|stim|dc amp", re.IGNORECASE)
_YEAR_S = 365 * 86400
_FILLING = -(2**15)  # what Neo is to put in the gaps of Open Ephys
_PLEXON_BITS = 202  # where its header has those of spikes, and then those of continuous signals


def _reader(path: Path) -> Any:
    from neo import rawio

    file, folder = str(path), str(path.parent)
    match path.suffix.lower():
        case ".smr":
            return rawio.Spike2RawIO(file, try_signal_grouping=False)
        case ".rhd" | ".rhs":
            return rawio.IntanRawIO(file)
        case ".oebin":
            return rawio.OpenEphysBinaryRawIO(folder)
        case ".continuous":
            return rawio.OpenEphysRawIO(folder, fill_gap_value=_FILLING)
        case ".tsq":
            return rawio.TdtRawIO(file)
        case ".plx":
            return rawio.PlexonRawIO(file, progress_bar=False)
        case ".ncs":
            return rawio.NeuralynxRawIO(folder, gap_tolerance_ms=1)
        case ".trc":
            return rawio.MicromedRawIO(file)
        case ".nex":
            return rawio.NeuroExplorerRawIO(file)
        case ending if re.fullmatch(r"\.ns[1-6]", ending):
            return rawio.BlackrockRawIO(file, nsx_to_load=int(ending[-1]), gap_tolerance_ms=1)
    return rawio.AxonRawIO(file)  # the one that is known by its signature alone


def _true_unit(path: Path) -> str | None:
    """Where Neo's is wrong."""
    match path.suffix.lower():
        case ".tsq":  # it says µV, but each experiment sets its own scale
            return ""
        case ".plx":  # it scales to mV, but by the bits of the spikes
            of_spikes, own = np.fromfile(path, np.uint8, 2, offset=_PLEXON_BITS).tolist()
            return f"{2.0 ** (of_spikes - own)} mV"
    return None


def _length(reader: Any, segment: int, stream: int) -> int:
    """Asked for Plexon's very last sample, Neo gives zeros for the whole last block."""
    length = int(reader.get_signal_size(0, segment, stream))
    return length - 1 if type(reader).__name__ == "PlexonRawIO" else length


def _counts(reader: Any, segment: int, stream: int, first: int, end: int) -> NDArray[Any]:
    with blaming_the_file("neo"):
        counts = np.asarray(reader.get_analogsignal_chunk(0, segment, first, end, stream)).T
    return (
        np.where(counts == _FILLING, np.nan, counts)
        if hasattr(reader, "fill_gap_value")
        else counts
    )


def _stored_form(channel: Any) -> Channel | None:
    kind = np.dtype(channel["dtype"])
    if kind.kind not in "iu" or kind.itemsize != 2 or not channel["gain"]:
        return None
    scale, offset, ends = float(channel["gain"]), float(channel["offset"]), np.iinfo(kind)
    return Channel(
        label=str(channel["name"]), scale=scale, offset=offset, low=ends.min, high=ends.max
    )


def _traces(reader: Any, stream: int, shifts_s: list[float], unit: str | None) -> Iterator[Trace]:
    about, everything = reader.header["signal_streams"][stream], reader.header["signal_channels"]
    channels = everything[everything["stream_id"] == about["id"]]
    segments = [
        (
            float(reader.get_signal_t_start(0, segment, stream)) + shift_s,
            _length(reader, segment, stream),
            rows_of(functools.partial(_counts, reader, segment, stream), len(channels)),
        )
        for segment, shift_s in enumerate(shifts_s)
    ]
    for row, channel in enumerate(channels):
        label, scaling = str(channel["name"]).strip(), (channel["gain"], channel["offset"])
        # Open Ephys tells it in the label, and Spike2's streams are only named after theirs.
        told = label if "OpenEphys" in type(reader).__name__ else about["name"].removeprefix(label)
        is_auxiliary = _AUXILIARY.search(told)
        own_unit = str(channel["units"]).strip() if unit is None else unit
        yield Trace(
            Offered(
                label, own_unit, float(channel["sampling_rate"]), "aux" if is_auxiliary else ""
            ),
            [Stretch(at, size, part_of(rows[row], 0, *scaling)) for at, size, rows in segments],
            _stored_form(channel),
        )


def _events(reader: Any, shifts_s: list[float]) -> Iterator[Annotation]:
    for segment, shift_s in enumerate(shifts_s):
        for number, channel in enumerate(reader.header["event_channels"]):
            stamps, spans, labels = reader.get_event_timestamps(0, segment, number)
            times = reader.rescale_event_timestamp(stamps, "float64", number)
            durations = np.zeros(len(times))
            if spans is not None:
                durations = reader.rescale_epoch_duration(spans, "float64", number)
            for at, (time, duration) in enumerate(zip(times, durations, strict=True)):
                label = labels[at] if labels is not None and at < len(labels) else ""
                text = (decoded(label) if isinstance(label, bytes) else str(label)).strip(" \0")
                yield Annotation(
                    float(time) + shift_s, float(duration), text or str(channel["name"])
                )


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    with loading("neo", notices):
        reader = _reader(path)
        reader.parse_header()
    streams = {str(name): n for n, name in enumerate(reader.header["signal_streams"]["name"])}
    numbers = list(range(reader.signal_streams_count()))
    if not numbers:
        raise ValueError("holds no continuous signal")
    if reading.variable is not None:
        numbers = [pick("stream", streams, reading.variable, notices)]
    if (blocks := reader.block_count()) > 1:
        notices.append(f"only the first of {blocks} experiments is read; name another's own folder")
    with loading("neo", notices):
        segments, rate = range(reader.segment_count(0)), reader.get_signal_sampling_rate(numbers[0])
        starts_s = [float(reader.get_signal_t_start(0, s, numbers[0])) for s in segments]
        lengths_s = [reader.get_signal_size(0, s, numbers[0]) / rate for s in segments]
        placed_s, annotations = in_turn(starts_s, lengths_s, rate, notices)
        shifts_s = [placed - start for placed, start in zip(placed_s, starts_s, strict=True)]
        unit = _true_unit(path)
        traces = [trace for n in numbers for trace in _traces(reader, n, shifts_s, unit)]
    try:
        with loading("neo", notices):
            annotations += set(_events(reader, shifts_s))
    except ValueError as error:
        notices.append(f"its events {error}")
    start = reader.raw_annotations["blocks"][0].get("rec_datetime")
    if start and re.fullmatch(r"\.ns\d", path.suffix.lower()):
        # Blackrock's is in UTC, and its newer clocks count from 1970 rather than from that.
        start = local(start.replace(tzinfo=UTC)) if starts_s[0] < _YEAR_S else None
    return open_traces(traces, reading, notices, annotations, start)
