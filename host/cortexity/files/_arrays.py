"""Arrays of numbers as a source of samples, and the .npy file that holds one."""

import math
import tokenize
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._source import Block, Reading, Source, block_length
from cortexity.files._units import microvolts_per
from cortexity.files.tabular._layout import Head
from cortexity.files.tabular._programs import find_layout
from cortexity.files.tabular._table import Rows, open_table

_HEAD_ROWS = 500
_MAX_CHANNELS = 4096

# Gives rows × samples, from one sample up to another.
Slicer = Callable[[int, int], NDArray[Any]]


def as_floats(values: NDArray[Any]) -> Block:
    with np.errstate(invalid="ignore", over="ignore"):
        return values.astype(np.float64)


def open_array(
    names: list[str],
    length: int,
    slicer: Slicer,
    *,
    given_rate: float | None,
    stated_rate: float | None = None,
    units: Sequence[str] = (),
    notices: list[str],
) -> Source:
    """`names` has an entry for each row, which is empty if the row has no name."""
    if len(names) > _MAX_CHANNELS:
        raise ValueError(f"has {len(names)} channels, and at most {_MAX_CHANNELS} are read")

    def finite(start: int, end: int) -> tuple[Block, int]:
        values = as_floats(slicer(start, min(end, length)))
        infinite = np.isinf(values)
        values[~np.isfinite(values)] = np.nan
        return values, int(infinite.sum())

    head = Head(names=names, values=finite(0, _HEAD_ROWS)[0])
    layout = find_layout(head, notices)
    layout.rate = stated_rate
    for row, (label, unit) in layout.signals.items():
        if row < len(units) and units[row] and not microvolts_per(unit):
            layout.signals[row] = label, units[row]

    def read(everything: bool) -> Iterator[Rows]:
        size, infinite = block_length(len(names)), 0
        for start in range(0, length, size):
            values, count = finite(start, start + size)
            infinite += count
            yield Rows(
                values[list(layout.signals)],
                None if layout.counter is None else values[layout.counter],
                None if layout.time is None else values[layout.time],
                list(np.nan_to_num(values[layout.markers])),
            )
        if everything and infinite:
            notices.append(f"{infinite} infinite values are taken for missing ones")

    return open_table(head, layout, read, given_rate, notices)


def _npy_header(path: Path) -> tuple[tuple[int, ...], bool, np.dtype[Any], int]:
    """The shape, whether it is in Fortran's order, the type, and where the values begin."""
    with path.open("rb") as file:
        try:
            is_first = np.lib.format.read_magic(file) == (1, 0)
            if not is_first and int.from_bytes(file.peek(4)[:4], "little") > 2**16:
                raise ValueError("it is too long")
            module = np.lib.format
            read = module.read_array_header_1_0 if is_first else module.read_array_header_2_0
            return *read(file), file.tell()
        except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
            raise ValueError(f"has a damaged .npy header: {str(error)[:80]}") from error


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    shape, fortran, dtype, offset = _npy_header(path)
    if dtype.kind not in "iuf":
        raise ValueError(f"holds {dtype}, not real numbers; save a plain array of them")
    sizes = [size for size in (shape[::-1] if fortran else shape) if size != 1]
    if not 1 <= len(sizes) <= 2 or min(sizes) < 1:
        raise ValueError(f"holds an array of shape {shape}; save one of channels × samples")
    outer, inner = sizes if len(sizes) == 2 else (sizes[0], 1)
    by_sample = outer > inner or (outer == inner and fortran)
    channels, length = (inner, outer) if by_sample else (outer, inner)
    held = (path.stat().st_size - offset) // dtype.itemsize
    if held < math.prod(sizes):
        if not by_sample or held < channels:
            raise ValueError(
                f"is cut short: its header has {math.prod(sizes)} values, and it {held}"
            )
        notices.append(f"the file is cut short after {held // channels} of {length} samples")
        length = held // channels

    def values(first: int, count: int) -> NDArray[Any]:
        found = np.fromfile(path, dtype, count, offset=offset + first * dtype.itemsize)
        if len(found) < count:
            raise ValueError("became shorter while it was read")
        return found

    def slicer(start: int, end: int) -> NDArray[Any]:
        if by_sample:
            return values(start * channels, (end - start) * channels).reshape(-1, channels).T
        return np.stack([values(row * length + start, end - start) for row in range(channels)])

    names = [""] * min(channels, _MAX_CHANNELS + 1)
    return open_array(names, length, slicer, given_rate=reading.rate, notices=notices)
