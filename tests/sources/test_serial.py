"""Which ports a lost serial device is looked for on."""

import contextlib
import fcntl
import os
import subprocess
import termios
from pathlib import Path

import pytest

from cortexity.sources._serial import SerialTransport


@pytest.fixture
def lost():
    """A transport that was closed, and the far end of the terminal that now has its name."""
    near, far = os.openpty()
    transport = SerialTransport(os.ttyname(far))
    transport.close()
    yield transport, far
    os.close(near)
    os.close(far)


def ports_tried(transport):
    found = list(transport.reopen())
    for port in found:
        port.close()
    return len(found)


@contextlib.contextmanager
def someone_working_in(terminal):
    def own_the_terminal():
        os.setsid()
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    with subprocess.Popen(["sleep", "600"], stdin=terminal, preexec_fn=own_the_terminal) as shell:
        try:
            yield
        finally:
            shell.kill()


def test_a_pseudo_terminal_that_serves_a_device_is_tried(lost):
    assert ports_tried(lost[0]) == 1


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="only Linux tells")
def test_a_terminal_window_that_took_the_name_is_left_alone(lost):
    transport, far = lost
    with someone_working_in(far):
        assert ports_tried(transport) == 0
