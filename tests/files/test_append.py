"""Going on in a recording, in simulated time."""

import time

import numpy as np
import pytest

import cortexity
from cortexity import preset
from cortexity.cli import main
from support.world import World, gap_errors

SHORT = preset(window=200, hop=100)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.cxr"


def session(world, path, settings=SHORT):
    with world.connect() as device:
        device.start(settings, duration=4)
        with cortexity.record(device, path, append=True):
            list(device)


def test_each_run_follows_a_gap_for_the_time_away(monkeypatch, path):
    world = World(monkeypatch)
    path.touch()  # as a power cut may leave it
    for away_s in (7, 100, 0):
        session(world, path)
        world.wait(away_s)
    found = cortexity.read(path)
    assert np.isfinite(found.data[0]).sum() == 3000
    assert gap_errors(found) == pytest.approx([0, 0], abs=0.1)
    assert "damaged" not in str(found.notices)
    assert main(["verify", str(path)]) == 0


def test_a_file_that_was_cut_anywhere_goes_on(monkeypatch, path):
    world = World(monkeypatch)
    session(world, path)
    whole = path.read_bytes()
    for cut in (1, 2, 11, 12, 13, 20, 34, 35, 90, 700):
        path.write_bytes(whole[:-cut])
        before = np.isfinite(cortexity.read(path).data[0]).sum()
        session(world, path)
        found = cortexity.read(path)
        assert np.isfinite(found.data[0]).sum() == before + 1000
        assert gap_errors(found) == pytest.approx([0], abs=0.1)


def test_a_clock_that_was_set_back_is_marked(monkeypatch, path):
    world = World(monkeypatch)
    session(world, path)
    monkeypatch.setattr(time, "time", lambda: 1e9 + world.now)
    session(world, path)
    assert "the gap's length is unknown" in str(cortexity.read(path).annotations)


def test_what_does_not_fit_is_refused_and_the_file_is_left_alone(monkeypatch, path):
    world = World(monkeypatch)
    session(world, path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=r"other settings \(hop"):
        session(world, path, preset(window=200, hop=50))
    world.board._core._board.serial = [9]
    with pytest.raises(ValueError, match="another device"):
        session(world, path)
    world.reset()
    monkeypatch.setattr(time, "time", lambda: 1.8e9)
    with pytest.raises(ValueError, match="check the clock"):
        session(world, path)
    assert path.read_bytes() == before
    path.write_text("1,2,3\n")
    with pytest.raises(ValueError, match="is no .cxr"):
        session(world, path)


def test_two_programs_cannot_write_one_file(path):
    one, other = cortexity.connect("sim"), cortexity.connect("sim")
    with one, other, cortexity.record(one, path), pytest.raises(OSError, match="being recorded"):
        cortexity.record(other, path, append=True).__enter__()
    assert cortexity.read(path).notices == []


@pytest.mark.parametrize("name", ["night.edf", "night.BDF", "night.csv", "night.mat"])
def test_no_recording_bears_another_formats_ending(tmp_path, name, capsys):
    assert main(["monitor", "sim", "--duration", "1", "--record", str(tmp_path / name)]) == 2
    assert "night.cxr" in capsys.readouterr().err
    with cortexity.connect("sim") as device, pytest.raises(ValueError, match="cortexity export"):
        cortexity.record(device, tmp_path / name).__enter__()
    assert list(tmp_path.iterdir()) == []
