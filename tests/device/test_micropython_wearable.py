"""The application in a real MicroPython, with models for its ADC and its radio."""

import contextlib
import shutil

import pytest

from cortexity import Device, LinkError, preset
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
from support.tools import ROOT, need_micropython, need_modules

pytestmark = pytest.mark.micropython
BUILD = Build(target="micropython")
SHORT = preset(window=50, hop=50)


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
        code += f"pico.install('rp2', *{pico.paths}); import main"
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
        adapter.become("C0:00:00:00:00:02")
        with pytest.raises(LinkError, match="is not paired"):
            BleTransport(adapter)
        cable.trigger(False)


def test_a_port_that_cannot_pair_keeps_its_radio_off(switched_on, adapter):
    with switched_on(can_pair=False):
        assert adapter.scan() == []
