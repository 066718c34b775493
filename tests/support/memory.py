"""How much memory a block of a test takes."""

import contextlib
import tracemalloc
from types import SimpleNamespace
from unittest import mock


@contextlib.contextmanager
def traced():
    """Afterwards, what it gives has the `peak` and what is still `used`, in bytes."""
    memory = SimpleNamespace()
    # pathlib interns names, so any path may be the one that makes Python's whole table grow.
    with mock.patch("sys.intern", str):
        tracemalloc.start()
        try:
            yield memory
            memory.used, memory.peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
