"""What `cx_lz_count` and `cx_higuchi` cost in firmware of a user's own, as in measure.c."""

import math
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
import unicorn
from numpy.typing import NDArray
from unicorn import arm_const as arm

from cortexity import reference
from cortexity.bench._tally import Tally
from cortexity.firmware._cortex_m import functions
from cortexity.firmware._tools import program, run
from cortexity.firmware._tree import KERNELS
from cortexity.measures._descriptor import Q16
from cortexity.measures.on_device._higuchi import TOLERANCE
from cortexity.native import THRESHOLDS, TIES, lib
from cortexity.settings._settings import Settings

_CALLS = ("cx_lz_count", "cx_higuchi")
_REGISTERS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)
_RETURN, _RESULT, _WORKSPACE, _STACK, _SAMPLES, _END = (n << 16 for n in (1, 2, 3, 5, 6, 8))


class CallsCost(NamedTuple):
    instructions: float  # the mean of a window
    failures: list[str]


class Processor:
    """With the kernels alone, built for size as the manual shows."""

    def __init__(self, processor: str, folder: Path) -> None:
        image, code = folder / "calls.elf", folder / "calls.bin"
        flags = [f"-mcpu={processor}", "-mthumb", "-Os", "-ffunction-sections", "-nostartfiles"]
        flags += ["--specs=nano.specs", "-Wl,--gc-sections,-Ttext=0,--entry=0"]
        flags += [f"-Wl,--undefined={name}" for name in _CALLS]
        sources = sorted(KERNELS.glob("*.c"))
        run("the build", program("arm-none-eabi-gcc"), *flags, *sources, "-o", image)
        run("the conversion", program("arm-none-eabi-objcopy"), "-O", "binary", image, code)
        self._functions = functions(image)
        self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self._cpu.mem_map(0, _END)
        self._cpu.mem_write(0, code.read_bytes())
        self.tally = Tally(self._cpu, 0, code.read_bytes())

    def lempel_ziv(self, x: NDArray[np.int16], settings: Settings, words: int) -> float:
        split = THRESHOLDS[settings.threshold], TIES[settings.ties]
        phrases = self._result_of("cx_lz_count", x, *split, _WORKSPACE, words)
        return phrases * math.log2(len(x)) / len(x)

    def higuchi(self, x: NDArray[np.int16], settings: Settings) -> float:
        return self._result_of("cx_higuchi", x, settings.kmin, settings.kmax) / Q16

    def _result_of(self, name: str, x: NDArray[np.int16], *options: int) -> float:
        """Of a kernel whose last argument points at its result. NaN unless it gives CX_OK."""
        self._cpu.mem_write(_SAMPLES, x.astype("<i2").tobytes())
        arguments = lib.CX_PATH_PLAIN, _SAMPLES, len(x), *options
        for register, value in zip(_REGISTERS, arguments, strict=False):
            self._cpu.reg_write(register, value)
        self._cpu.mem_write(_STACK, np.array([*arguments[4:], _RESULT], "<u4").tobytes())
        self._cpu.reg_write(arm.UC_ARM_REG_SP, _STACK)
        self._cpu.reg_write(arm.UC_ARM_REG_LR, _RETURN | 1)
        self._cpu.emu_start(self._functions[name] | 1, _RETURN)
        if self._cpu.reg_read(_REGISTERS[0]) != lib.CX_OK:
            return math.nan
        return float(struct.unpack("<i", self._cpu.mem_read(_RESULT, 4))[0])


def calls_cost(
    processor: str, windows: NDArray[np.int16], settings: Settings, folder: Path
) -> CallsCost:
    board, words = Processor(processor, folder), lib.cx_lz_words(windows.shape[1], 2)
    found = [(board.lempel_ziv(x, settings, words), board.higuchi(x, settings)) for x in windows]
    expected = (
        reference.lempel_ziv(windows, threshold=settings.threshold, ties=settings.ties),
        reference.higuchi(windows, kmin=settings.kmin, kmax=settings.kmax),
    )
    failures = [
        f"{name}, called by itself, differs from numpy"
        for name, own, wanted in zip(_CALLS, np.transpose(found), expected, strict=True)
        if not np.allclose(own, wanted, 0, TOLERANCE, equal_nan=True)
    ]
    return CallsCost(board.tally.total / len(windows), failures)
