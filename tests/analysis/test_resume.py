"""Runs that are stopped, killed or spread over a cluster all give the same bytes."""

import contextlib
import json
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from cortexity import Table
from cortexity.analysis import _measuring, _store, _workers
from cortexity.cli._progress import Progress
from cortexity.studies import _study

ANALYZE = ["analyze", "a.npy", "b.npy", "--rate", "250", "--measures", "lz,relative_zipping"]
ANALYZE += ["--set", "relative_zipping.count=2", "--smooth", "3", "--json"]
KILLED_ON_THE_WAY = """
import os, signal, sys
from cortexity.analysis import _store
from cortexity.cli import _progress, main

def advance(self, file, share):
    if share > 0.7:
        os.kill(os.getpid(), signal.SIGKILL)

_store._SAVE_EVERY_S = -1
_progress.Progress.advance = advance
main(sys.argv[1:])
"""


def written(name):
    return Path(name).read_bytes(), Path(f"{name}.json").read_bytes()


@contextlib.contextmanager
def once_past(share, action):
    waiting = [action]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Progress, "advance", lambda _, f, now: now > share and waiting and waiting.pop()()
        )
        yield
    assert not waiting


def interrupted(command, *more):
    with once_past(0.7, lambda: signal.raise_signal(signal.SIGINT)):
        status, _, err = command(*ANALYZE, *more)
    assert status == 130
    assert err.endswith("cortexity: stopped; the same command goes on from here\n")


@pytest.mark.parametrize("ending", [".csv", ".parquet"])
def test_after_ctrl_c(ending, nights, command, monkeypatch):
    command(*ANALYZE, "-o", f"whole{ending}", "--workers", 1)
    interrupted(command, "-o", f"out{ending}")
    assert not Path(f"out{ending}").exists()

    counts, zipping = [], _measuring._as_columns
    monkeypatch.setattr(_measuring, "_as_columns", lambda r, n: counts.append(n) or zipping(r, n))
    result = json.loads(command(*ANALYZE, "-o", f"out{ending}", "--workers", 3)[1])
    assert 22 < result["rows_resumed"] < result["row_count"] == 44
    assert sum(counts) == 2 * (1 + 44 - result["rows_resumed"])  # with the options' trial
    assert written(f"out{ending}") == written(f"whole{ending}")


def test_after_a_kill(nights, folder, command):
    command(*ANALYZE, "-o", "whole.csv")
    killed = subprocess.run([sys.executable, "-c", KILLED_ON_THE_WAY, *ANALYZE, "-o", "out.csv"])
    assert killed.returncode == -signal.SIGKILL
    assert json.loads(command(*ANALYZE, "-o", "out.csv")[1])["rows_resumed"] > 22
    assert written("out.csv") == written("whole.csv")
    assert sorted(path.name for path in folder.glob("*out*")) == ["out.csv", "out.csv.json"]


@pytest.mark.parametrize("change", [("--seed", 1), ("--notch", 50), ("--rate", 200), ()])
def test_old_rows_are_not_mixed_with_new(change, nights, command):
    interrupted(command, "-o", "out.csv")
    if not change:
        np.save("a.npy", np.load("a.npy")[::-1])
    resumed = json.loads(command(*ANALYZE, *change, "-o", "out.csv")[1])["rows_resumed"]
    assert resumed == 0 if change else 0 < resumed < 22
    command(*ANALYZE, *change, "-o", "whole.csv")
    assert written("out.csv") == written("whole.csv")


def test_a_study_that_is_stopped_in_its_statistics(nights, command):
    Path("design.csv").write_text("file,subject,condition\na.npy,1,x\nb.npy,2,x\n")
    study = ["study", "design.csv", "--rate", 250, "-o"]
    command(*study, "whole")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_study.Plan, "conclude", lambda *_: signal.raise_signal(signal.SIGINT))
        status, _, err = command(*study, "out")
    assert status == 130
    assert err.endswith("cortexity: stopped; the same command goes on from here\n")
    status, _, err = command(*study, "out")
    assert (status, "resuming" in err, len(list(Path("out").iterdir()))) == (0, True, 8)
    for name in _study.TABLES:
        assert written(f"out/{name}.csv") == written(f"whole/{name}.csv")


def test_two_runs_cannot_share_an_output(nights, command):
    with _store.open_store(Path("out.csv.unfinished")):
        status, _, err = command(*ANALYZE, "-o", "out.csv")
    assert (status, "another run is using out.csv.unfinished" in err) == (2, True)


def test_a_file_that_appears_during_the_run_is_kept(nights, command):
    with once_past(0.5, lambda: Path("out.csv").write_text("mine")):
        assert command(*ANALYZE, "-o", "out.csv")[0] == 2
    assert Path("out.csv").read_text() == "mine"


@pytest.fixture
def cluster(folder):
    """The address, and the processes: a scheduler and two workers. They lack the files."""
    import distributed

    place = folder / "cluster"
    place.mkdir()
    options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    options += ["--scheduler-file", "scheduler.json"]
    worker = ["distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", *own, *options], cwd=place, stderr=subprocess.DEVNULL
        )
        for own in (["distributed.cli.dask_scheduler", "--port", "0"], worker, worker)
    ]
    try:
        while not (place / "scheduler.json").exists():
            assert processes[0].poll() is None
            time.sleep(0.1)
        with distributed.Client(scheduler_file=place / "scheduler.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_on_dask_with_a_worker_killed_and_then_the_scheduler(nights, cluster, command, monkeypatch):
    address, (scheduler, worker, _) = cluster
    arguments = [*ANALYZE, "--hop", 250]
    command(*arguments, "-o", "here.csv")
    monkeypatch.setattr(_measuring, "_as_columns", None)  # so nothing can be measured here
    monkeypatch.setattr("cortexity.analysis._analyze.try_out", lambda *_: None)
    with once_past(0.1, worker.kill):
        assert command(*arguments, "-o", "there.csv", "--scheduler", address)[0] == 0
    assert written("there.csv") == written("here.csv")
    assert np.isfinite(Table.load("there.csv")["relative_zipping"]).sum() == 164

    with monkeypatch.context() as patch:
        patch.setattr(_workers, "VERSION", "0.0")
        assert "install 0.0 on all of them" in command(*arguments, "--scheduler", address)[2]

    with once_past(0.1, scheduler.kill):
        status, _, err = command(*arguments, "-o", "cut.csv", "--scheduler", address)
    assert (status, f"the Dask cluster at {address} failed" in err) == (2, True)


def test_without_a_scheduler(nights, command, monkeypatch):
    monkeypatch.setattr(_workers, "_CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, _, err = command(
            *ANALYZE, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        )
    assert (status, "no Dask scheduler answers" in err) == (2, True)
