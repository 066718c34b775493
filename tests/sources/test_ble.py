"""Real bleak and the firmware's radio code, over Bumble's virtual radio. No adapter is touched."""

import asyncio
import contextlib
import time

import numpy as np
import pytest

import cortexity
from cortexity import Device, LinkError, preset
from cortexity.firmware._application import application_module
from cortexity.link._frames import Frame
from cortexity.native import lib
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation._virtual import VirtualDevice
from cortexity.sources._ble import Adapter, BleTransport
from cortexity.sources._emulate_ble import VirtualAdapter
from support.signals import eeg_like
from support.storage import Card
from support.tools import need_modules

RADIO = application_module("cx_radio")
OWNER, STRANGER = "C0:00:00:00:00:01", "C0:00:00:00:00:02"


@pytest.fixture
def adapter():
    need_modules("bleak", "bumble")
    with contextlib.closing(VirtualAdapter()) as adapter:
        yield adapter


class Wearable:
    def __init__(self, adapter, bonds, number=1):
        self._adapter, self._bonds, self._number, self._task = adapter, bonds, number, None

    def switch_on(self, *, button_held=False, **options):
        async def switch_off():
            self._task.cancel()
            await asyncio.sleep(0.1)

        if self._task:
            self._adapter.run(switch_off())
        self.device = VirtualDevice(synthetic_signal(1, None), **options)
        options = {"pairing": button_held, "number": self._number}
        self._task = self._adapter.switch_on(self.device, self._bonds, **options)
        return self


@pytest.fixture
def paired(adapter, tmp_path):
    """With a stream running, so that there is something to keep from others."""
    wearable = Wearable(adapter, tmp_path / "bonds.json").switch_on(button_held=True)
    device = Device(BleTransport(adapter))
    device.start()
    device.detach()
    return wearable


def test_a_real_recording_is_proved(recordings, command):
    need_modules("bleak", "bumble")
    played = "--input", recordings / "bonn/S001.txt", "--rate", 173.61
    status, output, _ = command("verify", "emulate:ble", *played)
    assert (status, "4097 samples, 0 lost" in output) == (0, True)


@pytest.mark.parametrize("mtu", [23, 247])
def test_dropped_notifications_cost_no_sample(mtu, random):
    need_modules("bleak", "bumble")
    with cortexity.connect(f"emulate:ble?mtu={mtu}&drop=0.05") as device:
        device.play(eeg_like(random, 2, 4100))
        report = cortexity.verify(device)
    assert (report.ok, report.samples, report.samples_lost) == (True, 4100, 0)
    assert report.frames_recovered > 0


@pytest.mark.parametrize("options", ["mtu=22", "drop=2", "drop=", "speed=1", "mtu=nan"])
def test_bad_options(options):
    with pytest.raises(ValueError, match="MTU|share|two numbers"):
        cortexity.connect(f"emulate:ble?{options}")


def test_a_paired_host_is_known_after_a_power_cycle(adapter, paired):
    paired.switch_on()
    with Device(BleTransport(adapter)) as device:
        assert device.identity.name == "virtual device"


@pytest.mark.parametrize("address", [STRANGER, OWNER], ids=["stranger", "with the owner's address"])
@pytest.mark.parametrize("pairs", [False, True])
def test_an_unpaired_host_gets_no_samples_and_is_not_obeyed(adapter, paired, address, pairs):
    from bleak import BleakClient
    from bleak.exc import BleakError

    owner = adapter.for_scanner, adapter.for_client
    adapter.become(address)
    [found] = adapter.scan()
    heard = []

    async def try_anyway():
        async with BleakClient(found.device, **adapter.for_client) as client:
            await client.start_notify(RADIO.TO_HOST, lambda _, packet: heard.append(packet))
            with contextlib.suppress(BleakError):
                if pairs:
                    await client.pair()
            for command in [lib.CX_COMMAND_TRIGGER, lib.CX_COMMAND_STOP] * 5:
                with contextlib.suppress(BleakError):
                    frame = Frame(command, 1, b"\1").encode()
                    await client.write_gatt_char(RADIO.TO_DEVICE, frame, response=True)
                await asyncio.sleep(0.02)

    adapter.run(try_anyway())
    assert heard == []
    adapter.for_scanner, adapter.for_client = owner
    with Device(BleTransport(adapter, pairs=False)) as device:
        assert device.join()


def test_a_new_host_is_told_how_to_pair_and_then_can(adapter, paired):
    adapter.become(STRANGER)
    with pytest.raises(LinkError, match="CX-.* is not paired.*hold its marker button"):
        BleTransport(adapter)
    paired.switch_on(button_held=True)
    Device(BleTransport(adapter)).close()
    adapter.become("C0:00:00:00:00:03")
    with pytest.raises(LinkError, match="is not paired"):  # the button lets only one in
        BleTransport(adapter)


def test_the_button_lets_nobody_in_after_its_minute(adapter, tmp_path, monkeypatch):
    monkeypatch.setattr(RADIO, "PAIRING_MS", 1)
    Wearable(adapter, tmp_path / "bonds.json").switch_on(button_held=True)
    with pytest.raises(LinkError, match="is not paired"):
        BleTransport(adapter)


def test_devices_are_chosen_by_name(adapter):
    with pytest.raises(LinkError, match="a Cortexity device is not in range"):
        BleTransport(adapter)
    for number in (1, 2):
        Wearable(adapter, None, number).switch_on()
    first, second = (found.name for found in adapter.scan())
    with pytest.raises(LinkError, match=f"choose one of ble:{first}, ble:{second}"):
        BleTransport(adapter)
    Device(BleTransport(adapter, second.lower())).close()


def test_doctor_lists_the_devices_in_range(adapter, command, monkeypatch):
    monkeypatch.setattr("cortexity.sources._ble.system_adapter", lambda: adapter)
    assert command("doctor", "ble:")[0] == 1
    Wearable(adapter, None).switch_on()
    status, output, _ = command("doctor", "ble:")
    assert (status, f"ble:{adapter.scan()[0].name}: in range" in output) == (0, True)


def test_a_log_is_armed_and_pulled_over_a_lossy_radio(adapter, folder):
    adapter.air.mtu, adapter.air.drop = 23, 0.05
    Wearable(adapter, None).switch_on(speed=50, storage=Card())
    with Device(BleTransport(adapter)) as device:
        cortexity.arm(device, duration=20)
        while device.join():
            list(device)
        cortexity.pull(device, "night.cxr")
    assert np.isfinite(cortexity.read("night.cxr").data).sum() == 5000


def test_it_reconnects_and_loses_nothing(adapter, paired):
    with Device(BleTransport(adapter), reconnect=60) as device:
        device.start(preset(window=100, hop=100), duration=1.6)
        next(device.samples())
        adapter.run(adapter.air.set_in_range(False))
        time.sleep(0.5)
        adapter.run(adapter.air.set_in_range(True))
        list(device)
    assert (device.health.samples, device.health.samples_lost) == (400, 0)


@pytest.mark.parametrize(
    ("reason", "remedy"),
    [("NO_BLUETOOTH", "plug one in"), ("POWERED_OFF", "switch it on"), (None, "start bluez")],
)
def test_a_missing_adapter_is_explained(reason, remedy):
    errors = pytest.importorskip("bleak.exc")

    def backend(*_, **__):
        if reason is None:
            raise FileNotFoundError("no system bus")
        raise errors.BleakBluetoothNotAvailableError(
            "", errors.BleakBluetoothNotAvailableReason[reason]
        )

    with contextlib.closing(Adapter()) as adapter:
        adapter.for_scanner = {"backend": backend}
        with pytest.raises(LinkError, match=remedy):
            adapter.scan()
