"""Biopac's AcqKnowledge files, through bioread."""

from pathlib import Path
from typing import Any

from cortexity.files._bad_spans import BOUNDARY
from cortexity.files._moments import local
from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, open_traces, part_of
from cortexity.files.libraries._loading import check_size, loading


def _trace(channel: Any) -> Trace:
    counts = channel.raw_data
    values = part_of(lambda a, b: counts[a:b], 0, channel.raw_scale_factor, channel.raw_offset)
    offered = Offered(channel.name.strip(), channel.units.strip(), channel.samples_per_second)
    return Trace(offered, [Stretch(0.0, len(counts), values)])


def open_file(path: Path, reading: Reading) -> Source:
    check_size(path)
    notices: list[str] = []
    with loading("bioread", notices):
        import bioread

        file = bioread.read_file(str(path))
        traces = list(map(_trace, file.channels))
    markers = file.event_markers or []
    annotations = [
        Annotation(marker.sample_index / file.samples_per_second, 0.0, marker.text or marker.type)
        for marker in markers
    ]
    # Each time that recording went on after a stop, AcqKnowledge left such a marker.
    appended = [marker for marker in markers if marker.type_code == "apnd"]
    annotations += [
        Annotation(marker.sample_index / file.samples_per_second, 0.0, BOUNDARY)
        for marker in appended
        if marker.sample_index
    ]
    starts = (
        local(m.date_created_utc) for m in appended if m.date_created_utc and not m.sample_index
    )
    return open_traces(traces, reading, notices, annotations, next(starts, None))
