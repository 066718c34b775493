"""A recording of any length, which is read a block at a time."""

import copy
import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Choice, choose
from cortexity.files._recording import GAP, Annotation, Recording, blank

Block = NDArray[np.float64]
Piece = tuple[int, Block]
_BLOCK_VALUES = 2**17


class NoRateError(ValueError):
    """The file can be read once its rate is given."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The arguments of `read`."""

    rate: float | None = None
    channels: Choice = None
    variable: str | None = None


def block_length(channels: int) -> int:
    return max(_BLOCK_VALUES // max(channels, 1), 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Source:
    """The fields are those of `Recording`. `samples` counts gaps too.

    `pieces()` yields what the file stores, in order, each block after the number of its first
    sample. It leaps over the gaps that `blocks()` fills.
    """

    rate: float
    channels: list[str]
    units: list[str]
    samples: int
    pieces: Callable[[], Iterator[Piece]] = field(repr=False)
    annotations: list[Annotation] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    measured_rate: float | None = None
    synthetic: bool = False
    stored_as: tuple[Channel, ...] = field(default=(), repr=False)

    def blocks(self) -> Iterator[Block]:
        """Consecutive arrays of channels × n from the start, with NaN in gaps. Each is new."""
        position = 0
        for start, block in self.pieces():
            yield from self._gap(start - position)
            position = start + block.shape[1]
            yield block
        yield from self._gap(self.samples - position)

    def _gap(self, samples: int) -> Iterator[Block]:
        length = block_length(len(self.channels))
        for left in range(samples, 0, -length):
            yield np.full((len(self.channels), min(left, length)), np.nan)

    @property
    def limits(self) -> list[tuple[float, float] | None]:
        """For each channel, the values at which it clips, if the file tells."""
        ends = [[end * c.scale + c.offset for end in (c.low, c.high)] for c in self.stored_as]
        return [(min(pair), max(pair)) for pair in ends] or [None] * len(self.channels)

    @property
    def steps(self) -> list[float | None]:
        """For each channel, the size of one count, if the file tells."""
        return [abs(channel.scale) for channel in self.stored_as] or [None] * len(self.channels)


def _facts(signal: Source | Recording) -> dict[str, Any]:
    """The fields that both kinds have."""
    names = Source.__dataclass_fields__.keys() & Recording.__dataclass_fields__.keys()
    return {name: copy.copy(getattr(signal, name)) for name in names}


def source_of(recording: Recording) -> Source:
    data, length = recording.data, block_length(len(recording.channels))
    starts = range(0, data.shape[1], length)
    return Source(
        **_facts(recording),
        samples=data.shape[1],
        pieces=lambda: ((at, data[:, at : at + length].copy()) for at in starts),
        stored_as=recording._stored_as,
    )


def chosen(source: Source, channels: Choice) -> Source:
    rows = choose(source.channels, channels)
    return dataclasses.replace(
        source,
        channels=[source.channels[row] for row in rows],
        units=[source.units[row] for row in rows],
        stored_as=tuple(source.stored_as[row] for row in rows if source.stored_as),
        pieces=lambda: ((start, block[rows]) for start, block in source.pieces()),
    )


def whole(source: Source) -> Recording:
    missing = sum(note.duration_s for note in source.annotations if note.text == GAP)
    present = source.samples - round(missing * source.rate)
    data = blank(len(source.channels), source.samples, present)
    for start, block in source.pieces():
        data[:, start : start + block.shape[1]] = block
    return Recording(**_facts(source), data=data, _stored_as=source.stored_as)


def blank_out(block: Block, start: int, spans: NDArray[np.int64]) -> None:
    """Puts NaN where a block that begins at `start` meets any (first, end) of `spans`."""
    for first, end in spans[(spans[:, 1] > start) & (spans[:, 0] < start + block.shape[1])]:
        block[:, max(first - start, 0) : end - start] = np.nan
