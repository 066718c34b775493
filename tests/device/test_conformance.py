"""The public conformance suite on every port, and what only these ports can be asked."""

import math

import pytest

import cortexity
from cortexity import preset
from cortexity.testing.conformance import *  # noqa: F403
from cortexity.testing.conformance import SHORT, windows_of
from support.signals import eeg_like
from support.tools import need, need_micropython, pi_on_models

SOURCES = [
    "sim",
    "emulate:nrf51",
    "emulate:stm32f405",
    pytest.param("emulate:micropython", marks=pytest.mark.micropython),
    "pi:ads1299",
]


@pytest.fixture(scope="module", params=SOURCES)
def cortexity_device(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "emulate:micropython":
            need_micropython()
        elif request.param.startswith("emulate:"):
            need("arm-none-eabi-gcc", "qemu-system-arm")
        elif request.param.startswith("pi:"):
            pi_on_models(patch)
        with cortexity.connect(request.param, speed=math.inf) as connected:
            yield connected


def test_a_real_seizure_gives_the_hosts_very_bits(device, recordings):
    recording = cortexity.read(recordings / "bonn/S001.txt", rate=173.61)
    with cortexity.connect("sim") as host:
        assert windows_of(device, recording, preset()) == windows_of(host, recording, preset())


def test_the_adc_streams_or_its_absence_is_named(device):
    if not device.inputs:
        with pytest.raises(cortexity.RefusedError, match="has no ADC"):
            device.start()
        return
    device.start(SHORT, channels=1, duration=0.8)
    report = cortexity.verify(device)
    if device.identity.name.startswith(("nrf51", "stm32f405")):
        assert "wrong ID" in report.failures[0]  # QEMU has nothing on its SPI bus
    else:
        assert (report.ok, report.samples, report.windows_with_values) == (True, 200, 1)


def test_the_trigger_costs_a_stream_nothing(device, random):
    if not device.identity.has_trigger:
        with pytest.raises(cortexity.RefusedError, match="no trigger pin"):
            device.trigger(True)
        return
    device.play(eeg_like(random, 1, 900), SHORT)
    for number, _ in enumerate(device.windows()):
        device.trigger(number % 2 == 0)
    assert (device.health.samples, device.health.windows, device.health.frames_lost) == (900, 8, 0)
