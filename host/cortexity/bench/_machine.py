"""Runs a bare-metal image in Unicorn, with a simulated clock, as a transport for the client.

Unicorn has no interrupt controller. Handlers are called between slices of the main loop and never
nest. Each has a stack of its own here, so the depths add up to the worst case of nesting.
"""

import math
import runpy
import struct
from abc import ABC, abstractmethod
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import unicorn
from unicorn import arm_const as arm

from cortexity.bench._tally import Tally
from cortexity.firmware._boards import Board
from cortexity.simulation.chips._faults import TimeSource

MakeChips = Callable[[TimeSource], Sequence[Any]]

CYCLES_AN_INSTRUCTION = 1.5  # assumed
RAM = 0x20000000
RETURN = 0x30000000  # where calls end. Memory that the chip lacks follows: a buffer, and stacks
BUFFER = RETURN + 4096
BUFFER_SIZE = STACK = 4096
_PAINT = b"\xa5"
_EXCEPTION_FRAME = 36  # eight words and alignment
_WFI = b"\x30\xbf"
_ARGUMENTS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)


class MisuseError(OSError):
    """The firmware has set up or used a peripheral in a way that would not work."""


def expect(holds: object, what: str) -> None:
    if not holds:
        raise MisuseError(f"the firmware misuses its chip: {what}")


class Machine(ABC):
    """`make_chips` gives the models on the SPI bus. Times are in µs."""

    processor: int
    megahertz: int
    flash: int
    ram: int
    uart_interrupt: int
    peripherals: tuple[tuple[int, int], ...]

    def __init__(self, board: Board, image: Path, make_chips: MakeChips) -> None:
        self.board, self.pins = board, board.pin_numbers
        self.now = self.asleep_us = self.fed_at = self.longest_unfed_us = self.heard_until = 0.0
        self.byte_due = self.sent_at = self.bus_us = 0.0
        self.chips = make_chips(lambda: self.now)
        self.marker_at: Callable[[float], bool] = lambda _: False
        self.volts: Callable[[float, int], float] = lambda _, __: 0.0
        self.registers: dict[int, int] = defaultdict(int)
        self.levels: dict[int, bool] = {}
        self.rose_at: dict[int, float] = {}
        self.enabled: set[int] = set()
        self.in_handlers: Counter[int] = Counter()  # instructions, by interrupt
        self._incoming: deque[int] = deque()
        self._outgoing = bytearray()
        self._stacks: dict[int, int] = {}
        self._clock_reads = self._timed = self._woke_at = 0

        self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self.cpu.ctl_set_cpu_model(self.processor)
        for start, size in ((self.flash, 2**17), (RAM, self.ram), (RETURN, 8 * STACK)):
            self.cpu.mem_map(start, size)
            self.cpu.mem_write(start, _PAINT * size)
        code = image.read_bytes()
        self.cpu.mem_write(self.flash, code)
        self.tally = Tally(self.cpu, self.flash, code)
        for start, size in self.peripherals:
            self.cpu.mmio_map(start, size, self._read, start, self._write, start)
        self._stack_top, reset = struct.unpack_from("<II", code)
        self.cpu.reg_write(arm.UC_ARM_REG_SP, self._stack_top)
        self.cpu.reg_write(arm.UC_ARM_REG_PC, reset)

    @abstractmethod
    def store(self, address: int, value: int) -> None: ...

    @abstractmethod
    def load(self, address: int) -> float | None:
        """None for a register that holds what was stored."""

    @abstractmethod
    def pending(self) -> int | None:
        """The interrupt to take now."""

    @abstractmethod
    def next_event(self) -> float: ...

    def _catch_up(self) -> None:
        total = self.tally.total
        self.now += (total - self._timed) * CYCLES_AN_INSTRUCTION / self.megahertz
        self._timed = total

    def _read(self, _: object, offset: int, __: int, start: int) -> int:
        self._catch_up()
        value = self.load(start + offset)
        return self.registers[start + offset] if value is None else int(value) % 2**32

    def _write(self, _: object, offset: int, __: int, value: int, start: int) -> None:
        self._catch_up()
        address = start + offset
        self.registers[address] = value
        if 0xE000E100 <= address < 0xE000E108:
            self.enabled |= {(address - 0xE000E100) * 8 + i for i in range(32) if value >> i & 1}
        self.store(address, value)

    def read_clock(self) -> None:
        """A long busy wait goes by in larger steps."""
        self._clock_reads += 1
        if self._clock_reads > 300:
            self.now += 100

    def feed_watchdog(self) -> None:
        self.longest_unfed_us = max(self.longest_unfed_us, self.now - self.fed_at)
        self.fed_at, self._clock_reads = self.now, 0

    def set_pin(self, pin: int, level: bool) -> None:
        selects = dict(zip((self.pins["cs"], self.pins["cs2"]), self.chips, strict=False))
        if pin in selects and self.levels.get(pin, True) != level:
            (selects[pin].deselect if level else selects[pin].select)()
        if level and not self.levels.get(pin):
            self.rose_at[pin] = self.now
        self.levels[pin], self._clock_reads = level, 0

    def exchange(self, byte: int, mode: int, hertz: float) -> int:
        selects = zip((self.pins["cs"], self.pins["cs2"]), self.chips, strict=False)
        [chip] = [chip for pin, chip in selects if not self.levels[pin]]
        chip.check_bus(mode, hertz)
        self.now, self.bus_us = self.now + 8e6 / hertz, self.bus_us + 8e6 / hertz
        return int(chip.exchange(byte))

    def transmit(self, byte: int, baud: float) -> None:
        expect(self.now >= self.sent_at, "the UART was still busy")
        self._outgoing.append(byte)
        self.sent_at = self.now + 10e6 / baud

    def take_byte(self, baud: float) -> int:
        self.byte_due = self.now + 10e6 / baud
        return self._incoming.popleft()

    @property
    def byte_arrives(self) -> float:
        return self.byte_due if self._incoming else math.inf

    @property
    def data_ready_at(self) -> float:
        has_edges = self.chips and hasattr(self.chips[0], "next_edge")
        return self.chips[0].next_edge(self.heard_until) if has_edges else math.inf

    def run_to(self, address: int, *, most: int = 0) -> int:
        """Goes on to an address, or for `most` instructions. Returns where it stopped."""
        self.cpu.emu_start(self.cpu.reg_read(arm.UC_ARM_REG_PC) | 1, address, count=most)
        self._catch_up()
        return int(self.cpu.reg_read(arm.UC_ARM_REG_PC))

    def call(self, function: int, *arguments: int) -> int:
        for register, value in zip(_ARGUMENTS, arguments, strict=False):
            self.cpu.reg_write(register, value)
        self.cpu.reg_write(arm.UC_ARM_REG_LR, RETURN | 1)
        self.cpu.reg_write(arm.UC_ARM_REG_PC, function | 1)
        # Always with a limit, because Unicorn drops its translations when that comes or goes.
        expect(self.run_to(RETURN, most=10**8) == RETURN, "a call does not return")
        return self.first_register

    @property
    def first_register(self) -> int:
        return int(self.cpu.reg_read(_ARGUMENTS[0]))

    def _interrupt(self, number: int) -> None:
        (handler,) = struct.unpack("<I", self.cpu.mem_read(self.flash + 4 * (16 + number), 4))
        interrupted, before = self.cpu.context_save(), self.tally.total
        top = self._stacks.setdefault(number, BUFFER + STACK * (len(self._stacks) + 2))
        self.cpu.reg_write(arm.UC_ARM_REG_XPSR, 1 << 24)
        self.cpu.reg_write(arm.UC_ARM_REG_SP, top)
        self.call(handler)
        self.cpu.context_restore(interrupted)
        self.in_handlers[number] += self.tally.total - before

    def _turn(self) -> None:
        masked = self.cpu.reg_read(arm.UC_ARM_REG_PRIMASK)
        if not masked and (number := self.pending()) is not None:
            self._interrupt(number)
            return
        # The program may itself bring an event nearer, so look again soon after it wakes.
        to_look = min(max((self.tally.total - self._woke_at) // 2, 500), 20_000)
        to_event = (self.next_event() - self.now) * self.megahertz / CYCLES_AN_INSTRUCTION
        stopped = self.run_to(RETURN, most=int(min(to_look, max(to_event, 1 if masked else 20))))
        if self.cpu.mem_read(stopped - 2, 2) == _WFI:
            self._woke_at = self.tally.total
            rest_us = max(self.next_event() - self.now, 0)
            self.now, self.asleep_us = self.now + rest_us, self.asleep_us + rest_us

    def _depth(self, top: int, size: int) -> int:
        return len(bytes(self.cpu.mem_read(top - size, size)).lstrip(_PAINT))

    @property
    def worst_stack(self) -> int:
        """The main loop, the deepest sampling handler on top of it, and the UART's on that."""
        depths = {n: self._depth(top, STACK) + _EXCEPTION_FRAME for n, top in self._stacks.items()}
        uart = depths.pop(self.uart_interrupt)
        return self._depth(self._stack_top, self._stack_top - RAM) + max(depths.values()) + uart

    def read(self) -> bytes:
        until = self.now + 20_000
        while self.now < until:
            self._turn()
        data, self._outgoing[:] = bytes(self._outgoing), b""
        return data

    def write(self, data: bytes) -> None:
        self._incoming += data

    def close(self) -> None:
        self._incoming.clear()


def boot(board: Board, image: Path, make_chips: MakeChips) -> Machine:
    """Runs an image on the class `Model` of the board's own file."""
    if not board.model:
        raise ValueError(f"{board.name} has no model of its peripherals, so it cannot run here")
    model: type[Machine] = runpy.run_path(str(board.file(board.model)))["Model"]
    return model(board, image, make_chips)
