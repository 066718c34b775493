"""A recording of any length, which is read a block at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cortexity.link._channels import Channel
from cortexity.recordings._recording import Annotation, Recording

Block = NDArray[np.float64]
_BLOCK_VALUES = 2**18


def block_length(channels: int) -> int:
    return max(_BLOCK_VALUES // max(channels, 1), 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Source:
    """The fields are those of `Recording`. `samples` counts gaps too.

    Each call of `blocks()` begins anew, and yields consecutive arrays of channels × n with NaN in
    gaps. They differ in length, and are the caller's to change.
    """

    rate: float
    channels: list[str]
    units: list[str]
    samples: int
    blocks: Callable[[], Iterator[Block]] = field(repr=False)
    annotations: list[Annotation] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    measured_rate: float | None = None
    synthetic: bool = False
    stored_as: tuple[Channel, ...] = field(default=(), repr=False)

    @property
    def limits(self) -> list[tuple[float, float] | None]:
        """For each channel, the values at which it clips, if the file tells."""
        if not self.stored_as:
            return [None] * len(self.channels)
        ends = [[end * c.scale + c.offset for end in (c.low, c.high)] for c in self.stored_as]
        return [(min(pair), max(pair)) for pair in ends]

    @property
    def steps(self) -> list[float | None]:
        """For each channel, the size of one count, if the file tells."""
        if not self.stored_as:
            return [None] * len(self.channels)
        return [abs(channel.scale) for channel in self.stored_as]


def source_of(recording: Recording) -> Source:
    data, length = recording.data, block_length(len(recording.channels))
    return Source(
        rate=recording.rate,
        channels=recording.channels,
        units=recording.units,
        samples=data.shape[1],
        blocks=lambda: (data[:, at : at + length].copy() for at in range(0, data.shape[1], length)),
        annotations=recording.annotations,
        notices=list(recording.notices),
        measured_rate=recording.measured_rate,
        synthetic=recording.synthetic,
        stored_as=recording._stored_as,
    )
