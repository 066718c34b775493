"""An STM32F405 in Unicorn with an SD card on its pins, which checks each CRC."""

import binascii
import dataclasses
import runpy
from collections import defaultdict, deque

from cortexity.firmware._boards import BOARDS

BOARD = BOARDS["stm32f405"]
PINS = dataclasses.replace(BOARD, pins=BOARD.card_pins).pin_numbers
GPIO = 0x40020000


def _with_crc(data):
    return bytes([0xFF, 0xFE, *data, *binascii.crc_hqx(data, 0).to_bytes(2)])


def _crc7(data):
    remainder = int.from_bytes(data) << 7
    while remainder >> 7:
        remainder ^= 0x89 << remainder.bit_length() - 8
    return remainder


class WithCard(runpy.run_path(str(BOARD.file(BOARD.model)))["Model"]):
    """The card has 512 MB, and each write keeps it busy for `busy_us`."""

    def __init__(self, image, make_chips, busy_us=2000):
        super().__init__(BOARD, image, make_chips)
        self.blocks, self.writes, self._busy_us = defaultdict(lambda: bytes(512)), 0, busy_us
        self._heard, self._answer, self._writing = bytearray(), deque(), None
        self._bits = self._byte = self._out = self._level = self._ready_at = 0

    def store(self, address, value):
        port, offset = divmod(address - GPIO, 0x400)
        pin, level = 16 * port + (value.bit_length() - 1) % 16, value < 2**16
        if offset != 0x18 or pin not in PINS.values():
            return super().store(address, value)
        self.levels[pin] = level
        if pin == PINS["sclk"] and level and not self.levels[PINS["cs"]]:
            self._clock()

    def load(self, address):
        if address == GPIO + 0x400 * (PINS["miso"] // 16) + 0x10:
            return (self.levels[PINS["cs"]] or self._level) << PINS["miso"] % 16
        return super().load(address)

    def _clock(self):
        if self._bits == 0:
            idle = 0xFF if self.now >= self._ready_at else 0
            self._out = self._answer.popleft() if self._answer else idle
        self._level = self._out >> 7 - self._bits & 1
        self._byte = (self._byte << 1 | self.levels[PINS["mosi"]]) & 0xFF
        self._bits = (self._bits + 1) % 8
        if self._bits == 0 and (self._heard or self._byte != 0xFF):
            self._heard.append(self._byte)
            if len(self._heard) == (6 if self._writing is None else 515):
                heard, self._heard = bytes(self._heard), bytearray()
                self._answer += self._obey(heard) if self._writing is None else self._store(heard)

    def _obey(self, command):
        assert command[5] == _crc7(command[:5]) << 1 | 1
        index, argument = command[0] & 0x3F, int.from_bytes(command[1:5])
        self._writing = argument if index == 24 else None
        answers = {
            0: b"\1",
            8: b"\1" + command[1:5],
            9: b"\0" + _with_crc(bytes([0x40, *bytes(7), 3, 0xFF, *bytes(6)])),
            13: b"\0\0",
            17: b"\0" + _with_crc(self.blocks[argument] if index == 17 else b""),
            58: b"\0\xc0\xff\x80\0",
        }
        return b"\xff" + answers.get(index, b"\0")

    def _store(self, packet):
        assert packet == _with_crc(packet[1:513])[1:]
        self.blocks[self._writing], self._writing = packet[1:513], None
        self.writes, self._ready_at = self.writes + 1, self.now + self._busy_us
        return b"\x05"
