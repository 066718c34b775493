"""The ADC's bus and pins. Once it is made, nothing here allocates."""

import time

import cx_native
import machine
import micropython
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Wiring:
    """`pins` also has the numbers of the buses, and leaves out the pins that the port has fixed."""

    def __init__(self, pins: "dict[str, Any]", hard_interrupts: bool = True) -> None:
        def on_bus(**signals: str) -> "dict[str, Any]":
            return {name: Pin(pins[signal]) for name, signal in signals.items() if signal in pins}

        self.serial = machine.unique_id()
        self.trigger = Pin(pins["trigger"], Pin.OUT, value=0)
        self.marker = Pin(pins["marker"], Pin.IN, Pin.PULL_DOWN)
        whole = memoryview(cx_native.BUS_BYTES)
        self._first = [whole[:n] for n in range(len(whole) + 1)]
        self._data_ready = Pin(pins["drdy"], Pin.IN, Pin.PULL_UP)
        self._hard_interrupts = hard_interrupts
        if cx_native.SPI_HZ:
            self._selects = [Pin(pins[name], Pin.OUT, value=1) for name in ("cs", "cs2")]
            self._spi = machine.SPI(pins["spi"], **on_bus(sck="sclk", mosi="mosi", miso="miso"))
            self.set_spi_hz(cx_native.SPI_HZ)
        else:
            self._i2c = machine.I2C(pins["i2c"], freq=400_000, **on_bus(sda="sda", scl="scl"))

    def transfer(self, target: int, reads: bool, n: int) -> bool:
        data = self._first[n]
        if cx_native.SPI_HZ:
            self._selects[target].value(0)
            self._spi.write_readinto(data, data)
            time.sleep_us(2)
            self._selects[target].value(1)
            return True
        try:
            if reads:
                self._i2c.readfrom_into(target, data)
                return True
            return self._i2c.writeto(target, data) == n
        except OSError:
            return False

    def set_spi_hz(self, hertz: int) -> None:
        self._spi.init(baudrate=hertz, polarity=0, phase=cx_native.SPI_MODE)

    def listen(self) -> None:
        if cx_native.HAS_DATA_READY and self._hard_interrupts:
            self._data_ready.irq(_on_data_ready, Pin.IRQ_FALLING, hard=True)
        elif cx_native.HAS_DATA_READY:
            self._data_ready.irq(_on_data_ready, Pin.IRQ_FALLING)

    def close(self) -> None:
        self._data_ready.irq(None)
        self.trigger.value(0)


def _on_data_ready(_: Pin) -> None:
    """Only the time is taken here. The reading follows as soon as the core's slice has ended."""
    try:  # noqa: SIM105 (MicroPython has no contextlib)
        micropython.schedule(cx_native.ready, time.ticks_us())
    except RuntimeError:
        pass  # the schedule is full; the next edge's time shows the gap
