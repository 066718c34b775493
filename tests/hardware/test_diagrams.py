"""The committed diagrams and tables agree with the pin table and the netlist."""

import re
import runpy
import sys
from xml.etree import ElementTree

import pytest

from cortexity.firmware._boards import BOARDS
from support.tools import ROOT, run

HARDWARE = ROOT / "hardware"
PINS = {name: board.pins for name, board in BOARDS.items() if name not in ("micropython", "nrf51")}
PARTS = runpy.run_path(HARDWARE / "netlist.py")["read_parts"](HARDWARE / "front-end.cir")

SPI = {"sclk": "SCLK", "mosi": "DIN", "miso": "DOUT", "cs": "/CS"}
UART = {"tx": "side 1 input", "rx": "side 1 output"}
ADS1299 = SPI | {"drdy": "/DRDY", "cs2": "/CS"}
ANALOGUE = {f"analogue {n}": f"OUT {n}" for n in range(1, len(PINS["stm32f405"]["analogue"]) + 1)}
# Each diagram's port, and the part's pin that each signal must reach
RIGS = {name: (name, ADS1299) for name in PINS} | {
    "feather-f405": ("feather-f405", ADS1299 | UART),
    "pieeg-16": ("pieeg-16", ADS1299 | {"cs2": "second /CS", "drdy2": "second /DRDY"}),
    "pieeg": ("pieeg", SPI | {"drdy": "/DRDY"}),
    "stm32f405": ("stm32f405", UART | ANALOGUE),
    "stm32f405-mcp3208": ("stm32f405", UART | SPI | {"sclk": "CLK"}),
}


def labels(name, folder=HARDWARE):
    texts = ElementTree.parse(folder / f"diagrams/{name}.svg").findall(".//{*}text")
    return [("".join(t.itertext()), float(t.get("x")), float(t.get("y"))) for t in texts]


def flat(pins):
    analogue = {f"analogue {n}": pin for n, pin in enumerate(pins.get("analogue", []), 1)}
    return {signal: pin for signal, pin in pins.items() if signal != "analogue"} | analogue


def ends(name, signal):
    """The labels left and right of each wire that carries the signal, without pin numbers."""
    found = labels(name)
    for _, x, y in (label for label in found if label[0] == signal):
        below = min(ly for _, lx, ly in found if lx < x and ly > y)
        row = sorted((lx, text.split(" (")[0]) for text, lx, ly in found if abs(ly - below) < 1)
        yield row[0][1], row[1][1]


@pytest.mark.parametrize("name", RIGS)
def test_each_wire_joins_the_pin_in_the_table_to_the_right_pin_of_the_part(name):
    port, wires = RIGS[name]
    for signal, far_end in wires.items():
        assert set(ends(name, signal)) == {(flat(PINS[port])[signal], far_end)}


def test_the_pin_page_lists_every_pin():
    sections = (HARDWARE / "pins.md").read_text(encoding="utf-8").split("\n## ")[1:]
    listed = {
        section.split()[0]: dict(re.findall(r"^\| ([a-z][\w ]*) \| (\S+)", section, re.MULTILINE))
        for section in sections
    }
    assert listed == {port: flat(pins) for port, pins in PINS.items()}


def test_the_schematic_shows_each_value_under_its_name():
    found = labels("front-end")
    shown = {
        name: min((ly, text) for text, lx, ly in found if lx == x and ly > y)[1]
        for name, x, y in found
        if re.fullmatch(r"[RCU]\d+[A-D]?", name)
    }
    assert shown == PARTS


def test_the_parts_list_is_the_netlist():
    page = (HARDWARE / "front-end.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ([RCU]\d[^|]*) \| ([^|]+) \|", page, re.MULTILINE)
    listed = [(name, value) for names, value in rows for name in names.split(", ")]
    assert sorted(listed) == sorted({(name.rstrip("ABCD"), value) for name, value in PARTS.items()})


def test_the_committed_files_say_what_the_generator_says(tmp_path):
    pytest.importorskip("schemdraw")
    run(sys.executable, HARDWARE / "draw.py", "--out", tmp_path)
    assert (tmp_path / "pins.md").read_text("utf-8") == (HARDWARE / "pins.md").read_text("utf-8")
    names = {path.stem for path in tmp_path.glob("diagrams/*.svg")}
    assert names == {path.stem for path in HARDWARE.glob("diagrams/*.svg")} == {*RIGS, "front-end"}
    for name in names:
        fresh, committed = (
            sorted(text for text, _, _ in labels(name, folder)) for folder in (tmp_path, HARDWARE)
        )
        assert fresh == committed, "run hardware/draw.py"
