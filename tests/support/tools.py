"""Programs that tests run."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.terminals import reserve

ROOT = Path(__file__).parents[2]
CORTEXITY = [sys.executable, "-m", "cortexity"]
_HANG_S = 1200  # CI runs some builds on only the processor time that the tests leave


def need(*tools):
    for tool in tools:
        if not (shutil.which(tool) or shutil.which(tool, path=Path(sys.executable).parent)):
            pytest.skip(f"{tool} is not installed; make toolchain installs it")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=_HANG_S, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def report_of(*arguments):
    return json.loads(run(*CORTEXITY, *arguments, "--json"))


def need_modules(*names):
    for name in names:
        pytest.importorskip(name, reason=f"{name} is not installed; make toolchain installs it")


def need_micropython():
    need("micropython", "make", "gcc")
    need_modules("elftools")


def pi_on_models(patch):
    """Makes pi: sources run over chip models, and gives the command that does so."""
    need_modules("gpiod", "smbus2", "spidev")
    command = [sys.executable, "-m", "support.linux"]
    patch.setenv("PYTHONPATH", str(ROOT / "tests"), prepend=os.pathsep)
    patch.setattr("cortexity.sources._pi.COMMAND", command)
    return command


@contextlib.contextmanager
def process(*arguments, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [*CORTEXITY, *map(str, arguments)]
    with subprocess.Popen(command, text=True, **pipes | options) as running:
        try:
            yield running
        finally:
            running.kill()


@contextlib.contextmanager
def simulator(*arguments):
    """The port of a virtual device in a process of its own."""
    with process("simulate", *arguments) as running:
        port = running.stdout.readline().strip()
        if port.startswith("/dev/"):
            reserve(port)
        yield port
