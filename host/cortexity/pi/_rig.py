"""From a source such as pi:ads1299?gain=12 to the ADC and the pins that it means."""

import dataclasses
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from cortexity.firmware._boards import BOARDS
from cortexity.native._adc import CHIPS, Adc

SCHEME = "pi:"
_PI = BOARDS["pi"]
_SHIELDS = [name for name, board in BOARDS.items() if board.runtime == "Linux" and board != _PI]
_PINS = ("drdy", "trigger", "marker")


class Rig(NamedTuple):
    name: str
    adc: Adc
    drdy: int
    trigger: int | None
    marker: int | None = None
    cs2: int | None = None  # if it is not the kernel's to drive
    drdy2: int | None = None  # of a second chip with a clock of its own


def parse_rig(source: str) -> Rig:
    name, _, query = source.removeprefix(SCHEME).partition("?")
    if not source.startswith(SCHEME) or name not in (*CHIPS, *_SHIELDS):
        known = ", ".join(SCHEME + chip for chip in (*CHIPS, *_SHIELDS))
        raise ValueError(f"there is no {source}; choose {known}")
    names = [field.name for field in dataclasses.fields(Adc) if field.name != "chip"] + [*_PINS]
    options: dict[str, Any] = {}
    for key, value in parse_qsl(query, keep_blank_values=True):
        key = key.replace("-", "_")
        if key not in names:
            raise ValueError(f"{source} has the option {key!r}, but takes: {', '.join(names)}")
        if key != "signal" and not value.isdecimal():
            raise ValueError(f"{key} is {value!r}, but must be a whole number")
        options[key] = value if key == "signal" else int(value)

    pins = BOARDS.get(name, _PI).pin_numbers
    drdy, trigger, marker = (options.pop(pin, pins.get(pin)) for pin in _PINS)
    if name in CHIPS:
        return Rig(f"Raspberry Pi {name}", Adc(chip=name, **options), drdy, trigger, marker)
    inputs = 16 if "cs2" in pins else 8
    if options.setdefault("inputs", inputs) != inputs:
        raise ValueError(f"{SCHEME}{name} has {inputs} inputs; see: cortexity firmware list")
    options.setdefault("fixed_bias", True)  # as the shields' own programs have it
    second = pins.get("cs2"), pins.get("drdy2")
    return Rig(f"Raspberry Pi {name}", Adc(**options), drdy, trigger, marker, *second)
