"""Shares a batch of windows among threads. A kernel lets go of the GIL while it runs."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.reference._arguments import Floats, check_workers

_PARTS_PER_THREAD = 4  # windows differ in cost


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def over_rows(
    kernel: Callable[[NDArray[Any], Floats], object], windows: NDArray[Any], workers: int
) -> Floats:
    """A value for each of the contiguous `windows`. kernel(rows, values) fills one for each row."""
    check_workers(workers)
    values = np.empty(windows.shape[:-1])
    rows, results = windows.reshape(-1, windows.shape[-1]), values.reshape(-1)
    threads = min(usable_cores() if workers == -1 else workers, len(rows))
    if threads <= 1:
        kernel(rows, results)
        return values

    from concurrent.futures import ThreadPoolExecutor  # slow to import

    parts = min(threads * _PARTS_PER_THREAD, len(rows))
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(kernel, np.array_split(rows, parts), np.array_split(results, parts)))
    return values
