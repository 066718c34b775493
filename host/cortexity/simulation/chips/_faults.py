from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

Clock = Callable[[], float]


@dataclass(kw_only=True)
class Faults:
    """Numbers count a chip's conversions from 0."""

    absent: bool = False
    wrong_id: bool = False
    silent_from: int | None = None  # no conversion ends from this one on
    missed: Collection[int] = ()  # their data-ready does not reach the processor
    slips: Mapping[int, int] = field(default_factory=dict)  # a clock too many, at this bit
    reset_at: int | None = None

    def is_silent(self, conversion: int) -> bool:
        return self.absent or (self.silent_from is not None and conversion >= self.silent_from)
