"""A device's measures, and what their numbers on the wire stand for."""

import math
from typing import NamedTuple

from cortexity.base._channels import Channel, step_of
from cortexity.native import lib

Q16: int = 1 << lib.CX_Q16_BITS
_BEYOND_ALL = 1000  # octaves


class Measure(NamedTuple):
    bit: int
    steps: int = Q16  # that make 1
    power: int = 0  # of the signal's unit. With one, the wire has log2 of the filter's steps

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


MEASURES = {
    "phrases": Measure(lib.CX_MEASURE_PHRASES, 1),
    "lz": Measure(lib.CX_MEASURE_LZ),
    "higuchi": Measure(lib.CX_MEASURE_HIGUCHI),
    "checksum": Measure(lib.CX_MEASURE_CHECKSUM, 1),
    "permutation_entropy": Measure(lib.CX_MEASURE_PERMUTATION),
    "line_length": Measure(lib.CX_MEASURE_LINE_LENGTH, power=1),
    "variance": Measure(lib.CX_MEASURE_VARIANCE, power=2),
    "suppression": Measure(lib.CX_MEASURE_SUPPRESSION),
    "depth": Measure(lib.CX_MEASURE_DEPTH),
}
_FOR_THE_PROOF = ("phrases", "checksum")
CHOICES = [name for name in MEASURES if name not in _FOR_THE_PROOF]
FIXED_RANGES = {"depth": (0.0, 100.0), "suppression": (0.0, 1.0)}
DETECTOR_MEASURES = ("line_length", "variance", "permutation_entropy")


def measure_names(mask: int) -> list[str]:
    return [name for name, measure in MEASURES.items() if mask >> measure.bit & 1]
