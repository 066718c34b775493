"""The conformance suite on the emulators that are too slow for CI. `make test-boards` runs it."""

import pytest
import unicorn
from elftools.elf.elffile import ELFFile
from unicorn import arm_const as arm, riscv_const as rv

import cortexity
from cortexity import preset
from cortexity.firmware._tree import CORE, KERNELS
from cortexity.testing.conformance import *  # noqa: F403
from cortexity.testing.conformance import windows_of
from support.measures import ON_EVERY_BOARD
from support.tools import ROOT, run

RETURN, MEMORY = 0x400000, 0x800000  # the stack is at its end


class Processor:
    """The core, built for a microcontroller's processor, in Unicorn."""

    def __init__(self, name, program):
        if name == "cortex-m33":
            compiler = ["arm-none-eabi-gcc", "-mcpu=cortex-m33", "-mthumb"]
            self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
            self.cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M33)
            self.value, self.link, stack = arm.UC_ARM_REG_R0, arm.UC_ARM_REG_LR, arm.UC_ARM_REG_SP
        else:
            compiler = ["riscv64-unknown-elf-gcc", "-march=rv32imc", "-mabi=ilp32", "-mno-relax"]
            self.cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            self.value, self.link, stack = (
                rv.UC_RISCV_REG_A0,
                rv.UC_RISCV_REG_RA,
                rv.UC_RISCV_REG_SP,
            )
        sources = [
            *KERNELS.glob("*.c"),
            *CORE.glob("*.c"),
            ROOT / "tests/emulated/processors/device.c",
        ]
        sources += [ROOT / "device/ports/micropython/runtime.c"]  # for memset and memcpy
        flags = ["-O2", "-ffreestanding", "-nostdlib", "-Wl,-e,begin", f"-I{KERNELS}", f"-I{CORE}"]
        run(*compiler, *flags, *sources, "-lgcc", "-o", program)
        self.cpu.mem_map(0, MEMORY)
        with program.open("rb") as file:
            elf = ELFFile(file)
            for segment in elf.iter_segments("PT_LOAD"):
                self.cpu.mem_write(segment["p_vaddr"], segment.data())
            self.at = {
                s.name: s["st_value"] for s in elf.get_section_by_name(".symtab").iter_symbols()
            }
        self.cpu.reg_write(stack, MEMORY)
        self.pending = bytearray()
        assert self.call("begin") == 0

    def call(self, function, argument=0):
        self.cpu.reg_write(self.value, argument)
        self.cpu.reg_write(self.link, RETURN | self.at[function] & 1)
        self.cpu.emu_start(self.at[function], RETURN)
        return self.cpu.reg_read(self.value)

    def read(self):
        data, self.pending[:] = bytes(self.pending), b""
        self.cpu.mem_write(self.at["incoming"], data)
        return bytes(self.cpu.mem_read(self.at["outgoing"], self.call("exchange", len(data))))

    def write(self, data):
        self.pending += data

    def close(self):
        pass


@pytest.fixture(scope="module", params=["pico", "cortex-m33", "rv32imc"])
def cortexity_device(request, tmp_path_factory):
    if request.param == "pico":
        connected = cortexity.connect("emulate:pico")
    else:
        program = tmp_path_factory.mktemp("device") / "device"
        connected = cortexity.Device(Processor(request.param, program))
    with connected:
        yield connected


@pytest.mark.parametrize("settings", [preset(), preset(measures=ON_EVERY_BOARD, notch=50, hop=250)])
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
