"""Write the wiring diagrams, the schematic and pins.md from the pin table and the netlist."""

import argparse
import tomllib
from collections.abc import Mapping
from pathlib import Path

from boards import BOARDS, Pins, signals
from netlist import read_parts
from paper import on_white
from schematic import schematic
from wiring import diagrams

HERE = Path(__file__).resolve().parent
PIN_PAGE = """\
# Pins

`hardware/draw.py` writes this page from [the pin table](../device/ports/pins.toml).
Logic is 3.3 V on every board. The diagrams leave out `trigger`, `marker`, `sda` and `scl`.
"""


def pin_page(table: Mapping[str, Pins]) -> str:
    page = PIN_PAGE
    for port, pins in table.items():
        board = BOARDS[port]
        page += f"\n## {port}\n\n| Signal | {board.name} |\n|---|---|\n"
        page += "".join(f"| {signal} | {board.label(pin)} |\n" for signal, pin in signals(pins))
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=HERE, help="the folder to write to")
    out = parser.parse_args().out
    table = tomllib.loads((HERE.parent / "device/ports/pins.toml").read_text(encoding="utf-8"))
    drawings = diagrams(table) | {"front-end": schematic(read_parts(HERE / "front-end.cir"))}
    (out / "diagrams").mkdir(parents=True, exist_ok=True)
    for name, drawing in drawings.items():
        (out / f"diagrams/{name}.svg").write_text(on_white(drawing), encoding="utf-8")
    (out / "pins.md").write_text(pin_page(table), encoding="utf-8")


if __name__ == "__main__":
    main()
