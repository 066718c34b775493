"""A recording of any length, which is read a block at a time."""

import copy
import dataclasses
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Choice, choose
from cortexity.base._telling import progress
from cortexity.files._kinds import KindChoice, kind_of
from cortexity.files._recording import GAP, Annotation, Recording, blank
from cortexity.files._units import MICROVOLT, microvolts_per

Block = NDArray[np.float64]
Piece = tuple[int, Block]
_BLOCK_VALUES = 2**17


class NoRateError(ValueError):
    """The file can be read once its rate is given."""


class ReadOptions(TypedDict, total=False):
    """Those arguments of `read` that every function which opens a file passes on."""

    kinds: KindChoice
    unit: str | None
    resample: float | None


FILE_OPTIONS = ("variable", *ReadOptions.__annotations__)  # they mean nothing to a device


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The arguments of `read`."""

    rate: float | None = None
    channels: Choice = None
    variable: str | None = None
    kinds: KindChoice = None
    unit: str | None = None
    resample: float | None = None

    @property
    def labels(self) -> list[str]:
        """Those among the chosen channels."""
        chosen = self.channels.split(",") if isinstance(self.channels, str) else self.channels
        return [str(name).strip() for name in chosen] if isinstance(chosen, Collection) else []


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
    kinds: list[str] = field(default_factory=list)
    start: datetime | None = None
    format: str = ""
    prefilters: list[str] = field(default_factory=list)  # for each channel, if the file tells
    annotations: list[Annotation] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    measured_rate: float | None = None
    synthetic: bool = False
    stored_as: tuple[Channel, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        kinds = self.kinds or map(kind_of, self.channels, self.units)
        object.__setattr__(self, "kinds", list(kinds))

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
        kinds=[source.kinds[row] for row in rows],
        prefilters=[source.prefilters[row] for row in rows if source.prefilters],
        stored_as=tuple(source.stored_as[row] for row in rows if source.stored_as),
        pieces=lambda: ((start, block[rows]) for start, block in source.pieces()),
    )


def chosen_once(source: Source, channels: Choice) -> Source:
    """As `chosen`, but a channel that is named twice counts once."""
    rows = dict.fromkeys(choose(source.channels, channels))
    return chosen(source, [source.channels[row] for row in rows])


def in_microvolts(source: Source) -> Source:
    """Wherever the unit is a voltage."""
    factors = list(map(microvolts_per, source.units))
    units = [MICROVOLT if f else unit for f, unit in zip(factors, source.units, strict=True)]
    forms = tuple(
        dataclasses.replace(form, scale=form.scale * f, offset=form.offset * f, microvolts=True)
        if f
        else form
        for form, f in zip(source.stored_as, factors, strict=False)
    )
    column = np.array([[factor or 1.0] for factor in factors])

    def scaled() -> Iterator[Piece]:
        return ((start, block * column) for start, block in source.pieces())

    pieces = source.pieces if (column == 1).all() else scaled
    return dataclasses.replace(source, units=units, stored_as=forms, pieces=pieces)


def whole(source: Source) -> Recording:
    missing = sum(note.duration_s for note in source.annotations if note.text == GAP)
    present = source.samples - round(missing * source.rate)
    data = blank(len(source.channels), source.samples, present)
    for start, block in source.pieces():
        data[:, start : start + block.shape[1]] = block
        progress((start + block.shape[1]) / source.samples)
    return Recording(**_facts(source), data=data, _stored_as=source.stored_as)


def blank_out(block: Block, start: int, spans: NDArray[np.int64]) -> None:
    """Puts NaN where a block that begins at `start` meets any (first, end) of `spans`."""
    for first, end in spans[(spans[:, 1] > start) & (spans[:, 0] < start + block.shape[1])]:
        block[:, max(first - start, 0) : end - start] = np.nan
