"""The SD driver against QEMU's own card."""

import re

import numpy as np
import pytest

import cortexity
from cortexity import Device, arm, preset, pull
from cortexity.firmware._tree import LIBRARY, library_files
from cortexity.link._process import ProcessTransport
from support.tools import ROOT, need, run

LAYOUT = """SECTIONS {
    .text 0 : { LONG(0x20010000) LONG(on_reset | 1) *(.text*) *(.rodata*) }
    .bss 0x20000000 : { *(.data*) *(.bss*) }
}"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    folder = tmp_path_factory.mktemp("sd")
    (folder / "layout.ld").write_text(LAYOUT)
    flags = ["-mcpu=cortex-m3", "-nostartfiles", "--specs=nano.specs", "-Tlayout.ld"]
    sources = [ROOT / "tests/device/sd_card.c", *library_files("*.c")]
    includes = [f"-I{include}" for include in LIBRARY]
    run("arm-none-eabi-gcc", *flags, *includes, *sources, "-o", "sd.elf", cwd=folder)
    return folder / "sd.elf"


@pytest.fixture
def sound_card(program, request):
    version = re.search(r"(\d+)\.(\d+)", run("qemu-system-arm", "--version"))
    if tuple(map(int, version.groups())) == (10, 0):
        reason = "over SPI, QEMU 10.0's card refuses CMD9 and answers CMD13 wrongly"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=cortexity.RefusedError))


def switched_on(program, card=None):
    command = ["qemu-system-arm", "-M", "lm3s6965evb", "-nodefaults", "-display", "none"]
    command += ["-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"]
    if card:
        command += ["-drive", f"if=sd,format=raw,file={card}"]
    return Device(ProcessTransport("sd", [*command, "-kernel", program]), timeout=30)


@pytest.mark.parametrize("size", [2**20, 2**32], ids=["addressed by byte", "addressed by block"])
@pytest.mark.usefixtures("sound_card")
def test_a_log_outlasts_the_power(program, size, folder):
    with (folder / "card.img").open("wb") as card:
        card.truncate(size)
    with switched_on(program, "card.img") as device:
        state = arm(device, preset(window=250, hop=250), duration=8)
        assert state.bytes_in_all == size - 32 * 512
        pull(device, "first.cxr")
    with switched_on(program, "card.img") as device:
        assert device._log().is_armed
    expected = np.arange(2000) ** 2 % 1009
    *_, oldest = pull("card.img", "second.cxr").files
    # The second power-on began another run, some of which may have reached the card.
    [samples] = cortexity.read(oldest.path).data
    first_run = samples[: np.isnan(np.append(samples, np.nan)).argmax()]
    # The cut may come before the run's end, but takes nothing that had been pulled.
    assert 2 < cortexity.read("first.cxr").data.shape[1] <= len(first_run) <= len(expected)
    expected = expected[: len(first_run)]
    np.testing.assert_array_equal(np.diff(first_run, 2) % 1009, np.diff(expected, 2) % 1009)


def test_a_missing_card_is_named(program):
    with switched_on(program) as device, pytest.raises(ValueError, match="check the card"):
        arm(device)
