"""Commands that run beside a test."""

import contextlib
import subprocess
import sys


@contextlib.contextmanager
def running(*arguments, **details):
    details = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "text": True} | details
    command = [sys.executable, "-m", "cortexity", *map(str, arguments)]
    with subprocess.Popen(command, **details) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def simulated(*options):
    """The port of a virtual device in a process of its own."""
    with running("simulate", *options, stderr=subprocess.DEVNULL) as process:
        yield process.stdout.readline().strip()
