"""The peripherals that hal.c uses, as the reference manual RM0090 describes them."""

import math

from unicorn import arm_const as arm

from cortexity.bench._machine import Machine, expect


class Model(Machine):
    processor, megahertz = arm.UC_CPU_ARM_CORTEX_M4, 168
    flash, ram, uart_interrupt = 0x08000000, 2**17, 37
    peripherals = ((0x1FFF7000, 2**12), (0x40000000, 2**18), (0xE000E000, 2**12))
    wrapped_at = math.inf

    @property
    def apb2_hz(self) -> float:
        pll, bus = self.registers[0x40023804], self.registers[0x40023808]
        source_hz = (self.board.crystal_mhz or 0) * 1e6 if pll >> 22 & 1 else 16e6
        hertz = source_hz / (pll & 63) * (pll >> 6 & 511) / (2 * (pll >> 16 & 3) + 2)
        expect((hertz, bus & 3, self.registers[0x40023C00] & 7) == (168e6, 2, 5), "the clocks")
        return hertz / (1 << max((bus >> 13 & 7) - 3, 0))

    @property
    def baud(self) -> float:
        expect(self._functions("tx", "rx") == {7}, "the UART")
        return self.apb2_hz / self.registers[0x40011008]

    def _functions(self, *names: str) -> set[int]:
        """The alternate functions of pins, which must be in that mode."""
        found = set()
        for port, bit in (divmod(self.pins[name], 16) for name in names):
            base = 0x40020000 + 0x400 * port
            expect(self.registers[base] >> 2 * bit & 3 == 2, "a pin's mode")
            found.add(self.registers[base + 0x20 + bit // 8 * 4] >> bit % 8 * 4 & 15)
        return found

    @property
    def period_us(self) -> float:
        return (self.registers[0xE000E014] + 1) / 168

    def store(self, address: int, value: int) -> None:
        registers = self.registers
        if address in (0x40020018, 0x40020418, 0x40020818):
            pin = (address - 0x40020018) // 0x400 * 16 + (value.bit_length() - 1) % 16
            self.set_pin(pin, value < 2**16)
        elif address == 0xE000E018:
            self.wrapped_at = self.now
        elif address == 0x40011004:
            self.transmit(value, self.baud)
        elif address == 0x4001300C:
            control = registers[0x40013000]
            functions = self._functions("sclk", "mosi", "miso")
            expect((functions, control & 0x344) == ({5}, 0x344), "SPI")
            hertz = self.apb2_hz / 2 ** ((control >> 3 & 7) + 1)
            registers[address] = self.exchange(value, control & 3, hertz)
        elif address == 0x40013C14:
            self.heard_until = self.now
        elif (address, value) == (0x40012008, 1 << 30 | 1):
            volts = self.volts(self.now, self.pins["analogue"].index(registers[0x40012034]))
            registers[0x4001204C], registers[0x40012000] = int(volts / 3.3 * 4096), 2
            self.now += 24
        elif (address, value) == (0x40003000, 0xAAAA):
            self.feed_watchdog()

    def load(self, address: int) -> float | None:
        if address == 0xE000E018:
            self.read_clock()
            return (self.period_us - (self.now - self.wrapped_at) % self.period_us) * 168 - 1e-6
        if address == 0xE000ED04:
            return (self.now >= self.wrapped_at + self.period_us) << 26
        if address == 0x40020010 + 0x400 * (self.pins["marker"] // 16):
            return self.marker_at(self.now) << int(self.pins["marker"]) % 16
        if address == 0x40011000:
            return (self.sent_at <= self.now) << 7 | (self.byte_arrives <= self.now) << 5
        if address == 0x40011004:
            return self.take_byte(self.baud)
        if address == 0x40023800:
            return self.registers[address] | (self.registers[address] & 0x01010000) << 1
        if address == 0x40023808:
            return self.registers[address] | (self.registers[address] & 3) << 2
        return {0x40013008: 3, 0x1FFF7A10: 0x04030201}.get(address)

    def _events(self) -> dict[int, float]:
        port, line = divmod(self.pins["drdy"], 16)
        routed = self.registers[0x40013808] >> 4 * line & 15 == port
        listens = routed and self.registers[0x40013C00] & self.registers[0x40013C0C] == 1 << line
        wants_room = self.registers[0x4001100C] & 0x80
        return {
            37: min(self.byte_arrives, self.sent_at if wants_room else math.inf),
            -1: self.wrapped_at + self.period_us,
            6 + line: self.data_ready_at if listens else math.inf,
        }

    def pending(self) -> int | None:
        due = (n for n, at in self._events().items() if at <= self.now and n in self.enabled | {-1})
        if (number := next(due, None)) == -1:
            self.wrapped_at += self.period_us
        return number

    def next_event(self) -> float:
        return min(self._events().values())
