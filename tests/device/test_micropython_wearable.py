"""The application in a real MicroPython, with models for its ADC and its radio, and real files."""

import contextlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from cortexity import Device, LinkError, arm, preset, pull, read
from cortexity.firmware._build import Build
from cortexity.firmware._micropython import build_modules
from cortexity.link._process import ProcessTransport
from cortexity.native._adc import Adc
from cortexity.pi._rig import Rig
from cortexity.simulation._emulators import micropython_command
from cortexity.sources._ble import BleTransport
from cortexity.sources._emulate_ble import VirtualAdapter
from support.bench import Bench, known_gaps
from support.pico import Pico
from support.tools import ROOT, need_micropython, need_modules, run

pytestmark = pytest.mark.micropython
BUILD = Build(target="micropython", store="log", store_mb=0.1)
SHORT = preset(window=50, hop=50)
# Collections come far more often than they would, and each takes most of the 2 ms between readings.
SLOW_COLLECTOR = """
import cx_app, gc

class Collector:
    def collect():
        gc.collect()
        pico.Time.sleep_us(1500)
        with open("collections", "a") as file:
            file.write(".")

cx_app.gc, cx_app._MOST_GARBAGE = Collector, 64
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    need_micropython()
    folder = tmp_path_factory.mktemp("built")
    build_modules(BUILD, folder)
    for name in ("pico.py", "bluetooth.py"):
        shutil.copy(ROOT / "tests/support/micropython" / name, folder)
    return folder


@pytest.fixture
def adapter():
    need_modules("bleak", "bumble")
    with contextlib.closing(VirtualAdapter(mtu=64, drop=0.05)) as adapter:
        adapter.scan_s = 1.0
        yield adapter


@pytest.fixture
def switched_on(built, adapter, folder, tmp_path_factory):
    """Runs main.py, with the current folder as the board's own. Gives the device on its cable."""
    from support.radio import RadioBridge

    @contextlib.contextmanager
    def switch_on(*, button_held=False, can_pair=True):
        pipes = tmp_path_factory.mktemp("pipes")
        pico = Pico(Bench(Rig("", Adc(), 0, 0)), pipes, BUILD.board.pin_numbers)
        pico.bench.marker_at = lambda _: button_held
        radio = RadioBridge(adapter, pipes)
        code = f"import bluetooth, pico; bluetooth.install(*{radio.paths}, {can_pair})\n"
        code += f"pico.install('rp2', *{pico.paths})\n{SLOW_COLLECTOR}\nimport main"
        with Device(
            ProcessTransport("pico", micropython_command(built, code)), timeout=30
        ) as cable:
            yield cable
        pico.thread.join()
        radio.switch_off()

    return switch_on


def test_it_samples_over_the_radio_for_its_paired_host_only(switched_on, adapter):
    with switched_on(button_held=True):
        Device(BleTransport(adapter), timeout=30).close()
    with switched_on() as cable:
        with Device(BleTransport(adapter), timeout=30) as device:
            device.start(SHORT, duration=1)
            assert known_gaps(device, range(8)) == []
            assert (device.health.samples, device.health.frames_recovered > 0) == (250, True)
        assert len(Path("collections").read_text()) > 20
        adapter.become("C0:00:00:00:00:02")
        with pytest.raises(LinkError, match="is not paired"):
            BleTransport(adapter)
        cable.trigger(False)


def test_a_port_that_cannot_pair_keeps_its_radio_off(switched_on, adapter):
    with switched_on(can_pair=False):
        assert adapter.scan() == []


def test_it_starts_again_armed_and_its_log_is_pulled_from_it_or_its_folder(switched_on):
    with switched_on(can_pair=False) as cable:
        arm(cable, SHORT, channels=2, duration=0.4)
        while cable.join():
            list(cable)
        pull(cable, "first.cxr")
    with switched_on(can_pair=False) as cable:
        while cable.join():
            list(cable)
        assert len(pull(cable, "second.cxr").files) == 2
    pull("log", "folder.cxr")
    assert read("first.cxr").data.shape == read("folder.cxr").data.shape == (2, 100)
    np.testing.assert_array_equal(read("first.cxr").data, read("folder-1.cxr").data)
    np.testing.assert_array_equal(read("second.cxr").data, read("folder.cxr").data)


ON_LITTLEFS = """
import vfs, cx_storage as c

class Flash:
    data, written = bytearray(4096 * 200), 0
    def readblocks(self, block, into, at):
        into[:] = self.data[4096 * block + at : 4096 * block + at + len(into)]
    def writeblocks(self, block, data, at):
        self.data[4096 * block + at : 4096 * block + at + len(data)] = data
        self.written += len(data)
    def ioctl(self, what, _):
        return {4: 200, 5: 4096}.get(what, 0)

flash = Flash()
vfs.VfsLfs2.mkfs(flash, progsize=256)
vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/flash")
storage, block = c.Storage("/flash/log", 0.5), bytearray(512)
room = (storage.blocks - 32) // 8 * 8
for number in range(2 * room + 11):
    assert storage.transfer(c.WRITE, 32 + number % room, bytes([number % 251]) * 512)
    assert number % 8 != 7 or storage.transfer(c.SYNC, 0, block)
written = flash.written / (512 * number)
print([written] + [storage.transfer(c.READ, 32 + at, block) and block[9] for at in (10, 11, 500)])
"""


def test_littlefs_writes_little_more_than_the_blocks_even_as_it_wraps(built):
    written, newest, after_it, old = json.loads(run(*micropython_command(built, ON_LITTLEFS)))
    print(f"littlefs wrote {written:.3f} times the blocks")
    assert 1 < written < 1.2 / 1.03
    assert (newest, after_it, old) == ((2 * 944 + 10) % 251, 0, (944 + 500) % 251)
