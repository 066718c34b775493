"""What the definitions that take one window at a time have in common."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.reference._arguments import Floats, as_floats, check_workers, float_or_array


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, (bool, np.bool_)):
        raise ValueError(f"{name} is {value!r}, but must be True or False")


def as_sizes(name: str, values: Any, least: int, most: int, *, limit: int) -> NDArray[np.int64]:
    """Rising whole numbers from `least` to `most`, and no more than `limit` of them."""
    too_many = isinstance(values, range) and len(values[: limit + 1]) > limit
    array = np.asarray(() if too_many else values)
    if array.ndim != 1 or array.dtype.kind not in "iuf" or not 1 <= len(array) <= limit:
        raise ValueError(f"{name} must be a sequence of 1 to {limit} whole numbers")
    for size in array.tolist():
        if not least <= size <= most or size % 1:
            raise ValueError(f"{name} has {size}, but takes whole numbers from {least} to {most}")
    sizes = array.astype(np.int64)
    if (np.diff(sizes) <= 0).any():
        raise ValueError(f"{name} must rise, with none repeated; numpy.unique makes them so")
    return sizes


def unit_of(window: Floats) -> float:
    """A power of two near the largest sample. Dividing by it is exact, and keeps squares finite."""
    return math.ldexp(1.0, max(math.frexp(np.abs(window).max())[1] - 1, -1022))


def each_window(
    measure: Callable[[Floats], float], windows: NDArray[Any], workers: int
) -> float | Floats:
    """A window with a NaN or an infinity gives NaN. The definitions always use one thread."""
    check_workers(workers)
    values = np.full(windows.shape[:-1], np.nan)
    for index in np.ndindex(values.shape):
        window = as_floats(windows[index])
        if np.isfinite(window).all():
            values[index] = measure(window)
    return float_or_array(values)
