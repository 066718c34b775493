"""What counts mean, and a signal that is ready to stand in for an ADC."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cortexity.native import lib

Counts = NDArray[np.int32]
Choice = int | str | Sequence[int | str] | None


@dataclass(frozen=True, kw_only=True)
class Channel:
    """One input of an ADC. A sample's value is ``count * scale + offset``.

    Attributes
    ----------
    label : str
    scale, offset : float
        In µV if `microvolts`, and otherwise in the signal's own unit.
    microvolts : bool
        Whether the values are known to be µV.
    low, high : int
        The counts at which it clips.
    shift : int
        The filter's output comes in steps of ``2 ** shift`` counts.
    """

    label: str
    scale: float = 1.0
    offset: float = 0.0
    microvolts: bool = False
    low: int = lib.CX_MIN_COUNT
    high: int = lib.CX_MAX_COUNT
    shift: int = 0
    is_eeg: bool = True


def step_of(channel: Channel) -> float:
    """Of the filter's output, in the channel's unit."""
    return math.ldexp(abs(channel.scale), channel.shift)


def eeg_among(channels: Sequence[Channel]) -> int:
    return sum(channel.is_eeg for channel in channels)


def to_values(counts: Counts, channels: tuple[Channel, ...]) -> NDArray[np.float64]:
    scales = np.array([[channel.scale] for channel in channels], np.float64)
    values = counts * scales
    values += np.array([[channel.offset] for channel in channels], np.float64)
    return values


@dataclass(frozen=True, kw_only=True, eq=False)
class Digitised:
    """`pieces()` gives, in order, counts as channels × samples or the length of a gap."""

    pieces: Callable[[], Iterator[Counts | int]]
    length: int
    channels: tuple[Channel, ...]
    rate: float
    synthetic: bool = False
    notices: tuple[str, ...] = ()


def stretches(marks: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """(start, end) of each run of equal marks."""
    edges = (np.flatnonzero(np.diff(marks)) + 1).tolist()
    return list(zip([0, *edges], [*edges, len(marks)], strict=True)) if len(marks) else []


def names_channels(choice: Choice) -> bool:
    """Whether the user asked for channels one by one, and not for the first few or for all."""
    return not (choice is None or isinstance(choice, int | np.integer))


def choose(labels: list[str], wanted: Choice) -> list[int]:
    """Positions in `labels`, from a count, or from labels and numbers that begin at 1."""
    if wanted is None:
        return list(range(len(labels)))
    if isinstance(wanted, str) and wanted not in labels:
        wanted = [name.strip() for name in wanted.split(",") if name.strip()]
    if isinstance(wanted, int | np.integer):
        if not 1 <= wanted <= len(labels):
            raise ValueError(f"{wanted} channels were asked for, but there are 1 to {len(labels)}")
        return list(range(wanted))
    if not isinstance(wanted, Collection):
        raise ValueError(f"the channels are {wanted!r}, but must be a count, labels or numbers")
    if not len(wanted):
        raise ValueError("no channel was chosen; give a count, or labels or numbers")
    return [_find(labels, name) for name in ([wanted] if isinstance(wanted, str) else wanted)]


def _find(labels: list[str], name: int | str) -> int:
    matches = [position for position, label in enumerate(labels) if label == name]
    if len(matches) > 1:
        numbers = ", ".join(str(position + 1) for position in matches)
        raise ValueError(f"channels {numbers} are all called {name!r}; choose one by its number")
    if matches:
        return matches[0]
    if str(name).isdecimal() and 1 <= int(name) <= len(labels):
        return int(name) - 1
    known = ", ".join(map(repr, labels[: lib.CX_MAX_CHANNELS]))
    raise ValueError(f"there is no channel {name!r}; choose 1 to {len(labels)}, or from {known}")
