"""The firmware's sources: inside an installed package, or around this file in a checkout."""

import re
import tomllib
from pathlib import Path
from typing import Any

_PACKAGED = Path(__file__).with_name("tree")
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[3]
KERNELS = ROOT / "c_kernels"
CORE = ROOT / "device/core"
DRIVERS = ROOT / "device/drivers"
PORTS = ROOT / "device/ports"
LIBRARY = (KERNELS, CORE, DRIVERS)


def library_files(pattern: str) -> list[Path]:
    return [file for folder in LIBRARY for file in sorted(folder.glob(pattern))]


def _number(pin: str) -> int:
    """P0.24, GP24 and GPIO24 are 24. PB1 is 17."""
    port, bit = re.split(r"(?<=\D)(?=\d+$)", pin)
    return int(bit) + (16 * (ord(port[1]) - ord("A")) if re.fullmatch("P[A-K]", port) else 0)


def pins(board: str) -> dict[str, Any]:
    """By function, a pin's number or a list of them."""
    table = tomllib.loads((PORTS / "pins.toml").read_text(encoding="utf-8"))[board]
    return {
        name: _number(pin) if isinstance(pin, str) else list(map(_number, pin))
        for name, pin in table.items()
    }
