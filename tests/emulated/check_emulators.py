"""The conformance suite on the emulators that are too slow for CI. `make test-boards` runs it."""

import pytest

import cortexity
from cortexity import preset
from cortexity.firmware._tree import CORE, KERNELS
from cortexity.link._process import ProcessTransport
from cortexity.measures._descriptors import CHOICES
from cortexity.testing.conformance import *  # noqa: F403
from cortexity.testing.conformance import windows_of
from support.tools import ROOT, run

PROCESSORS = {
    "cortex-m33": (
        "arm-none-eabi-gcc -mcpu=cortex-m33 -mthumb",
        "qemu-arm -cpu cortex-m33",
    ),
    "rv32imc": (
        "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -mno-relax -ffreestanding",
        "qemu-riscv32",
    ),
}


@pytest.fixture(scope="module", params=["pico", *PROCESSORS])
def cortexity_device(request, tmp_path_factory):
    if request.param == "pico":
        connected = cortexity.connect("emulate:pico")
    else:
        compiler, emulator = map(str.split, PROCESSORS[request.param])
        program = tmp_path_factory.mktemp("device") / "device"
        sources = [
            *KERNELS.glob("*.c"),
            *CORE.glob("*.c"),
            ROOT / "tests/emulated/processors/device.c",
        ]
        sources += [ROOT / "device/ports/micropython/runtime.c"]  # for memset and memcpy
        flags = ["-O2", "-fno-tree-loop-distribute-patterns", "-nostdlib", "-Wl,-e,serve"]
        run(*compiler, *flags, f"-I{KERNELS}", f"-I{CORE}", *sources, "-lgcc", "-o", program)
        connected = cortexity.Device(ProcessTransport(request.param, [*emulator, program]))
    with connected:
        yield connected


@pytest.mark.parametrize("settings", [preset(), preset(measures=CHOICES, notch=50, hop=250)])
def test_a_real_seizure_is_proved_and_gives_the_hosts_very_bits(device, recordings, settings):
    recording = cortexity.read(recordings / "bonn/S001.txt", rate=173.61)
    device.play(recording, settings)
    assert cortexity.verify(device).ok
    with cortexity.connect("sim") as host:
        assert (
            windows_of(device, recording, settings) == windows_of(host, recording, settings) != []
        )


def test_the_pico_loses_nothing_from_eight_channels():
    with cortexity.connect("emulate:pico") as device:
        device.start(duration=17)
        report = cortexity.verify(device)
    assert (report.ok, report.samples, report.samples_lost) == (True, 4250, 0)
    assert report.windows_with_values >= 16
