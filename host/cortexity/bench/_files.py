"""The commands on an EDF file of 8 channels, beside other ways to do their work."""

import math
import sys
import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import cortexity
from cortexity.bench._peers import peer
from cortexity.bench._processes import FailedError, processor_s
from cortexity.bench._timing import Timer, busy
from cortexity.settings._settings import Settings

_AGREEMENT = 1e-3  # in most windows; the two filters start differently
_MOST_ROUNDS = 3
_SHORTEST_S = 80  # the detector needs a baseline


@dataclass(frozen=True)
class FileRun:
    """Seconds of the processor. There is no `beside_s` where the other way was not to be had."""

    work: str
    signal_s: float
    ours_s: float
    beside: str
    beside_s: float | None
    ratio: float | None
    at_least: float


def _with_mne_and_antropy(file: Path) -> list[Any]:
    """Each window's LZ and Higuchi, through filters of the same corners and orders as ours."""
    raw = peer("mne").io.read_raw_edf(file, preload=True, verbose="error")
    for low, high, order in ((Settings.highpass, None, 1), (None, Settings.lowpass, 2)):
        design = {"order": order, "ftype": "butter", "output": "sos"}
        raw.filter(low, high, method="iir", iir_params=design, phase="forward", verbose="error")
    lz, dimensions, antropy = [], [], peer("antropy")
    for channel in raw.get_data():
        windows = np.array(sliding_window_view(channel, Settings.window)[:: Settings.hop])
        bits = windows >= np.median(windows, axis=1, keepdims=True)
        lz += [antropy.lziv_complexity(row, normalize=True) for row in bits]
        dimensions += [antropy.higuchi_fd(row, kmax=Settings.kmax) for row in windows]
    return [lz, dimensions]


def _run(
    work: str, signal_s: float, ours_s: float, beside: str, beside_s: float | None, at_least: float
) -> FileRun:
    ratio = None if beside_s is None else beside_s / ours_s
    return FileRun(work, signal_s, ours_s, beside, beside_s, ratio, at_least)


def _analyze(file: Path, seconds: float, rounds: int, has_peers: bool) -> FileRun:
    ours = partial(cortexity.analyze, file, measures=["lz", "higuchi"], workers=1)
    table = ours()
    if has_peers:
        errors = np.abs(np.array([table["lz"], table["higuchi"]]) - _with_mne_and_antropy(file))
        if not (np.nanmedian(errors, axis=1) <= _AGREEMENT).all():
            raise FailedError("`analyze` differs from MNE and antropy")
    ours_s, theirs_s = math.inf, math.inf
    for _ in range(rounds):
        ours_s = min(ours_s, *Timer(_MOST_ROUNDS).best([ours]))
        if has_peers:
            theirs_s = min(theirs_s, busy(partial(_with_mne_and_antropy, file)))
    work, beside = "`analyze`, LZ and Higuchi", "MNE's reader and IIR filter, then antropy"
    return _run(work, seconds, ours_s, beside, theirs_s if has_peers else None, 35)


def _command(name: str, file: Path, seconds: float, rounds: int, other: str | None) -> FileRun:
    pythons = [sys.executable, other] if other else [sys.executable]
    times = [[processor_s(python, name, str(file)) for python in pythons] for _ in range(rounds)]
    ours_s, *others = np.min(times, axis=0).tolist()
    return _run(f"`{name}`", seconds, ours_s, "another installation", next(iter(others), None), 3)


def file_runs(
    seconds: float, rounds: int, missing: Collection[str], other: str | None
) -> list[FileRun]:
    """`other` is the Python of another installation of Cortexity."""
    rounds, seconds = min(rounds, _MOST_ROUNDS), float(max(round(seconds), _SHORTEST_S))
    with tempfile.TemporaryDirectory() as folder:
        recording, file = Path(folder, "eeg.cxr"), Path(folder, "eeg.edf")
        stream = ["--channels", "8", "--duration", str(seconds), "--send", "samples"]
        processor_s(sys.executable, "monitor", "sim", *stream, "--record", str(recording))
        cortexity.export(recording, file)
        return [
            _analyze(file, seconds, rounds, not {"mne", "antropy"} & set(missing)),
            *(_command(name, file, seconds, rounds, other) for name in ("verify", "detect")),
        ]
