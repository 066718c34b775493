"""From a source such as pi:ads1299?gain=12 to the ADC and the pins that it means."""

import dataclasses
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from cortexity.firmware._boards import BOARDS
from cortexity.native._adc import CHIPS, Adc

SCHEME = "pi:"
_PIEEG = "pieeg"
_PINS = ("drdy", "trigger", "marker")


class Rig(NamedTuple):
    name: str
    adc: Adc
    drdy: int
    trigger: int | None
    marker: int | None = None


def parse_rig(source: str) -> Rig:
    name, _, query = source.removeprefix(SCHEME).partition("?")
    if not source.startswith(SCHEME) or name not in (*CHIPS, _PIEEG):
        known = ", ".join(SCHEME + chip for chip in (*CHIPS, _PIEEG))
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

    wiring = BOARDS[_PIEEG if name == _PIEEG else "pi"].pin_numbers
    drdy, trigger, marker = (options.pop(pin, wiring.get(pin)) for pin in _PINS)
    adc = Adc(chip="ads1299" if name == _PIEEG else name, **options)
    if name == _PIEEG and adc.options["inputs"] != 8:
        raise ValueError("only the PiEEG with 8 inputs is supported")
    return Rig(f"Raspberry Pi {name}", adc, drdy, trigger, marker)
