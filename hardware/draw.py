"""Write the wiring diagrams, the schematic and pins.md from the boards' pins and the netlist."""

import argparse
from collections.abc import Collection
from pathlib import Path

from netlist import read_parts
from paper import on_white
from schematic import schematic
from wiring import diagrams

from cortexity.firmware._boards import BOARDS

HERE = Path(__file__).resolve().parent
PIN_PAGE = """\
# Wiring of each board

Find your board, and wire it as its diagram shows. None has been built, so read
[Safety](safety.md) first, and check your work with [first light](../docs/firmware.md#first-light).
A board whose link is USB needs the [isolator and battery of the Pico's rig](pico.md).

Logic is 3.3 V on every board. A pin drawn more than once is one pin. The diagrams leave out
`trigger`, an output, `marker`, an input, and `sda` and `scl`, which serve an ADS1115.
`hardware/draw.py` writes this page from each `board.toml` in [device/ports](../device/ports).
"""


def pin_page(drawn: Collection[str]) -> str:
    page = PIN_PAGE
    for name, board in BOARDS.items():
        if name in drawn:
            page += f"\n## {name}\n\n![Wiring of the {board.title}](diagrams/{name}.svg)\n\n"
            page += f"{board.note}\n\n".lstrip()
            page += f"| Signal | {board.title} |\n|---|---|\n"
            page += "".join(f"| {s} | {board.label(pin)} |\n" for s, pin in board.signals.items())
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=HERE, help="the folder to write to")
    out = parser.parse_args().out
    drawings = diagrams() | {"front-end": schematic(read_parts(HERE / "front-end.cir"))}
    (out / "diagrams").mkdir(parents=True, exist_ok=True)
    for name, drawing in drawings.items():
        (out / f"diagrams/{name}.svg").write_text(on_white(drawing), encoding="utf-8")
    (out / "pins.md").write_text(pin_page(drawings), encoding="utf-8")


if __name__ == "__main__":
    main()
