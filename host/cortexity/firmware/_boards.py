"""The boards. Each is a folder of device/ports with a board.toml, whose keys are Board's fields."""

import dataclasses
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from cortexity.firmware._tree import PORTS
from cortexity.native._adc import CHIPS


@dataclass(frozen=True, kw_only=True)
class Board:
    name: str  # its folder's
    like: str | None = None  # a board whose files and keys stand in for those that it lacks
    title: str
    runtime: Literal["bare metal", "MicroPython", "Linux"]
    tested: str = "not at all"
    note: str = ""  # what its owner must know
    radio: bool = False  # whether its runtime offers Bluetooth LE

    # `cs2` selects a second ADS1299. `trigger` is an output, and `marker` an input.
    pins: Mapping[str, str | list[str]]
    card_pins: Mapping[str, str] = field(default_factory=dict)  # of an SD card, on bare metal
    places: Mapping[str, str] = field(default_factory=dict)  # what is printed beside each pin
    header: str = ""  # or else the names of all its pins, in the order of their numbers

    input_nf: float = 0.0  # a capacitor of its own, from each input to the reference

    processor: str = ""  # gcc's -mcpu on bare metal, and MicroPython's ARCH there
    adcs: Sequence[str] = CHIPS
    channels: int = 8
    queue_rows: int = 128
    backlog: int = 16384
    short_frames: bool = False  # saves memory: a frame is no longer than the channels need
    # A small chip names the measures of its usual build. That has no tagged blocks, and memory
    # only for Lempel-Ziv and Higuchi on all its channels.
    usual_measures: Sequence[str] | None = None
    crystal_mhz: int | None = None  # 0 for the chip's own oscillator; None if there is no choice

    port: Literal["rp2", "stm32", "esp32"] = "rp2"  # of MicroPython
    spi: int = 0  # the numbers of its buses there
    i2c: int = 0

    dfu_address: str = ""  # if it is flashed over USB, unless a probe is named
    pyocd: str = ""  # the name of its chip there
    qemu: str = ""  # the name of its machine there
    model: str = ""  # the file with its peripherals for Unicorn, which `bench` needs

    def file(self, name: str) -> Path:
        own = PORTS / self.name / name
        return BOARDS[self.like].file(name) if self.like and not own.exists() else own

    @property
    def pin_numbers(self) -> dict[str, Any]:
        """By signal, a pin's number or a list of them."""
        return {
            signal: _number(pin) if isinstance(pin, str) else list(map(_number, pin))
            for signal, pin in self.pins.items()
        }

    @property
    def signals(self) -> dict[str, str]:
        """Each signal's pin. The pins of a list are numbered from 1, as channels are."""
        found = {}
        for signal, pin in self.pins.items():
            if isinstance(pin, str):
                found[signal] = pin
            else:
                found |= {f"{signal} {n}": each for n, each in enumerate(pin, 1)}
        return found

    def label(self, pin: str) -> str:
        """The pin with its place. Raises ValueError if the header lacks it."""
        if self.header:
            return f"{pin} (pin {self.header.split().index(pin) + 1})"
        return f"{pin} ({self.places[pin]})" if pin in self.places else pin


def _number(pin: str) -> int:
    """P0.24, GP24 and GPIO24 are 24. PB1 is 17."""
    port, bit = re.split(r"(?<=\D)(?=\d+$)", pin)
    return int(bit) + (16 * (ord(port[1]) - ord("A")) if re.fullmatch("P[A-K]", port) else 0)


_NOT_INHERITED: dict[str, Any] = {"tested": Board.tested, "note": Board.note}


def _read(name: str) -> Board:
    keys = tomllib.loads((PORTS / name / "board.toml").read_text(encoding="utf-8"))
    if "like" in keys:
        return dataclasses.replace(_read(keys["like"]), name=name, **_NOT_INHERITED | keys)
    return Board(name=name, **keys)


BOARDS = {name: _read(name) for name in sorted(p.parent.name for p in PORTS.glob("*/board.toml"))}


def board_of(device_name: str) -> Board | None:
    """The board whose firmware gives itself that name."""
    words = device_name.replace("Raspberry Pi", "pi").split()
    return next((BOARDS[word] for word in reversed(words) if word in BOARDS), None)


def boards() -> dict[str, dict[str, Any]]:
    """List the boards that have firmware.

    Returns
    -------
    dict
        By each board's name: its `title`, its `runtime`, how far it has been `tested`, a `note`
        for its owner, whether it has a `radio`, the `adcs` that it takes, and its `pins` by signal.
    """
    facts = ("title", "runtime", "tested", "note", "radio")
    return {
        name: {fact: getattr(board, fact) for fact in facts}
        | {"adcs": list(board.adcs), "pins": {s: board.label(p) for s, p in board.signals.items()}}
        for name, board in BOARDS.items()
    }
