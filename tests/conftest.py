import os
from pathlib import Path

import numpy as np
import pytest

from cortexity.cli import main

pytest_plugins = ["support.ci", "support.figures", "support.terminals"]


@pytest.fixture(scope="session")
def recordings():
    folder = os.environ.get("CORTEXITY_RECORDINGS")
    if not folder:
        pytest.skip("set CORTEXITY_RECORDINGS to the folder of real recordings")
    return Path(folder)


@pytest.fixture(scope="session")
def bonn_files(recordings):
    files = sorted((recordings / "bonn").glob("*.[tT][xX][tT]"))
    assert len(files) == 250
    return files


@pytest.fixture(autouse=True)
def no_saved_calibrations(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))


@pytest.fixture(autouse=True)
def no_real_bluetooth(tmp_path, monkeypatch):
    """On Linux, bleak reaches the adapter over this bus."""
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/no-bus")


@pytest.fixture
def random():
    return np.random.default_rng(1976)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def nights(folder, random):
    """Two files of noise, each of two channels, at 250 Hz."""
    for name in ("a.npy", "b.npy"):
        np.save(name, random.normal(0, 20, (2, 12000)))
    return ["a.npy", "b.npy"]


@pytest.fixture
def command(capsys):
    """Gives the exit status, and what was printed on each stream."""

    def run(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run
