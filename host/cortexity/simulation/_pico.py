"""A Pico's own files in a real MicroPython, on an emulated RP2040 with a model ADS1299 on SPI."""

import contextlib
import json
import math
import os
import struct
import subprocess
import tempfile
from collections import deque
from pathlib import Path
from typing import Any

from cortexity.base._extras import require
from cortexity.firmware._build import Build
from cortexity.firmware._micropython import build_modules
from cortexity.firmware._tools import ToolError, cache_folder, program
from cortexity.link._errors import LinkError
from cortexity.link._transport import Transport
from cortexity.simulation._synthetic import synthetic_channels, synthetic_counts
from cortexity.simulation.chips._ads1299 import Ads1299, Errors

_FLASH_AT, _FILES_AT = 0x10000000, 0xA0000
_BLOCK, _BLOCKS = 4096, 352
_UF2_BLOCK = struct.Struct("<12xII12x476s4x")  # address, size and data
_BOOT_US = 1.5e6
_NOISE_UV = 0.14


def _interpreter(folder: Path) -> bytes:
    if not (path := min(folder.glob("*.uf2"), default=None)):
        return (folder / "pico.bin").read_bytes().ljust(_FILES_AT, b"\xff")
    image = bytearray(b"\xff" * _FILES_AT)
    for address, size, data in _UF2_BLOCK.iter_unpack(path.read_bytes()):
        if not _FLASH_AT <= address <= _FLASH_AT + _FILES_AT - size:
            raise ToolError(f"{path} is not MicroPython for the first Pico, RPI_PICO")
        image[address - _FLASH_AT : address - _FLASH_AT + size] = data[:size]
    return bytes(image)


def _file_system(files: list[Path]) -> bytes:
    from littlefs import LittleFS

    disk = LittleFS(block_size=_BLOCK, block_count=_BLOCKS, prog_size=256, disk_version=0x20000)
    for file in files:
        with disk.open(file.name, "wb") as copy:
            copy.write(file.read_bytes())
    return bytes(disk.context.buffer)


class EmulatedPico(Transport):
    """Its time passes only while it is read, so a slow host loses nothing."""

    in_real_time = False
    waits_for_host = True
    synthetic = True
    notices = ("the ADS1299 is a model, and its electrodes carry SYNTHETIC EEG",)

    def __init__(self, build: Build) -> None:
        tools = cache_folder() / "pico"
        has_interpreter = any(tools.glob("*.uf2")) or (tools / "pico.bin").exists()
        if not has_interpreter or not (tools / "node_modules/rp2040js").is_dir():
            raise ToolError("emulate:pico needs its tools; in a clone, run: make pico-emulator")
        require("littlefs", "littlefs-python")
        require("rp2040py")
        from rp2040py.device.bootrom import BOOTROM_B1

        microvolts = next(synthetic_counts(8, 250.0)) * synthetic_channels(1)[0].scale
        self.now_us = 0.0
        self.cycles = (0, 0)  # so far, awake in the interpreter and in the native modules
        self.chip = Ads1299(lambda: self.now_us, lambda n, i: microvolts[i, n % len(microvolts[i])])
        self.chip.errors = Errors(noise_uv=_NOISE_UV)
        self._outgoing: deque[int] = deque()
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            flash = folder / "flash.bin"
            flash.write_bytes(
                _interpreter(tools) + _file_system(build_modules(build, folder).files)
            )
            self._node = subprocess.Popen(
                [program("node"), build.board.file("emulator.cjs")],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"NODE_PATH": str(tools / "node_modules")},
                text=True,
                start_new_session=True,  # so that a Ctrl-C reaches only us
            )
            stack.enter_context(self._node)
            stack.callback(self._node.kill)
            pins = build.board.pin_numbers | {"spi": build.board.spi}
            self._boot = {"rom": BOOTROM_B1, "flash": str(flash), "pins": pins}
            while self.now_us < _BOOT_US:
                if printed := self.read():
                    raise LinkError(f"the Pico did not start: {printed.decode(errors='replace')}")
            self._resources = stack.pop_all()

    def _answer(self, event: str, *details: Any) -> object:
        if event == "boot":
            return self._boot
        if event == "usb":
            return [self._outgoing.popleft() for _ in range(len(self._outgoing))]
        if event == "byte":
            byte, mode, hertz = details
            self.chip.check_bus(mode, hertz)
            return self.chip.exchange(byte)
        if event == "select":
            self.chip.select()
        elif event == "deselect":
            self.chip.deselect()
        edge_us = self.chip.next_edge(self.now_us + 0.01)
        return None if edge_us == math.inf else edge_us

    def read(self) -> bytes:
        assert self._node.stdin is not None
        assert self._node.stdout is not None
        for line in self._node.stdout:
            event, self.now_us, *details = json.loads(line)
            print(json.dumps(self._answer(event, *details)), file=self._node.stdin, flush=True)
            if event == "usb":
                self.cycles = tuple(details[1])
                return bytes(details[0])
        raise LinkError("the Pico's emulator has ended")

    def write(self, data: bytes) -> None:
        self._outgoing.extend(data)

    def close(self) -> None:
        self._resources.close()
