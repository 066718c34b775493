"""Runs a kernel like those of cx_host_entropy.h over windows of any real type and layout."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike, NDArray

from cortexity.measures._threads import over_rows
from cortexity.native import ffi, lib
from cortexity.reference._arguments import Floats, as_windows, check_workers

Kernel = Callable[[Any, int, Any], bool]  # samples, rows and results; its options are bound

INT16 = np.dtype(np.int16)
MAX_INT16_SAMPLES: int = lib.CX_MAX_SAMPLES

_FLOAT64 = np.dtype(np.float64)
_SAMPLES_AT_ONCE = 2**20  # Ctrl-C is heard in between, and threads seldom wait for the GIL
_COPIED_AT_ONCE = 2**16  # the copy stays in the cache
_new_result = partial(ffi.new, ffi.typeof("double *"))
_doubles = partial(ffi.from_buffer, ffi.typeof("double[]"))
_int16s = partial(ffi.from_buffer, ffi.typeof("int16_t[]"))


def out_of_memory(samples: int) -> MemoryError:
    return MemoryError(f"out of memory for a window of {samples} samples; use shorter windows")


def _overlap(rows: NDArray[Any]) -> int:
    """Of windows that slide over one signal, every so many lie end to end and need no copy."""
    hop, step = rows.strides
    length = rows.shape[1] * step
    slides = step == rows.itemsize and 0 < hop < length and length % hop == 0
    return length // hop if slides and length // hop < len(rows) else 1


def fill(
    kernel: Kernel, rows: NDArray[Any], values: Floats, dtype: np.dtype[Any] = _FLOAT64
) -> None:
    if (turns := _overlap(rows)) > 1 and rows.dtype is dtype:
        for turn in range(turns):
            own = np.empty_like(values[turn::turns])
            fill(kernel, rows[turn::turns], own, dtype)
            values[turn::turns] = own
        return
    pointer = _int16s if dtype is INT16 else _doubles
    is_ready = rows.dtype is dtype and rows.flags.c_contiguous and rows.flags.aligned
    step = max((_SAMPLES_AT_ONCE if is_ready else _COPIED_AT_ONCE) // rows.shape[-1], 1)
    for first in range(0, len(rows), step):
        part = rows[first : first + step]
        part = part if is_ready else part.astype(dtype, order="C")
        if not kernel(pointer(part), len(part), _doubles(values[first:])):
            raise out_of_memory(rows.shape[-1])


def _prepare(bind: Callable[..., Kernel], n: int, workers: int, *options: Any) -> Kernel:
    as_windows(np.broadcast_to(0, n))  # checks the length
    check_workers(workers)
    return bind(n, *options)


_remembered = lru_cache(maxsize=256, typed=True)(_prepare)


def per_window(
    x: ArrayLike,
    workers: int,
    bind: Callable[..., Kernel],
    *options: Any,
    bind_int16: Callable[..., Kernel] | None = None,
) -> float | Floats:
    """A value for each window. bind(n, *options) checks the options, and gives the kernel.

    `bind_int16` gives one that takes int16 as it is, in windows of up to MAX_INT16_SAMPLES.
    """
    # One window can take just a few microseconds, so what has been checked is not checked again.
    windows = x if type(x) is ndarray and x.ndim == 1 and x.dtype.kind in "if" else as_windows(x)
    n = windows.shape[-1]
    dtype: np.dtype[Any] = _FLOAT64
    if bind_int16 and windows.dtype is INT16 and n <= MAX_INT16_SAMPLES:
        bind, dtype = bind_int16, INT16
    try:
        kernel = _remembered(bind, n, workers, *options)
    except TypeError:  # an option has no hash
        kernel = _prepare(bind, n, workers, *options)
    if windows.ndim > 1:
        return over_rows(partial(fill, kernel, dtype=dtype), windows, workers)
    if windows.dtype is not dtype or not windows.flags.carray:
        windows = windows.astype(dtype)
    result = _new_result()
    if not kernel((_int16s if dtype is INT16 else _doubles)(windows), 1, result):
        raise out_of_memory(n)
    value: float = result[0]
    return value
