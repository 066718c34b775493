"""Checks of the numbers that a user gives."""

import math
import numbers
from typing import Any

from cortexity.native import lib


def check_range(name: str, value: Any, least: float, most: float, unit: str = "") -> None:
    """Whole limits, as opposed to floats, ask for a whole number."""
    whole = isinstance(least, int)
    if not isinstance(value, numbers.Integral if whole else numbers.Real):
        kind = "a whole number" if whole else "a number"
        raise ValueError(f"{name} is {value!r}, but must be {kind}")
    if not least <= float(value) <= most:
        limits = f"at least {least:.10g}" if most == math.inf else f"{least:.10g} to {most:.10g}"
        raise ValueError(f"{name} is {float(value):.10g}, but must be {limits} {unit}".rstrip())


def check_rate(rate: float) -> None:
    is_fast = isinstance(rate, numbers.Real) and float(rate) > lib.CX_MAX_RATE_HZ
    unit = "Hz on a device; --resample brings a file down" if is_fast else "Hz on a device"
    check_range("the rate", rate, float(lib.CX_MIN_RATE_HZ), lib.CX_MAX_RATE_HZ, unit)
