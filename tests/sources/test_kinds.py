"""The table of sources."""

import dataclasses
import json

import pytest

import cortexity
from cortexity.cli import main
from cortexity.simulation._signals import synthetic_signal
from cortexity.sources._connect import kind_of
from support.links import virtual_transport
from support.tools import need


@pytest.mark.parametrize(
    ("source", "usage"),
    [
        ("sim", "sim"),
        (__file__, "a file"),
        ("pi:x", "pi:"),
        ("lsl:x", "lsl:"),
        ("COM3", "a serial"),
    ],
)
def test_a_name_finds_its_kind(source, usage):
    assert kind_of(source).usage.startswith(usage)


def test_a_board_that_claims_an_adc_which_qemu_lacks_is_played_the_synthetic_eeg(capsys):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    line = "verify emulate:stm32f405 --window 100 --hop 50 --channels 1 --json"
    assert main(line.split()) == 0
    assert json.loads(capsys.readouterr().out)["synthetic"]


@pytest.mark.parametrize("is_a_model", [False, True])
def test_a_recording_is_synthetic_if_the_line_knows_what_the_firmware_does_not(is_a_model, folder):
    line = virtual_transport(dataclasses.replace(synthetic_signal(1), synthetic=False))
    line.synthetic = is_a_model
    with cortexity.Device(line) as device:
        device.start(duration=1)
        with cortexity.record(device, "a.cxr"):
            list(device)
    assert cortexity.read("a.cxr").synthetic == is_a_model
