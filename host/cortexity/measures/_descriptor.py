"""What the host must know of a measure that a device takes. Each has a module in on_device/."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, step_of
from cortexity.base._events import Flag
from cortexity.native import lib
from cortexity.reference._arguments import Floats

Q16: int = 1 << lib.CX_Q16_BITS
SUPPLIED = ("rate", "hop", "microvolts", "seed")  # by an analysis, to a function that names them
_BEYOND_ALL = 1000  # octaves

# Takes one channel's windows in turn: their samples, their flags, and whether any sample clipped.
Feed = Callable[[Floats, NDArray[Any], NDArray[np.bool_]], Floats]


def options_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The keyword-only parameters that are the user's to set, with their defaults."""
    return {
        name: parameter.default
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in (*SUPPLIED, "workers")
    }


@dataclass(frozen=True)
class Value:
    """One number that a measure gives for each window, and what it stands for on the wire."""

    name: str
    bit: int
    title: str = ""  # empty if it serves only the proof
    short_title: str = ""  # for terminals, if it differs
    steps: int = Q16  # that make 1
    power: int = 0  # of the signal's unit. With one, the wire has log2 of the filter's steps
    limits: tuple[float, float] | None = None  # that plots show, if it has fixed ones
    decimals: int = 3
    tally: str = "other"  # the report counts its errors as "{tally}_mismatches"

    def unit(self, of_signal: str) -> str:
        return ("", of_signal, f"{of_signal}²")[self.power]

    def value(self, number: int, channel: Channel) -> float:
        if number == lib.CX_NO_VALUE:
            return math.nan
        if not self.power:
            return number / self.steps
        octaves = min(max(number / self.steps, -_BEYOND_ALL), _BEYOND_ALL)
        return math.prod([2.0**octaves, *[step_of(channel)] * self.power])

    def number(self, value: float, channel: Channel) -> int:
        if self.power:
            known = 0 < value < math.inf and 0 < step_of(channel) < math.inf
            in_steps = (
                math.log2(value) - self.power * math.log2(step_of(channel)) if known else None
            )
            value = -_BEYOND_ALL if in_steps is None else in_steps
        return round(value * self.steps)


class Request(NamedTuple):
    """A measure as a user asked for it, of a device or of a file."""

    options: Mapping[str, Any]
    rate: float
    window: int
    hop: int
    highpass: float
    notch: float
    all_microvolts: bool


class Setup(NamedTuple):
    """A measure on one channel, as START gave it to the device."""

    rate: float
    window: int
    hop: int
    channel: Channel
    number: int  # of the channel
    fields: Mapping[str, Any]  # those of START's head and options, by name
    block: bytes  # that the measure packed; empty if there is none


@dataclass
class Seen:
    """One channel's window as the proof sees it. A twin adds Flag.UNDEFINED as its C does."""

    samples: NDArray[np.int64]  # filtered as on the device
    unrounded: Floats  # filtered in float64; empty where the whole chain is not wanted
    flags: Flag
    clipped: bool  # any sample, even if too few for the flag
    reported: Mapping[str, float]  # by the device
    expected: dict[str, float] = field(default_factory=dict)  # of the measures before this one
    follows: bool = True  # whether the twin saw the window before, or the stream has just begun


class Expected(NamedTuple):
    value: float
    tolerance: float = 0.0
    unrounded: float = math.nan  # the value of a whole chain in float64, where that is of interest
    loose: bool = False  # whether missed windows leave the tolerance too wide to prove much


class Twin(ABC):
    """Works out in numpy what one channel's measure should give, window by window."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @abstractmethod
    def expect(self, seen: Seen) -> dict[str, Expected]:
        """By name. The device must have no value for a name that is left out."""

    def skip(self, seen: Seen) -> None:
        """In place of `expect`, for a window without a signal."""
        return

    @property
    def is_lost(self) -> bool:
        """Whether it has missed windows, and waits for `resume`."""
        return False

    def resume(self, saved: bytes) -> bool:
        """Takes over what the C's `save` wrote, after missed windows. Tells whether it could."""
        return False


@dataclass(frozen=True, kw_only=True)
class Measure:
    """`function` is what `analyze` runs, and its keyword-only parameters are the options.

    `function(windows, **options)` gives a value a window, or a row of them. If it `remembers`,
    `function(**options)` gives a `Feed` for one channel.
    """

    name: str
    values: Sequence[Value]
    twin: type[Twin]
    function: Callable[..., Any]
    undefined: str = "never"  # when it has no value in a window that has a signal
    remembers: bool = False
    only_eeg: bool = False  # whether channels of other kinds get no value
    rank: int = 100  # views show the lowest first
    needs: Sequence[str] = ()  # other measures, which the device takes on the same windows
    clip_tolerance: float = 0.0  # that a stream or an analysis with it has by default
    keeps_window: bool = False  # whether it stays on the preset's windows beside a detector
    settings: Mapping[str, str] = field(default_factory=dict)  # by option, its field of Settings

    # Raises ValueError if it cannot be had, and gives notices if it may mislead.
    check: Callable[[Request], Iterable[str]] = lambda request: ()
    # The window and hop that it must have, if any.
    grid: Callable[[Request], tuple[int, int] | None] = lambda request: None
    # Its tagged block of START, if any.
    pack: Callable[[Request, Sequence[Channel]], bytes] = lambda request, channels: b""
    # If a device that does not take the block can do without: what the user is told of that device.
    without_block: str = ""
    # Its fields among START's options. Those are full, so a new measure packs a block instead.
    fields: Callable[[Request, Sequence[Channel]], dict[str, Any]] = lambda request, channels: {}

    @property
    def mask(self) -> int:
        return sum(1 << value.bit for value in self.values)

    @property
    def tag(self) -> int:
        return min(value.bit for value in self.values)
