import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

TimeSource = Callable[[], float]


@dataclass(kw_only=True)
class Faults:
    """Numbers count a chip's conversions from 0."""

    absent: bool = False
    wrong_id: bool = False
    blank_ids: int = 0  # so many readings of the ID give 0, as while the supplies settle
    most_command_hz: float = math.inf  # commands at a faster clock are lost
    never_repeats: bool = False  # zeros follow the frame, whatever was set
    silent_from: int | None = None  # no conversion ends from this one on
    missed: Collection[int] = ()  # their data-ready does not reach the processor
    slips: Mapping[int, int] = field(default_factory=dict)  # a clock too many, at this bit
    reset_at: int | None = None

    def is_silent(self, conversion: int) -> bool:
        return self.absent or (self.silent_from is not None and conversion >= self.silent_from)
