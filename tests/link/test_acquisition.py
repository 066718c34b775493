"""A script that does other things than read, in real time."""

import gc
import math
import os
import socket
import threading
import time

import pytest

import cortexity
from cortexity import LinkError, preset
from cortexity.link._frames import Frame
from cortexity.native import lib
from support.tools import simulator


@pytest.fixture(scope="module")
def port():
    with simulator("--channels", "1") as name:
        yield name


def test_markers_and_the_recording_need_no_iteration(tmp_path):
    with cortexity.connect("sim") as device, cortexity.record(device, tmp_path / "a.cxr"):
        moments = []
        for _ in range(3):
            time.sleep(0.4)
            moments.append(time.monotonic())
            device.mark("stimulus", at=moments[-1])
    first, *later = (note.onset_s for note in cortexity.read(tmp_path / "a.cxr").annotations)
    assert first > 0.25
    assert [onset - first for onset in later] == pytest.approx(
        [moment - moments[0] for moment in moments[1:]], abs=0.15
    )


def test_health_goes_on_while_nobody_iterates():
    with cortexity.connect("sim") as device:
        device.start(duration=0.4)
        device._running()._thread.join(30)
        assert (device.health.samples, device.health.ended) == (100, "complete")
        assert sum(block.end - block.index for block in device.samples()) == 100


def test_a_recording_can_begin_in_mid_stream(tmp_path):
    with cortexity.connect("sim", speed=math.inf) as device:
        device.start(preset(window=200, hop=100), duration=20)
        taken = next(block for block in device.samples() if block.index > 1000).end
        with cortexity.record(device, tmp_path / "a.cxr"):
            rest = [block.data for block in device.samples()]
    assert cortexity.read(tmp_path / "a.cxr").data[:, 0].tolist() == rest[0][:, 0].tolist()
    assert cortexity.read(tmp_path / "a.cxr").data.shape[1] == 5000 - taken
    assert cortexity.cli.main(["verify", str(tmp_path / "a.cxr")]) == 0


def test_a_served_device_at_full_speed_still_waits_for_its_consumer(monkeypatch):
    monkeypatch.setattr("cortexity.link._acquisition.MOST_UNREAD", 100)
    with simulator("--channels", "1", "--speed", "max") as name, cortexity.connect(name) as device:
        device.start(preset(send="samples"), duration=200)
        time.sleep(1)
        assert sum(block.end - block.index for block in device.samples()) == 50_000


def test_a_stream_that_broke_off_unseen_fails_the_block_and_the_file(tmp_path):
    with simulator("--channels", "1") as name:
        device = cortexity.connect(name)
        recording = cortexity.record(device, tmp_path / "a.cxr")
        recording.__enter__()
    device._running()._thread.join(30)
    with device, pytest.raises(LinkError, match="lost"):
        recording.__exit__(None, None, None)
    assert cortexity.cli.main(["verify", str(tmp_path / "a.cxr")]) == 1


def test_a_second_connection_names_the_holder_or_works(port):
    device = cortexity.connect(port)
    device.start()
    with pytest.raises(LinkError, match="this Python process has it open"):
        cortexity.connect(port)
    del device
    gc.collect()
    while any(thread.name == "cortexity link" for thread in threading.enumerate()):
        time.sleep(0.01)
    cortexity.connect(port).close()


def test_another_programs_process_is_named(port, monkeypatch):
    with cortexity.connect(port):
        monkeypatch.setattr("cortexity.sources._serial._opened", {})
        with pytest.raises(LinkError, match="another program has it") as caught:
            cortexity.connect(port)
    assert f"process {os.getpid()}," in str(caught.value) or not os.access("/proc/locks", os.R_OK)


def test_a_client_that_vanished_gives_way():
    with simulator("--tcp", "0") as url:
        host, number = url.removeprefix("socket://").split(":")
        with socket.create_connection((host, int(number))) as vanished:
            vanished.sendall(Frame(lib.CX_COMMAND_HELLO, 0, b"").encode())
            with cortexity.connect(url, timeout=30) as device:
                assert device.identity.virtual
