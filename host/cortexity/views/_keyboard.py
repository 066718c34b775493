"""Key presses, stamped as they happen."""

import contextlib
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator

Marks = deque[tuple[str, float]]  # markers that wait for the device: text and monotonic time


@contextlib.contextmanager
def marking_keys(marks: Marks) -> Iterator[None]:
    """Each key adds a marker. It needs a POSIX terminal of our own."""
    if sys.platform == "win32" or not _is_our_terminal():
        yield
        return
    import termios
    import tty

    def listen() -> None:
        with contextlib.suppress(OSError):
            while typed := os.read(0, 64).decode(errors="replace"):
                if typed.isprintable():
                    marks.append((f"key {typed.strip() or 'space'}", time.monotonic()))

    before = termios.tcgetattr(0)
    tty.setcbreak(0)
    threading.Thread(target=listen, daemon=True).start()
    try:
        yield
    finally:
        termios.tcsetattr(0, termios.TCSADRAIN, before)


def _is_our_terminal() -> bool:
    """A job in the background would be stopped for touching it."""
    try:
        return os.tcgetpgrp(0) == os.getpgrp()
    except OSError:
        return False
