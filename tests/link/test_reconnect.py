"""A device that is unplugged or reset, over real pseudo-terminals and a made-up port list."""

import os
import threading
import time
import tty
from types import SimpleNamespace

import pytest

import cortexity
from cortexity import Gap, LinkError, preset
from cortexity.cli import main
from cortexity.proof._follow import Follower
from cortexity.rig import _serve
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation._virtual import VirtualDevice
from cortexity.sources import _serial
from support.terminals import reserve

SHORT = preset(window=100, hop=100)


def board(serial):
    device = VirtualDevice(synthetic_signal(1))
    device._core._board.serial = [serial]
    return device


class Hub:
    def __init__(self):
        self.plugs, self.listings = {}, 0

    def comports(self):
        self.listings += 1
        return [SimpleNamespace(device=name, vid=1, pid=2) for name in self.plugs]

    def plug(self, device):
        near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)
        os.write(near, b"boot text\r\n")
        plug = SimpleNamespace(device=device, ends=(near, far), is_in=True, booted_at=0)

        def serve():
            while plug.is_in:
                time.sleep(max(plug.booted_at - time.monotonic(), 0))
                _serve._turn(
                    plug.device, near, lambda n: os.read(near, n), lambda b: os.write(near, b)
                )

        plug.thread = threading.Thread(target=serve)
        plug.thread.start()
        self.plugs[os.ttyname(far)] = plug
        return os.ttyname(far)

    def unplug(self, name):
        reserve(name)
        plug = self.plugs.pop(name)
        plug.is_in = False
        plug.thread.join()
        for end in plug.ends:
            os.close(end)


@pytest.fixture
def hub(monkeypatch):
    hub = Hub()
    monkeypatch.setattr(_serial.list_ports, "comports", hub.comports)
    yield hub
    for name in list(hub.plugs):
        hub.unplug(name)


def follow(hub, name, path, interruption):
    with cortexity.connect(name, reconnect=30, timeout=2) as device:
        device.start(SHORT, duration=6)
        follower, gaps = Follower(device), []
        with cortexity.record(device, path):
            for events in follower:
                gaps += [event for event in events if isinstance(event, Gap)]
                if device.health.windows == 1 and interruption:
                    interruption = interruption()
        return follower.report(must_prove=True), gaps


def test_an_unplug_that_comes_back_under_another_name_loses_nothing(hub, tmp_path):
    device = board(7)
    name = hub.plug(device)

    def move():
        hub.plug(board(8))  # another of its kind, which must not be taken for it
        spare = hub.plug(board(9))
        hub.unplug(name)
        hub.plugs[spare].device = device

    report, gaps = follow(hub, name, tmp_path / "a.cxr", move)
    assert (report.ok, report.samples, report.windows_verified, gaps) == (True, 1500, 15, [])
    assert report.resets == 0


def test_a_reset_is_a_gap_and_the_stream_goes_on(hub, tmp_path):
    name = hub.plug(board(7))

    def reset():
        hub.plugs[name].booted_at = time.monotonic() + 0.5
        hub.plugs[name].device = board(7)

    report, [gap] = follow(hub, name, tmp_path / "a.cxr", reset)
    assert (report.ok, report.resets, gap.cause) == (True, 1, "reset")
    assert (report.samples + gap.length, report.windows_verified) == (1500, report.windows)
    assert gap.length >= 100  # the board took half a second to boot
    [annotation] = cortexity.read(tmp_path / "a.cxr").annotations
    assert annotation == (gap.index / 250, gap.length / 250, "gap")
    assert main(["verify", str(tmp_path / "a.cxr")]) == 0


def test_the_search_is_no_busy_loop_and_has_an_end(hub):
    name = hub.plug(board(7))
    with cortexity.connect(name, reconnect=1) as device:
        next(device.samples())
        hub.unplug(name)
        with pytest.raises(LinkError, match="lost"):
            list(device)
    assert 2 <= hub.listings <= 1 + 5
