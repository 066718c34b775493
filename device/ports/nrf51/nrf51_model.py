"""The peripherals that hal.c uses, as the nRF51 Series Reference Manual describes them."""

import math

from unicorn import arm_const as arm

from cortexity.bench._machine import Machine, expect


class Model(Machine):
    processor, megahertz = arm.UC_CPU_ARM_CORTEX_M0, 16
    flash, ram, uart_interrupt = 0, 2**14, 2
    peripherals = (
        (0x10000000, 2**12),
        (0x40000000, 2**17),
        (0x50000000, 2**12),
        (0xE000E000, 2**12),
    )
    compare_at, sending = math.inf, False

    @property
    def baud(self) -> float:
        wired = [self.registers[0x4000250C], self.registers[0x40002514]]
        expect((wired, self.registers[0x40002500]) == (self._pins("tx", "rx"), 4), "the UART")
        return self.registers[0x40002524] * 16e6 / 2**32

    def _pins(self, *names: str) -> list[int]:
        return [self.pins[name] for name in names]

    def store(self, address: int, value: int) -> None:
        registers = self.registers
        if address in (0x50000508, 0x5000050C):
            self.set_pin(value.bit_length() - 1, address == 0x50000508)
        elif address == 0x40008044:
            self.read_clock()
            registers[0x40008544] = int(self.now * 16 / 2 ** registers[0x40008510]) % 2**32
        elif address == 0x40008540:
            self.compare_at = int(self.now) + (value - int(self.now)) % 2**32
        elif address == 0x40008140 and self.compare_at <= self.now:
            self.compare_at = math.inf
        elif address == 0x4000251C:
            self.transmit(value, self.baud)
            self.sending = True
        elif address == 0x4000211C:
            self.sending = False
        elif address == 0x40002108:
            registers[0x40002518] = self.take_byte(self.baud)
        elif address == 0x4000351C:
            wired = [registers[0x40003508 + 4 * i] for i in range(3)]
            expect((wired, registers[0x40003500]) == (self._pins("sclk", "mosi", "miso"), 1), "SPI")
            hertz = registers[0x40003524] / 2**28 * 1e6
            registers[0x40003518] = self.exchange(value, registers[0x40003554] >> 1, hertz)
            registers[0x40003108] = 1
        elif address == 0x40006100:
            self.heard_until = self.now
        elif address == 0x40007000 and registers[0x40007500]:
            pin = (registers[0x40007504] >> 8).bit_length() - 2
            volts = self.volts(self.now, self.pins["analogue"].index(pin))
            registers[0x40007508], registers[0x40007100] = int(volts / 3.3 * 1024), 1
            self.now += 68
        elif (address, value) == (0x40010600, 0x6E524635):
            self.feed_watchdog()

    def load(self, address: int) -> float | None:
        if address == 0x50000510:
            return self.marker_at(self.now) << int(self.pins["marker"])
        if address == 0x40002108:
            return self.byte_arrives <= self.now
        if address == 0x4000211C:
            return self.sending and self.sent_at <= self.now
        return {0x40000100: self.registers[0x40000000], 0x10000060: 0x04030201}.get(address)

    def _events(self) -> dict[int, float]:
        listens = self.registers[0x40006510] == 0x20001 | self.pins["drdy"] << 8
        return {
            2: min(self.byte_arrives, self.sent_at if self.sending else math.inf),
            6: self.data_ready_at if listens else math.inf,
            8: self.compare_at,
        }

    def pending(self) -> int | None:
        due = (n for n, at in self._events().items() if at <= self.now and n in self.enabled)
        return next(due, None)

    def next_event(self) -> float:
        return min(self._events().values())
