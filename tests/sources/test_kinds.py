"""The table of sources."""

import json

import pytest

from cortexity.cli import main
from cortexity.sources._connect import kind_of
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
