"""The SD driver against QEMU's own card, and in the STM32's image against a model of one."""

import numpy as np
import pytest

import cortexity
from cortexity import Device, arm, preset, pull
from cortexity.firmware._build import Build
from cortexity.firmware._cortex_m import build_image
from cortexity.firmware._tree import LIBRARY, library_files
from cortexity.link._process import ProcessTransport
from cortexity.native import lib
from cortexity.simulation.chips._ads1299 import Ads1299
from support.tools import ROOT, need, need_modules, run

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


def switched_on(program, card=None):
    command = ["qemu-system-arm", "-M", "lm3s6965evb", "-nodefaults", "-display", "none"]
    command += ["-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"]
    if card:
        command += ["-drive", f"if=sd,format=raw,file={card}"]
    return Device(ProcessTransport("sd", [*command, "-kernel", program]), timeout=30)


@pytest.mark.parametrize("size", [2**20, 2**32], ids=["addressed by byte", "addressed by block"])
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
    np.testing.assert_array_equal(
        np.diff(cortexity.read(oldest.path).data[0], 2) % 1009, np.diff(expected, 2) % 1009
    )


def test_a_missing_card_is_named(program):
    with switched_on(program) as device, pytest.raises(ValueError, match="check the card"):
        arm(device)


def later_the_stm32_image_logs_to_a_slow_card_and_loses_no_sample(folder):
    need("arm-none-eabi-gcc")
    need_modules("unicorn")
    from support.sd_pins import WithCard

    image = build_image(Build(target="stm32f405", store="sd"), folder).files[1]
    board = WithCard(image, lambda clock: [Ads1299(clock, lambda n, _: n % 97)], busy_us=250_000)
    with Device(board, timeout=60) as device:
        arm(device, preset(window=100, hop=100), channels=2, duration=2)
        while device._log().flags & lib.CX_LOG_WRITING or board.writes < 6:
            pass
    (folder / "card.img").write_bytes(b"".join(board.blocks[number] for number in range(64)))
    recording = cortexity.read(pull("card.img", "log.cxr").files[0].path)
    assert (recording.data.shape, np.isnan(recording.data).any()) == ((2, 500), False)
    assert board.worst_stack < 2048
    assert board.longest_unfed_us < 3e6
