"""Runs a bare-metal image in Unicorn, with a simulated clock, as a transport for the client.

Unicorn has no interrupt controller. Handlers are called between slices of the main loop and never
nest. Each has a stack of its own here, so the depths add up to the worst case of nesting.
"""

import math
import struct
from collections import defaultdict, deque

import unicorn
from unicorn import arm_const as arm

from cortexity.firmware._tree import pins

RAM = 0x20000000
SPARE = 0x30000000  # handlers' stacks, and the address that they return to
PAINT = b"\xa5"
STACK = 4096
EXCEPTION_FRAME = 36  # eight words and alignment
WFI = b"\x30\xbf"
CYCLES_AN_INSTRUCTION = 1.5  # assumed


def _next_slice(done):
    """Unicorn does not tell how much of its last slice a program used, so all of it is counted."""
    return min(max(done // 2, 80), 20_000)


class Board:
    """A subclass gives the chip's constants, `store`, `load`, `pending` and `next_event`."""

    def __init__(self, image, make_chips):
        self.pins = pins(self.name)
        self.now = self.asleep_us = self.fed_at = self.longest_unfed_us = self.heard_until = 0.0
        self.chips = make_chips(lambda: self.now)
        self.registers, self.levels = defaultdict(int), {}
        self.incoming, self.outgoing = deque(), bytearray()
        self.byte_due = self.sent_at = 0.0
        self.enabled, self.stacks, self.clock_reads = set(), {}, 0
        self.awake_for, self.rose_at, self.marker_at = 0, {}, lambda _: False

        self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self.cpu.ctl_set_cpu_model(self.processor)
        for start, size in ((self.flash, 2**17), (RAM, self.ram), (SPARE, 8 * STACK)):
            self.cpu.mem_map(start, size)
            self.cpu.mem_write(start, PAINT * size)
        self.cpu.mem_write(self.flash, image.read_bytes())
        for start, size in self.peripherals:
            self.cpu.mmio_map(start, size, self._read, start, self._write, start)
        self.stack_top, reset = struct.unpack("<II", self.cpu.mem_read(self.flash, 8))
        self.cpu.reg_write(arm.UC_ARM_REG_SP, self.stack_top)
        self.cpu.reg_write(arm.UC_ARM_REG_PC, reset)

    def _read(self, _, offset, __, start):
        value = self.load(start + offset)
        return self.registers[start + offset] if value is None else int(value) % 2**32

    def _write(self, _, offset, __, value, start):
        address = start + offset
        self.registers[address] = value
        if 0xE000E100 <= address < 0xE000E108:
            self.enabled |= {(address - 0xE000E100) * 8 + i for i in range(32) if value >> i & 1}
        self.store(address, value)

    def read_clock(self):
        """A long busy wait goes by in larger steps."""
        self.clock_reads += 1
        self.now += 100 if self.clock_reads > 300 else 0.25

    def feed_watchdog(self):
        self.longest_unfed_us = max(self.longest_unfed_us, self.now - self.fed_at)
        self.fed_at, self.clock_reads = self.now, 0

    def set_pin(self, pin, level):
        selects = dict(zip((self.pins["cs"], self.pins["cs2"]), self.chips, strict=False))
        if pin in selects and self.levels.get(pin, True) != level:
            (selects[pin].deselect if level else selects[pin].select)()
        if level and not self.levels.get(pin):
            self.rose_at[pin] = self.now
        self.levels[pin], self.clock_reads = level, 0

    def exchange(self, byte, mode, hertz):
        selects = zip((self.pins["cs"], self.pins["cs2"]), self.chips, strict=False)
        [chip] = [chip for pin, chip in selects if not self.levels[pin]]
        chip.check_bus(mode, hertz)
        self.now += 8e6 / hertz
        return chip.exchange(byte)

    def transmit(self, byte, baud):
        assert self.now >= self.sent_at, "the UART was still busy"
        self.outgoing.append(byte)
        self.sent_at = self.now + 10e6 / baud

    def take_byte(self, baud):
        self.byte_due = self.now + 10e6 / baud
        return self.incoming.popleft()

    @property
    def byte_arrives(self):
        return self.byte_due if self.incoming else math.inf

    @property
    def data_ready_at(self):
        has_edges = self.chips and hasattr(self.chips[0], "next_edge")
        return self.chips[0].next_edge(self.heard_until) if has_edges else math.inf

    def _run(self, instructions):
        self.cpu.emu_start(self.cpu.reg_read(arm.UC_ARM_REG_PC) | 1, SPARE, count=instructions)
        self.now += instructions * CYCLES_AN_INSTRUCTION / self.megahertz
        return self.cpu.reg_read(arm.UC_ARM_REG_PC)

    def _interrupt(self, number):
        (handler,) = struct.unpack("<I", self.cpu.mem_read(self.flash + 4 * (16 + number), 4))
        interrupted = self.cpu.context_save()
        top = self.stacks.setdefault(number, SPARE + STACK * (len(self.stacks) + 2))
        self.cpu.reg_write(arm.UC_ARM_REG_XPSR, 1 << 24)
        self.cpu.reg_write(arm.UC_ARM_REG_SP, top)
        self.cpu.reg_write(arm.UC_ARM_REG_LR, SPARE | 1)
        self.cpu.reg_write(arm.UC_ARM_REG_PC, handler)
        done = 0
        while self._run(slice_ := _next_slice(done)) != SPARE:
            done += slice_
        self.cpu.context_restore(interrupted)

    def _turn(self):
        masked = self.cpu.reg_read(arm.UC_ARM_REG_PRIMASK)
        if not masked and (number := self.pending()) is not None:
            self._interrupt(number)
            return
        to_event = (self.next_event() - self.now) * self.megahertz / CYCLES_AN_INSTRUCTION
        slice_ = int(min(_next_slice(self.awake_for), max(to_event, 20)))
        self.awake_for += slice_
        if self.cpu.mem_read(self._run(slice_) - 2, 2) == WFI:
            self.awake_for = 0
            rest_us = max(self.next_event() - self.now, 0)
            self.now, self.asleep_us = self.now + rest_us, self.asleep_us + rest_us

    def _depth(self, top, size):
        return len(bytes(self.cpu.mem_read(top - size, size)).lstrip(PAINT))

    @property
    def worst_stack(self):
        """The main loop, the deepest sampling handler on top of it, and the UART's on that."""
        depths = {n: self._depth(top, STACK) + EXCEPTION_FRAME for n, top in self.stacks.items()}
        uart = depths.pop(self.uart_interrupt)
        return self._depth(self.stack_top, self.stack_top - RAM) + max(depths.values()) + uart

    def read(self):
        until = self.now + 20_000
        while self.now < until:
            self._turn()
        data, self.outgoing[:] = bytes(self.outgoing), b""
        return data

    def write(self, data):
        self.incoming += data

    def close(self):
        pass
