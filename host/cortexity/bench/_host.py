"""How fast the public functions are on this computer, beside other libraries."""

import importlib.metadata
import os
import platform
import shlex
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cortexity
from cortexity.base._extras import install_command
from cortexity.bench import _processes
from cortexity.bench._eeg import SAMPLES, Eeg
from cortexity.bench._files import FileRun, file_runs
from cortexity.bench._peers import PACKAGES, Contest, Function, contests, peer
from cortexity.bench._processes import FailedError, Start, TimedCommand
from cortexity.bench._timing import Timer, Work, elapsed
from cortexity.measures._threads import usable_cores
from cortexity.native import BEST_PATH, PATH_NAMES

_AGREEMENT = 1e-6  # of the largest value; antropy adds 1e-9 to the denominator of its slopes
_THREADED_WINDOWS = 4000


@dataclass(frozen=True)
class Race:
    """Microseconds a window. The peer's batch is its fastest way to do many."""

    work: str
    beside: str
    batch_us: float
    call_us: float
    peer_batch_us: float
    peer_call_us: float
    ratio: float
    call_ratio: float
    at_least: float


@dataclass(frozen=True)
class Call:
    """Microseconds a window, and how much faster a large batch is with workers=-1."""

    work: str
    batch_us: float
    call_us: float
    extra_us: float
    gain_from_cores: float | None
    at_most_us: float = 5


@dataclass(kw_only=True)
class Speed:
    """`ok` says that all results were right. No timing makes it false."""

    ok: bool = True
    failures: list[str] = field(default_factory=list)
    processor: str
    cores: int
    kernels: str
    system: str
    versions: dict[str, str]
    synthetic: bool
    window: int
    windows: int
    rounds: int
    missing: dict[str, str] = field(default_factory=dict)  # peer: the command that installs it
    peers: list[Race] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    start: Start | None = None
    commands: list[TimedCommand] = field(default_factory=list)
    files: list[FileRun] = field(default_factory=list)

    def fail(self, what: str) -> None:
        self.ok = False
        self.failures.append(what)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(errors="replace").splitlines() if info.exists() else []
    names = [line.split(":")[-1] for line in lines if line.startswith(("model name", "Model"))]
    return names[0].strip() if names else platform.processor() or "an unnamed processor"


def _one_by_one(function: Function, rows: Any) -> Work:
    inputs = list(rows)
    return lambda: [function(row) for row in inputs]


def _numbers(result: Any) -> NDArray[np.float64]:
    """An undefined value is NaN here, and infinite in some peers."""
    parts = result.values() if isinstance(result, dict) else result
    parts = parts if isinstance(result, dict | tuple) else [result]
    numbers = np.concatenate([np.ravel(np.asarray(part, float)) for part in parts])
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _agree(ours: Any, theirs: Any) -> bool:
    mine, other = _numbers(ours), _numbers(theirs)
    slack = _AGREEMENT * max(np.abs(np.nan_to_num(other)).max(initial=0), 0.1)
    return mine.shape == other.shape and np.allclose(mine, other, 0, slack, equal_nan=True)


def race(contest: Contest, timer: Timer) -> Race:
    """Checks every result first, which also warms both sides up."""
    x, ours, theirs = contest.x, contest.ours, contest.theirs
    their_rows = [contest.their_form(row) for row in x]
    for number, (row, their_row) in enumerate(zip(x, their_rows, strict=True), 1):
        answers = contest.answers(row) if contest.answers else (ours(row), theirs(their_row))
        if not _agree(*answers):
            raise FailedError(f"it differs from {contest.beside} in window {number}")

    jobs = {"call": _one_by_one(ours, x), "their call": _one_by_one(theirs, their_rows)}
    if not contest.each_alone:
        jobs["batch"] = partial(ours, x)
    if contest.theirs_takes_batches:
        jobs["their batch"] = partial(theirs, contest.their_form(x))
    seconds = zip(jobs, timer.best(list(jobs.values())), strict=True)
    us = {name: time * 1e6 / len(x) for name, time in seconds}
    call, their_call = us["call"], us["their call"]
    batch, their_batch = us.get("batch", call), min(us.get("their batch", their_call), their_call)
    times = batch, call, their_batch, their_call, their_batch / batch, their_call / call
    return Race(contest.work, contest.beside, *times, contest.at_least)


def _load_peers(speed: Speed, tell: Callable[[str], None]) -> None:
    # These take effect because the peers are imported late.
    os.environ.update(NUMBA_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    for name, (package, *more) in PACKAGES.items():
        try:
            peer(name)
            speed.versions[name] = importlib.metadata.version(name)
        except Exception:  # some releases are installed, and fail in their own ways
            speed.missing[name] = " ".join([install_command(package), *map(shlex.quote, more)])
    for name, command in speed.missing.items():
        tell(f"{name} cannot be imported, so its rows are left out; install it with: {command}")


def _race_peers(speed: Speed, eeg: Eeg, timer: Timer) -> None:
    for contest in contests(eeg):
        if contest.peer not in speed.missing:
            try:
                with warnings.catch_warnings(action="ignore"):
                    speed.peers.append(race(contest, timer))
            except FailedError as error:
                speed.fail(f"{contest.work} was not timed: {error}")


def _call(work: str, function: Any, x: NDArray[Any], timer: Timer, threads: bool = True) -> Call:
    jobs: list[Work] = [partial(function, x), _one_by_one(function, x)]
    closer = Timer(4 * timer.rounds)  # a small difference needs more rounds than a ratio
    batch, call = (seconds * 1e6 / len(x) for seconds in closer.best(jobs))
    gain = None
    if threads:
        many = np.resize(x, (_THREADED_WINDOWS, SAMPLES))
        one, every = timer.best([partial(function, many, workers=w) for w in (1, -1)], elapsed)
        gain = one / every
    return Call(work, batch, call, call - batch, gain)


def _calls(eeg: Eeg, timer: Timer) -> list[Call]:
    counts, floats = eeg.counts, eeg.floats
    bits = floats >= np.median(floats, axis=-1, keepdims=True)
    measures: list[tuple[Any, NDArray[Any]]] = [
        (cortexity.lempel_ziv, counts),
        (cortexity.lempel_ziv, floats),
        (cortexity.higuchi, counts),
        (cortexity.higuchi, floats),
        (cortexity.permutation_entropy, floats),
        (cortexity.lz78, floats),
        (cortexity.dfa, floats),
    ]
    return [
        *(_call(f"`{f.__name__}`, {x.dtype}", f, x, timer) for f, x in measures),
        _call("`lz_count`, bool", cortexity.lz_count, bits, timer, threads=False),
    ]


def host_speed(
    eeg: Eeg,
    parts: Collection[str],
    rounds: int,
    seconds: float,
    tell: Callable[[str], None],
    beside: str | None = None,
) -> Speed:
    """`parts` are of peers, calls, start, commands and files.

    The last two take `seconds` of signal. `beside` is the Python of another installation.
    """
    timer = Timer(rounds)
    speed = Speed(
        processor=_processor(),
        cores=usable_cores(),
        kernels=PATH_NAMES[BEST_PATH],
        system=f"{platform.system()} {platform.machine()}",
        versions={"Python": platform.python_version(), "numpy": np.__version__},
        synthetic=eeg.synthetic,
        window=SAMPLES,
        windows=len(eeg.floats),
        rounds=rounds,
    )
    if "peers" in parts or "files" in parts:
        _load_peers(speed, tell)
    if "peers" in parts:
        tell("timing the measures beside their peers")
        _race_peers(speed, eeg, timer)
    if "calls" in parts:
        tell("timing single calls, and batches on all cores")
        speed.calls = _calls(eeg, timer)
    try:
        if "start" in parts:
            speed.start = _processes.start(rounds)
        if "commands" in parts:
            tell(f"timing whole commands on {seconds:g} s of synthetic EEG")
            speed.commands.append(_processes.whole_path("verify", seconds))
            speed.commands.append(_processes.whole_path("monitor", seconds))
            speed.commands.append(_processes.gao_set(seconds))
        if "files" in parts:
            tell(f"timing commands on an EDF file of {seconds:g} s of synthetic EEG")
            speed.files = file_runs(seconds, rounds, speed.missing, beside)
    except FailedError as error:
        speed.fail(f"a process that was being timed failed: {error}")
    return speed
