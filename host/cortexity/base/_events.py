"""What a stream delivers. An index counts samples from the start of the stream."""

import enum
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Counts, to_values
from cortexity.native import lib


class Flag(enum.IntFlag):
    """Trouble in a window. FLAT, GAP and LEAD_OFF leave it without values."""

    FLAT = 1 << lib.CX_FLAG_FLAT
    CLIPPED = 1 << lib.CX_FLAG_CLIPPED
    GAP = 1 << lib.CX_FLAG_GAP
    ARTEFACT = 1 << lib.CX_FLAG_ARTEFACT
    LEAD_OFF = 1 << lib.CX_FLAG_LEAD_OFF
    SETTLING = 1 << lib.CX_FLAG_SETTLING
    UNDEFINED = 1 << lib.CX_FLAG_UNDEFINED

    @property
    def words(self) -> list[str]:
        return [str(flag.name).lower().replace("_", " ") for flag in Flag if flag in self]


BROKEN = Flag.GAP | Flag.LEAD_OFF  # the window lacks samples
NO_SIGNAL = BROKEN | Flag.FLAT  # it has nothing to measure


@dataclass(frozen=True, kw_only=True, eq=False)
class Samples:
    """Raw samples that follow on from one another, as channels × samples."""

    index: int
    device_time_us: int
    counts: Counts
    lead_off: tuple[bool, ...]
    channels: tuple[Channel, ...]

    @property
    def end(self) -> int:
        return self.index + int(self.counts.shape[1])

    @property
    def data(self) -> NDArray[np.float64]:
        """In µV, where the unit is known."""
        return to_values(self.counts, self.channels)


@dataclass(frozen=True, kw_only=True)
class Gap:
    """Samples that are missing: the "device" never had them, or the "link" lost them.

    After a "reset" of the device, the length is the host's estimate.
    """

    index: int
    length: int
    cause: str

    @property
    def end(self) -> int:
        return self.index + self.length


@dataclass(frozen=True, kw_only=True)
class Window:
    """One channel's measures over one window, by name. A measure that has no value is NaN.

    `length` is in samples. `grid` is its place in `Stream.grids`, of which most streams have one.
    """

    channel: int
    label: str
    index: int
    start_s: float
    flags: Flag
    values: Mapping[str, float]
    length: int = field(default=0, compare=False)
    grid: int = 0
    _numbers: Mapping[int, int] = field(default_factory=dict, repr=False, compare=False)  # by bit

    @property
    def end(self) -> int:
        return self.index + self.length

    @property
    def lz(self) -> float:
        return self.values.get("lz", math.nan)

    @property
    def higuchi(self) -> float:
        return self.values.get("higuchi", math.nan)


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    """What only the proof reads. It holds just before the sample at `index`."""

    index: int


@dataclass(frozen=True, kw_only=True)
class Break(Checkpoint):
    """Frames were lost here, or the device was `reset` and began again."""

    reset: bool = False


@dataclass(frozen=True, kw_only=True)
class SavedState(Checkpoint):
    """What a measure or the rules keep. A `channel` past the last stands for them all."""

    bit: int
    channel: int
    saved: bytes


@dataclass(frozen=True, kw_only=True)
class FilterState(Checkpoint):
    channel: int
    baseline: int
    history: tuple[int, ...]
    started: bool
    previous: int
    run: int
    age: int


@dataclass(frozen=True, kw_only=True)
class Marker:
    """A moment that was marked by `Device.mark`, or by the device's pin, with the text "pin"."""

    index: int
    text: str


@dataclass(frozen=True, kw_only=True)
class Trigger:
    """A rule moved the trigger pin, on the window whose last sample is just before `index`."""

    index: int
    level: bool


@dataclass(frozen=True, kw_only=True)
class Seizure:
    """The detector raised its alarm, or ended it, on the window that ends just before `index`.

    The signal has been raised from `onset` until `end`, which is final once it is not `ongoing`.
    """

    index: int
    ongoing: bool
    onset: int
    end: int


class Span(NamedTuple):
    onset: int
    end: int
    alarm: int | None  # None if its beginning was not seen


def seizure_spans(events: Iterable[Seizure | Gap], last: int) -> list[Span]:
    """One for each seizure. One whose end never came lasts until a reset, the next, or `last`."""
    spans: list[Span] = []
    is_open = False
    for event in events:
        if isinstance(event, Gap) and event.cause != "reset":
            continue
        alarm = None
        if is_open and isinstance(event, Seizure) and event.onset == spans[-1].onset:
            alarm = spans.pop().alarm
        elif is_open:
            spans[-1] = spans[-1]._replace(end=getattr(event, "onset", event.index))
        is_open = isinstance(event, Seizure) and event.ongoing
        if isinstance(event, Seizure):
            end, alarm = (last, event.index) if event.ongoing else (event.end, alarm)
            spans.append(Span(event.onset, end, alarm))
    return spans


Event = Samples | Gap | Window | Marker | Trigger | Seizure
