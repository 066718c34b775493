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
    """Trouble in a window. FLAT, GAP and LEAD_OFF leave it without values.

    Notes
    -----
    Test for one with ``Flag.GAP in window.flags``. docs/proof.md says when each is set.
    """

    FLAT = 1 << lib.CX_FLAG_FLAT
    CLIPPED = 1 << lib.CX_FLAG_CLIPPED
    GAP = 1 << lib.CX_FLAG_GAP
    ARTEFACT = 1 << lib.CX_FLAG_ARTEFACT
    LEAD_OFF = 1 << lib.CX_FLAG_LEAD_OFF
    SETTLING = 1 << lib.CX_FLAG_SETTLING
    UNDEFINED = 1 << lib.CX_FLAG_UNDEFINED

    @property
    def words(self) -> list[str]:
        """The names of the flags that are set, in lower case."""
        return [str(flag.name).lower().replace("_", " ") for flag in Flag if flag in self]


BROKEN = Flag.GAP | Flag.LEAD_OFF  # the window lacks samples
NO_SIGNAL = BROKEN | Flag.FLAT  # it has nothing to measure


@dataclass(frozen=True, kw_only=True, eq=False)
class Samples:
    """Raw samples that follow on from one another.

    Attributes
    ----------
    index : int
        Of the first, counted from the start of the stream.
    device_time_us : int
        The device's own clock, in µs.
    counts : ndarray of int
        Channels × samples, as the ADC gave them.
    lead_off : tuple of bool
        For each channel, whether its lead is loose.
    channels : tuple of Channel
    """

    index: int
    device_time_us: int
    counts: Counts
    lead_off: tuple[bool, ...]
    channels: tuple[Channel, ...]

    @property
    def end(self) -> int:
        """The index just after the last sample."""
        return self.index + int(self.counts.shape[1])

    @property
    def data(self) -> NDArray[np.float64]:
        """In µV, where the unit is known."""
        return to_values(self.counts, self.channels)


@dataclass(frozen=True, kw_only=True)
class Gap:
    """Samples that are missing.

    Attributes
    ----------
    index : int
        Of the first that is missing.
    length : int
        In samples. After a reset, it is the host's estimate.
    cause : str
        "device" if the device never had them, "link" if they were lost on the way, "reset" if the
        device began again, or "consumer" if your code fell too far behind.
    """

    index: int
    length: int
    cause: str

    @property
    def end(self) -> int:
        """The index just after the last missing sample."""
        return self.index + self.length


@dataclass(frozen=True, kw_only=True)
class Window:
    """One channel's measures over one window.

    Attributes
    ----------
    channel : int
        Its place in `Stream.channels`, from 0.
    label : str
    index : int
        Of its first sample.
    start_s : float
        The same moment, in seconds from the start of the stream.
    flags : Flag
    values : mapping of str to float
        By the measure's name. One that has no value is NaN.
    length : int
        In samples.
    grid : int
        Its place in `Stream.grids`, of which most streams have one.
    `state` is the name of the class that the measure "state" gives by its number, or None.
    """

    channel: int
    label: str
    index: int
    start_s: float
    flags: Flag
    values: Mapping[str, float]
    length: int = field(default=0, compare=False)
    grid: int = 0
    state: str | None = None
    _numbers: Mapping[int, int] = field(default_factory=dict, repr=False, compare=False)  # by bit

    @property
    def end(self) -> int:
        """The index just after the last sample."""
        return self.index + self.length

    @property
    def lz(self) -> float:
        """Lempel-Ziv complexity, which is near 1 for noise; or NaN."""
        return self.values.get("lz", math.nan)

    @property
    def higuchi(self) -> float:
        """Higuchi's dimension, from about 1 for a smooth signal to 2 for noise; or NaN."""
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
    """A moment that was marked by `Device.mark`, or by the device's pin.

    Attributes
    ----------
    index : int
        Of the sample that was taken then.
    text : str
        It is "pin" for the pin's.
    """

    index: int
    text: str


@dataclass(frozen=True, kw_only=True)
class Trigger:
    """A rule moved the trigger pin.

    Attributes
    ----------
    index : int
        The window that moved it ends just before this sample.
    level : bool
        Whether the pin is now high.
    """

    index: int
    level: bool


@dataclass(frozen=True, kw_only=True)
class Seizure:
    """The detector raised its alarm, or ended it.

    Attributes
    ----------
    index : int
        The window that decided it ends just before this sample.
    ongoing : bool
        True when the alarm is raised, and False when it ends.
    onset, end : int
        The indices between which the signal was abnormal. `end` is final once it is not `ongoing`.
    """

    index: int
    ongoing: bool
    onset: int
    end: int


class SeizureSpan(NamedTuple):
    onset: int
    end: int
    alarm: int | None  # None if its beginning was not seen


def seizure_spans(events: Iterable[Seizure | Gap], last: int) -> list[SeizureSpan]:
    """One for each seizure. One whose end never came lasts until a reset, the next, or `last`."""
    spans: list[SeizureSpan] = []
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
            spans.append(SeizureSpan(event.onset, end, alarm))
    return spans


Event = Samples | Gap | Window | Marker | Trigger | Seizure
