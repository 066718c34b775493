"""Runs in MicroPython. Stands in for `machine` and `time`, and asks the test for the rest.

Like the real ones, these allocate nothing, since the application locks the heap. They refuse what
the ports rp2, stm32 and esp32 of MicroPython 1.25 refuse.
"""

import sys
import time as real_time

_request, _reply = bytearray(64), bytearray(64)
_pipes, _handlers, _port = [], [], []
_SPI_BUSES = {"rp2": (0, 1), "stm32": (1, 2), "esp32": (1,)}


def _ask(what, a=0, b=0, data=b""):
    _request[0] = what
    _request[1], _request[2], _request[3] = a & 255, a >> 8 & 255, a >> 16
    _request[4], _request[5] = b, len(data)
    for i in range(len(data)):
        _request[6 + i] = data[i]
    _pipes[0].write(_request)
    _pipes[1].readinto(_reply)


def _take(data):
    for i in range(len(data)):
        data[i] = _reply[1 + i]


class Time:
    ticks_ms, ticks_diff = real_time.ticks_ms, real_time.ticks_diff

    @staticmethod
    def ticks_us():
        _ask(0)
        return _reply[1] | _reply[2] << 8 | _reply[3] << 16 | _reply[4] << 24

    @staticmethod
    def sleep_us(us):
        _ask(1, us)


class Pin:
    IN, OUT, PULL_UP, PULL_DOWN, IRQ_FALLING = range(5)

    def __init__(self, number, mode=None, pull=None, value=None):
        assert isinstance(number, str) == (_port[0] == "stm32")
        self.number = int(number[1:]) if isinstance(number, str) else number
        if value is not None:
            self.value(value)

    def value(self, level=None):
        if level is None:
            _ask(8, self.number)
            return _reply[0]
        _ask(2, self.number, level)
        if _reply[0] and _handlers:
            _handlers[0](self)

    def irq(self, handler, trigger=None, hard=None):
        assert hard is None or _port[0] != "esp32"
        _handlers[:] = [handler] if handler else []
        _ask(3, self.number, trigger == self.IRQ_FALLING and (hard or _port[0] == "esp32"))


def _wires(bus, pins, fixed):
    if _port[0] == "stm32":
        assert not any(pins)
        return bytes([bus] + fixed)  # noqa: RUF005 (MicroPython cannot unpack here)
    return bytes([bus] + [pin.number for pin in pins])


class SPI:
    def __init__(self, bus, *, sck=None, mosi=None, miso=None):
        assert bus in _SPI_BUSES[_port[0]]
        self._wires = _wires(bus, (sck, mosi, miso), [6, 8, 7])

    def init(self, *, baudrate, polarity, phase):
        _ask(4, baudrate, 2 * polarity + phase, self._wires)

    def write_readinto(self, out, into):
        _ask(5, 0, 0, out)
        _take(into)


class I2C:
    def __init__(self, bus, *, sda=None, scl=None, freq):
        _ask(4, freq, 0, _wires(bus, (sda, scl), [10, 9]))

    def writeto(self, address, data):
        _ask(6, address, 0, data)
        if _reply[0]:
            raise OSError
        return len(data)

    def readfrom_into(self, address, data):
        _ask(7, address, 0, data)
        _take(data)


def unique_id():
    return b"\xe6\x60"


def install(port, requests, replies):
    _port.append(port)
    _pipes.extend([open(requests, "wb"), open(replies, "rb")])  # noqa: PTH123, SIM115
    sys.modules["machine"], sys.modules["time"] = sys.modules[__name__], Time
