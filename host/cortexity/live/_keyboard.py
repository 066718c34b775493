"""Key presses, stamped as they happen."""

import contextlib
import os
import threading
import time
from collections import deque
from collections.abc import Iterator

from cortexity.base._posix import single_keys

WaitingMarkers = deque[
    tuple[str, float]
]  # markers that wait for the device: text and monotonic time


@contextlib.contextmanager
def marking_keys(marks: WaitingMarkers) -> Iterator[None]:
    """Each key adds a marker. It needs a POSIX terminal of our own."""

    def listen() -> None:
        with contextlib.suppress(OSError):
            while typed := os.read(0, 64).decode(errors="replace"):
                if typed.isprintable():
                    marks.append((f"key {typed.strip() or 'space'}", time.monotonic()))

    with single_keys() as has_keys:
        if has_keys:
            threading.Thread(target=listen, daemon=True).start()
        yield
