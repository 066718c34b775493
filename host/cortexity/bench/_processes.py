"""What is timed in a process of its own: starting, and whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cortexity.simulation._signals import synthetic_recording

_GAO_RATE = 200
_GAO_LONGEST_S = 1200
_FIRST_RESULT = """
from time import perf_counter
began = perf_counter()
import numpy
between = perf_counter()
import cortexity
cortexity.lempel_ziv(numpy.sin(numpy.arange(2000)))
print(between - began, perf_counter() - between)
"""


@dataclass(frozen=True)
class Start:
    """Ours includes numpy's."""

    numpy_ms: float
    ours_ms: float
    ratio: float
    at_most: float = 1.5


@dataclass(frozen=True)
class TimedCommand:
    """Start-up is included. Windows does not tell a child's time on the processor."""

    command: str
    signal_s: float
    elapsed_s: float
    processor_s: float | None
    times_real_time: float
    at_least: float = 100


class FailedError(Exception):
    pass


def _python(*arguments: str, python: str = sys.executable) -> str:
    done = subprocess.run(
        [python, *arguments], capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        raise FailedError((done.stderr.strip().splitlines() or [f"status {done.returncode}"])[-1])
    return done.stdout


def start(rounds: int) -> Start:
    times = [_python("-c", _FIRST_RESULT).split() for _ in range(rounds + 1)]
    numpy_ms, rest_ms = (np.array(times, float).min(axis=0) * 1e3).tolist()
    return Start(numpy_ms, numpy_ms + rest_ms, 1 + rest_ms / numpy_ms)


def _childrens_time() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _timed(python: str, *arguments: str) -> tuple[float, float]:
    """A command's seconds by the clock, and of the processor."""
    began, used = time.perf_counter(), _childrens_time()
    _python("-m", "cortexity", *arguments, "--json", python=python)
    return time.perf_counter() - began, _childrens_time() - used


def processor_s(python: str, *arguments: str) -> float:
    elapsed_s, used_s = _timed(python, *arguments)
    return used_s or elapsed_s


def _run(command: str, signal_s: float, *more: str) -> TimedCommand:
    elapsed_s, used_s = _timed(sys.executable, *command.split(), *more)
    return TimedCommand(command, signal_s, elapsed_s, used_s or None, signal_s / elapsed_s)


def whole_path(command: str, seconds: float) -> TimedCommand:
    with tempfile.TemporaryDirectory() as folder:
        options = [str(Path(folder, "bench.cxr")), "--duration", str(seconds)]
        return _run(f"{command} sim --channels 8 --record", seconds, *options)


def gao_set(seconds: float) -> TimedCommand:
    seconds = min(seconds, _GAO_LONGEST_S)
    with tempfile.TemporaryDirectory() as folder:
        file, table = str(Path(folder, "eeg.npy")), str(Path(folder, "table.csv"))
        np.save(file, synthetic_recording(1, _GAO_RATE, seconds).data[0])
        options = ["--rate", str(_GAO_RATE), "-o", table]
        return _run("analyze --preset gao2011 --workers 1", seconds, file, *options)
