"""Where each port's pins are found on its board."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

Pins = Mapping[str, str | list[str]]

PICO_HEADER = """
    GP0 GP1 GND GP2 GP3 GP4 GP5 GND GP6 GP7 GP8 GP9 GND GP10 GP11 GP12 GP13 GND GP14 GP15
    GP16 GP17 GND GP18 GP19 GP20 GP21 GND GP22 RUN GP26 GP27 AGND GP28 VREF 3V3 EN GND VSYS VBUS
"""
PI_HEADER = """
    3V3 5V GPIO2 5V GPIO3 GND GPIO4 GPIO14 GND GPIO15
    GPIO17 GPIO18 GPIO27 GND GPIO22 GPIO23 3V3 GPIO24 GPIO10 GND
    GPIO9 GPIO25 GPIO11 GPIO8 GND GPIO7 GPIO0 GPIO1 GPIO5 GND
    GPIO6 GPIO12 GPIO13 GND GPIO19 GPIO16 GPIO26 GPIO20 GND GPIO21
"""
# nRF51 pin to edge connector pad, leaving out the pads of the display, the buttons and I2C
MICROBIT_PADS = {3: 0, 2: 1, 1: 2, 4: 3, 18: 8, 20: 12, 23: 13, 22: 14, 21: 15, 16: 16}


@dataclass(frozen=True)
class Board:
    name: str
    places: Mapping[str, str] = field(default_factory=dict)

    def label(self, pin: str) -> str:
        """Raises KeyError for a pin that the board does not bring out."""
        return f"{pin} ({self.places[pin]})" if self.places else pin


def numbered(header: str) -> dict[str, str]:
    names = header.split()
    return {name: f"pin {names.index(name) + 1}" for name in names}


def signals(pins: Pins) -> Iterator[tuple[str, str]]:
    """Each signal with its pin. The pins of a list are numbered from 1, as channels are."""
    for signal, pin in pins.items():
        if isinstance(pin, str):
            yield signal, pin
        else:
            yield from ((f"{signal} {n}", each) for n, each in enumerate(pin, 1))


BOARDS = {
    "nrf51": Board(
        "BBC micro:bit v1",
        {f"P0.{pin}": f"pad {pad}" for pin, pad in MICROBIT_PADS.items()}
        | {"P0.24": "USB bridge", "P0.25": "USB bridge"},
    ),
    "stm32f405": Board("STM32F405"),
    "pico": Board("Raspberry Pi Pico", numbered(PICO_HEADER)),
    "pi": Board("Raspberry Pi", numbered(PI_HEADER)),
    "pieeg": Board("Raspberry Pi", numbered(PI_HEADER)),
}
