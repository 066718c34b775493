"""Every call that only POSIX systems have. Elsewhere each does nothing, or says what it needs."""

import contextlib
import ctypes
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO

from cortexity.base._extras import is_installed

AVAILABLE = is_installed("termios")
_PR_SET_PDEATHSIG = 1


def _behind_s() -> float:
    """How far time.monotonic(), which stops in a suspend, is behind a clock that does not."""
    clock = getattr(time, "CLOCK_BOOTTIME", getattr(time, "CLOCK_MONOTONIC", None))
    if clock is None:
        return 0.0  # on Windows it does not stop
    # The best of three, since this thread may be held up between the two readings.
    return max(time.clock_gettime(clock) - time.monotonic() for _ in range(3))


_BEHIND_AT_FIRST_S = _behind_s()


def slept_s() -> float:
    """How long the computer has been suspended since this was imported."""
    return _behind_s() - _BEHIND_AT_FIRST_S


def require(feature: str, instead: str = "on Windows, run it in WSL") -> None:
    if not AVAILABLE:
        raise OSError(f"{feature} needs Linux, macOS or another POSIX system; {instead}")


def open_terminal() -> tuple[int, str]:
    """A raw pseudo-terminal's near end, and the path of its far end."""
    require("a pseudo-terminal", "use --tcp")
    import tty

    # The far end stays open here too, so that hosts can come and go.
    near, far = os.openpty()
    tty.setraw(far)
    return near, os.ttyname(far)


def lock(file: IO[bytes]) -> bool:
    """False if another has locked it. The lock lasts until it is closed."""
    if not AVAILABLE:
        return True
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # not every file system has locks
        return not isinstance(error, BlockingIOError)
    return True


def holder_of(port: str) -> str | None:
    """The process that has locked it, if Linux will tell us."""
    with contextlib.suppress(OSError):
        found = Path(port).stat()
        file = f"{os.major(found.st_dev):02x}:{os.minor(found.st_dev):02x}:{found.st_ino}"
        for lock in map(str.split, Path("/proc/locks").read_text().splitlines()):
            if lock[5] == file:
                return f"process {lock[4]}, {Path('/proc', lock[4], 'comm').read_text().strip()}"
    return None


def is_terminal_window(port: str) -> bool:
    """Whether it is a pseudo-terminal in which somebody runs programs, if Linux will tell us."""
    terminal = Path(os.path.realpath(port))
    if terminal.parent != Path("/dev/pts"):
        return False
    for status in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError, IndexError):  # either may have just gone
            controlling = status.read_bytes().rpartition(b")")[2].split()[4]
            if int(controlling) == terminal.stat().st_rdev:
                return True
    return False


def unblock(descriptor: int) -> None:
    require("serving on a port", "use --tcp")
    os.set_blocking(descriptor, False)


def wait_for(reading: list[int], writing: list[int], seconds: float) -> tuple[list[int], list[int]]:
    """Those that are ready. Without POSIX they must all be sockets, and there must be one."""
    if not (reading or writing):
        threading.Event().wait(seconds)
        return [], []
    return select.select(reading, writing, [], seconds)[:2]


@contextlib.contextmanager
def single_keys() -> Iterator[bool]:
    """Makes standard input give each key at once, if it is a terminal of our own, and says so."""
    if not _is_our_terminal():
        yield False
        return
    import termios
    import tty

    before = termios.tcgetattr(0)
    tty.setcbreak(0)
    try:
        yield True
    finally:
        with contextlib.suppress(termios.error):  # the terminal may have gone
            termios.tcsetattr(0, termios.TCSANOW, before)


def _is_our_terminal() -> bool:
    """A job in the background would be stopped for touching it."""
    try:
        return AVAILABLE and os.tcgetpgrp(0) == os.getpgrp()
    except OSError:
        return False


def spawn(
    command: Sequence[str | os.PathLike[str]], line: socket.socket, errors: IO[bytes]
) -> subprocess.Popen[bytes]:
    """Runs a command with a socket for its standard input and output."""
    require("a device in another process")
    # A session of its own, so that Ctrl-C reaches only us and the stream can end in order.
    return subprocess.Popen(
        command,
        stdin=line.fileno(),
        stdout=line.fileno(),
        stderr=errors,
        start_new_session=True,
        preexec_fn=_tie_to_parent(),
    )


def _tie_to_parent() -> Callable[[], None] | None:
    """QEMU outlives its closed input, so Linux is asked to end it when this thread ends."""
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def run_in_real_time(priority: int) -> None:
    """Where the system has that, and we have the right to it."""
    if hasattr(os, "sched_setscheduler"):
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))


def may_run_in_real_time(priority: int) -> bool:
    import resource

    limit = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    return os.geteuid() == 0 or limit == resource.RLIM_INFINITY or limit >= priority
