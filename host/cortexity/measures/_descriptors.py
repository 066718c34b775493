"""The table of a device's measures: the MEASURE of each module in on_device/."""

import importlib
import pkgutil
from collections.abc import Iterable

from cortexity.measures import on_device
from cortexity.measures._descriptor import Measure, Value
from cortexity.native import lib

_FOUND: list[Measure] = [
    importlib.import_module(f"{on_device.__name__}.{module.name}").MEASURE
    for module in pkgutil.iter_modules(on_device.__path__)
]
CHECKSUM = Value("checksum", lib.CX_MEASURE_CHECKSUM, steps=1, tally="filter")

# In the order of their bits, in which each sees the flags of those before it.
MEASURES = {measure.name: measure for measure in sorted(_FOUND, key=lambda m: m.tag)}
VALUES = {
    value.name: value
    for value in sorted([CHECKSUM, *(v for m in _FOUND for v in m.values)], key=lambda v: v.bit)
}
# The values that users see, in the order of the views.
SHOWN = {
    value.name: value
    for measure in sorted(MEASURES.values(), key=lambda m: m.rank)
    for value in measure.values
    if value.title
}
CHOICES = list(MEASURES)
FIXED_RANGES = {name: value.limits for name, value in VALUES.items() if value.limits}
DETECTOR_MEASURES = ("line_length", "variance", "permutation_entropy")


def value_names(mask: int) -> list[str]:
    return [name for name, value in VALUES.items() if mask >> value.bit & 1]


def measures_in(mask: int) -> list[Measure]:
    return [measure for measure in MEASURES.values() if mask & measure.mask]


def with_needs(names: Iterable[str]) -> list[Measure]:
    wanted = {each for name in names for each in (name, *MEASURES[name].needs)}
    return [measure for name, measure in MEASURES.items() if name in wanted]


def mask_of(names: Iterable[str]) -> int:
    return 1 << CHECKSUM.bit | sum(measure.mask for measure in with_needs(names))


def clip_tolerance_of(names: Iterable[str]) -> float:
    return max((MEASURES[name].clip_tolerance for name in names if name in MEASURES), default=0.0)
