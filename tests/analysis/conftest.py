import numpy as np
import pytest

from cortexity.cli import main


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
