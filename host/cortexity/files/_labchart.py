"""LabChart records in blocks, and exports them as text or for MATLAB. This puts them together."""

from datetime import datetime
from typing import NamedTuple

from cortexity.files._names import distinct
from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, Values, in_turn, open_traces, part_of
from cortexity.files._units import microvolts_per


class BlockChannel(NamedTuple):
    label: str
    unit: str
    rate: float
    length: int
    values: Values


class LabChartBlock(NamedTuple):
    start: datetime | None
    channels: list[BlockChannel]
    comments: list[tuple[float, str]]  # each after its seconds into the block


def open_blocks(blocks: list[LabChartBlock], reading: Reading, notices: list[str]) -> Source:
    """A channel whose rate or quantity changes between blocks becomes two."""
    blocks = [block for block in blocks if any(channel.length for channel in block.channels)]
    if not blocks:
        raise ValueError("holds no samples")
    start = blocks[0].start
    starts_s = [(b.start - start).total_seconds() if b.start and start else None for b in blocks]
    filled = [[channel for channel in block.channels if channel.length] for block in blocks]
    lengths_s = [max(channel.length / channel.rate for channel in own) for own in filled]
    slowest = min(channel.rate for own in filled for channel in own)
    placed_s, annotations = in_turn(starts_s, lengths_s, slowest, notices)
    traces: dict[tuple[str, str, float], Trace] = {}
    for block, start_s in zip(blocks, placed_s, strict=True):
        labels = distinct([channel.label for channel in block.channels])
        for label, (_, unit, rate, length, values) in zip(labels, block.channels, strict=True):
            if length:
                scale = microvolts_per(unit)
                unit = "uV" if scale else unit
                key = label.casefold(), unit.casefold(), rate
                trace = traces.setdefault(key, Trace(Offered(label, unit, rate), []))
                trace.stretches.append(Stretch(start_s, length, part_of(values, 0, scale or 1)))
        # On the block's own grid of samples, which is moved to the nearest place on the first's.
        on_grid_s = round(start_s * slowest) / slowest
        annotations += [Annotation(on_grid_s + at, 0.0, text) for at, text in block.comments]
    return open_traces(list(traces.values()), reading, notices, annotations, start)
