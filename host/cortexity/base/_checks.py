"""Checks of the numbers that a user gives."""

import math
import numbers
import re
from typing import Any

from cortexity.native import lib


def check_range(name: str, value: Any, least: float, most: float, unit: str = "") -> None:
    """Whole limits, as opposed to floats, ask for a whole number."""
    whole = isinstance(least, int)
    if not isinstance(value, numbers.Integral if whole else numbers.Real):
        raise ValueError(f"{name} is {value!r}, but must be a {'whole ' * whole}number")
    if not least <= float(value) <= most:
        limits = f"at least {least:.10g}" if most == math.inf else f"{least:.10g} to {most:.10g}"
        raise ValueError(f"{name} is {float(value):.10g}, but must be {limits} {unit}".rstrip())


def check_rate(rate: float) -> None:
    check_range("the rate", rate, float(lib.CX_MIN_RATE_HZ), lib.CX_MAX_RATE_HZ, "Hz on a device")


def samples_in(name: str, length: str, rate: float) -> int:
    if re.fullmatch(r"\d{1,18}", length):
        return int(length)
    if seconds := re.fullmatch(r"(\d{1,12}\.?\d*|\.\d+) ?s", length):
        return round(float(seconds[1]) * rate)
    raise ValueError(f"{name} is {length!r}, but must be samples, as in 2000, or seconds, as in 8s")
