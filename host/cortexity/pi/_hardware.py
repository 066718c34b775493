"""The ADC's bus and pins, through spidev, smbus2 and gpiod 2."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cortexity.base._extras import install_command, require
from cortexity.link._errors import LinkError
from cortexity.pi._rig import Rig

DEVICES = Path("/dev")
_SERIAL_NUMBER = Path("/proc/device-tree/serial-number")
_HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")  # Pi 5, Pi 4, earlier
_SPI_BUS, _I2C_BUS = 0, 1
_SPI_HZ = 2_000_000  # what a Pi 5 with a PiEEG is known to manage
_CS_HOLD_US = 3
_GPIOD = "gpiod>=2.1"


def serial_number() -> bytes:
    with contextlib.suppress(OSError, ValueError):
        return bytes.fromhex(_SERIAL_NUMBER.read_text(encoding="ascii").rstrip("\0\n"))
    return b""


@contextlib.contextmanager
def _opening(what: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise LinkError(f"cannot open {what}; join the groups spi, i2c and gpio") from error
    except (OSError, ValueError, OverflowError) as error:
        raise LinkError(f"cannot open {what} ({error}); {remedy}") from error


def _header_chip(gpiod: Any) -> str:
    """By label, because its number differs between boards and kernels."""
    for path in sorted(DEVICES.glob("gpiochip*")):
        with gpiod.Chip(str(path)) as chip:
            if chip.get_info().label in _HEADER_LABELS:
                return str(path)
    raise FileNotFoundError(f"no GPIO chip is labelled {' or '.join(_HEADER_LABELS)}")


class Hardware:
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._driver = rig.adc.driver
        self._lines: Any = None
        self._level = False
        self._ready_pins = [pin for pin in (rig.drdy, rig.drdy2) if pin is not None]
        self.wakers: list[int] = []
        with contextlib.ExitStack() as stack:
            if self._driver.spi_hz:
                chips = range(2 if rig.adc.options["inputs"] > 8 else 1)
                self._spi = [self._open_spi(stack, chip) for chip in chips]
            else:
                self._open_i2c(stack)
            self._open_pins(stack)
            self._resources = stack.pop_all()

    def _open_spi(self, stack: contextlib.ExitStack, chip: int) -> Any:
        require("spidev")
        import spidev

        device = spidev.SpiDev()
        with _opening(f"/dev/spidev{_SPI_BUS}.{chip}", "turn on SPI with raspi-config"):
            device.open(_SPI_BUS, chip)
            stack.callback(device.close)
            device.mode = self._driver.spi_mode
        return device

    def _open_i2c(self, stack: contextlib.ExitStack) -> None:
        require("smbus2")
        import smbus2

        self._message = smbus2.i2c_msg
        with _opening(f"/dev/i2c-{_I2C_BUS}", "turn on I2C with raspi-config"):
            self._i2c = stack.enter_context(contextlib.closing(smbus2.SMBus(_I2C_BUS)))

    def _open_pins(self, stack: contextlib.ExitStack) -> None:
        require("gpiod", _GPIOD)
        import gpiod

        if not hasattr(gpiod, "request_lines"):
            raise LinkError(f"this gpiod is too old; replace it with: {install_command(_GPIOD)}")
        from gpiod.line import Bias, Direction, Edge, Value

        self._values = (Value.INACTIVE, Value.ACTIVE)
        config: dict[Any, Any] = {}
        if self._rig.trigger is not None:
            config[self._rig.trigger] = gpiod.LineSettings(direction=Direction.OUTPUT)
        if self._rig.marker is not None:
            config[self._rig.marker] = gpiod.LineSettings(
                direction=Direction.INPUT, bias=Bias.PULL_DOWN
            )
        if self._rig.cs2 is not None:
            config[self._rig.cs2] = gpiod.LineSettings(
                direction=Direction.OUTPUT, output_value=Value.ACTIVE
            )
        for pin in self._ready_pins if self._driver.own_rate else ():
            config[pin] = gpiod.LineSettings(
                direction=Direction.INPUT, edge_detection=Edge.FALLING, bias=Bias.PULL_UP
            )
        with _opening(f"GPIO {list(config)}", "is this a Raspberry Pi, and are those pins free?"):
            self._lines = gpiod.request_lines(_header_chip(gpiod), config, consumer="cortexity")
        stack.callback(self._lines.release)
        stack.callback(self.set_trigger, False)
        self.wakers = [self._lines.fd] if self._driver.own_rate else []

    def spi(self, chip: int, data: bytes, hertz: int) -> bytes:
        select = self._rig.cs2 if chip else None
        if select is not None:
            self._lines.set_value(select, self._values[False])
        try:
            return bytes(self._spi[chip].xfer2(list(data), min(hertz, _SPI_HZ), _CS_HOLD_US))
        finally:
            if select is not None:
                self._lines.set_value(select, self._values[True])

    def i2c_write(self, address: int, data: bytes) -> None:
        self._i2c.i2c_rdwr(self._message.write(address, data))

    def i2c_read(self, address: int, size: int) -> bytes:
        message = self._message.read(address, size)
        self._i2c.i2c_rdwr(message)
        return bytes(message)

    def wait_us(self, us: int) -> None:
        time.sleep(us / 1e6)

    def now_us(self) -> int:
        return time.monotonic_ns() // 1000

    def edges_by_chip(self) -> list[list[int]]:
        """When each data-ready has fallen since the last call, in µs by the kernel's stamps."""
        edges: dict[int, list[int]] = {pin: [] for pin in self._ready_pins}
        while self.wakers and self._lines.wait_edge_events(0):
            for event in self._lines.read_edge_events():
                edges[event.line_offset].append(event.timestamp_ns // 1000)
        return list(edges.values())

    def marker(self) -> bool:
        pin = self._rig.marker
        return pin is not None and self._lines.get_value(pin) == self._values[True]

    def set_trigger(self, level: bool) -> None:
        if level != self._level:
            self._lines.set_value(self._rig.trigger, self._values[level])
            self._level = level

    def close(self) -> None:
        self._resources.close()
