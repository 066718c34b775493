"""Wiring diagrams: the board on the left, and one straight wire to each pin of each part."""

from collections.abc import Sequence
from dataclasses import dataclass

import schemdraw.elements as elm
from paper import blank, write
from schemdraw import Drawing

from cortexity.firmware._boards import BOARDS, Board

# A board's signal or rail with the part's pin, or a part's pin with where else it goes
Links = Sequence[tuple[str, str]]

NOT_DRAWN = ("micropython", "nrf51")  # no boards, and with the pins of pico and microbit-v1

ROW = 0.6
BOARD_RIGHT, PART_LEFT, PART_RIGHT = 6.2, 8.8, 16.0
RAIL_COLOURS = {"3V3": "#b3261e", "5V": "#b3261e", "VBUS": "#b3261e", "GND": "black"}
SIGNAL_COLOUR = "#1a56a8"


@dataclass(frozen=True)
class Part:
    name: str
    wires: Links
    others: Links = ()


def battery(rail: str, volts: float) -> Part:
    return Part(f"Battery, regulated to {volts} V", [(rail, "+"), ("GND", "–")])


def ads1299_pair(five_volts: str) -> list[Part]:
    shared = [
        (five_volts, "AVDD"),
        ("3V3", "DVDD"),
        ("GND", "AVSS, DGND"),
        ("sclk", "SCLK (40)"),
        ("mosi", "DIN (34)"),
        ("miso", "DOUT (43)"),
    ]
    straps = [("/PWDN (35), /RESET (36)", "DVDD"), ("START (38), DAISY_IN (41)", "DGND")]
    first = [
        *straps,
        ("CLKSEL (52)", "10 kΩ to DVDD"),
        ("CLK (37)", "second chip's CLK, if fitted"),
        ("IN1P to IN8P", "110 kΩ each to electrodes 1 to 8"),
        ("SRB1 (17)", "110 kΩ to the reference electrode"),
        ("BIASOUT (63)", "110 kΩ to the bias electrode"),
        ("BIASINV (61)", "1 MΩ parallel 1.5 nF to BIASOUT"),
    ]
    second = [
        *straps,
        ("CLKSEL (52)", "10 kΩ to DGND"),
        ("CLK (37)", "first chip's CLK"),
        ("IN1P to IN8P", "110 kΩ each to electrodes 9 to 16"),
        ("SRB1 (17)", "first chip's SRB1"),
        ("/DRDY (47), BIASOUT (63)", "not connected"),
    ]
    return [
        Part("ADS1299", [*shared, ("cs", "/CS (39)"), ("drdy", "/DRDY (47)")], first),
        Part("Second ADS1299, for 16 channels only", [*shared, ("cs2", "/CS (39)")], second),
    ]


POWER = [("3V3", "3V3"), ("GND", "GND")]
PIEEG = Part(
    "PiEEG, 8 channels, seated on the header",
    [("sclk", "SCLK"), ("mosi", "DIN"), ("miso", "DOUT"), ("cs", "/CS"), ("drdy", "/DRDY")],
    [
        ("inputs", "110 kΩ each to electrodes 1 to 8"),
        ("reference", "110 kΩ to the reference electrode"),
        ("bias", "110 kΩ to the bias electrode"),
    ],
)
PIEEG_16 = Part(
    "PiEEG-16, seated on the header",
    [*PIEEG.wires, ("cs2", "second /CS"), ("drdy2", "second /DRDY")],
    [("inputs", "110 kΩ each to electrodes 1 to 16"), *PIEEG.others[1:]],
)
UART_ISOLATOR = Part(
    "ISO7721 isolator",
    [("3V3", "VCC1"), ("GND", "GND1"), ("tx", "side 1 input"), ("rx", "side 1 output")],
    [
        ("VCC2", "USB serial adapter's 3.3 V"),
        ("GND2", "adapter's ground, and nothing else"),
        ("side 2 output", "adapter's RX"),
        ("side 2 input", "adapter's TX"),
    ],
)
MCP3208 = Part(
    "MCP3208",
    [
        ("3V3", "VDD (16), VREF (15)"),
        ("GND", "AGND (14), DGND (9)"),
        ("sclk", "CLK (13)"),
        ("mosi", "DIN (11)"),
        ("miso", "DOUT (12)"),
        ("cs", "/CS (10)"),
    ],
    [("CH0 to CH7 (1 to 8)", "OUT of front ends 1 to 8")],
)
ELECTRODES = [
    ("ACTIVE", "one electrode each"),
    ("REFERENCE", "reference electrode"),
    ("BIAS", "bias electrode"),
]


def box(drawing: Drawing, left: float, right: float, top: float, bottom: float, name: str) -> None:
    corners = elm.Rect((0, 0), (right - left, top - bottom), fill="#f2f2f2")
    drawing.add(corners.at((left, bottom)).theta(0).zorder(0))
    write(drawing, (left + right) / 2, top - ROW * 0.7, name, "center", 13)


def diagram(board: Board, parts: Sequence[Part]) -> Drawing:
    drawing = blank()
    pin_of = board.signals | {rail: rail for rail in RAIL_COLOURS}
    top = bottom = 0.0
    for part in parts:
        rows = [top - ROW * (n + 2) for n in range(max(len(part.wires), len(part.others)))]
        bottom = rows[-1] - ROW * 0.8
        box(drawing, PART_LEFT, PART_RIGHT, top, bottom, part.name)
        for y, (signal, pin) in zip(rows, part.wires, strict=False):
            wire = elm.Line().at((BOARD_RIGHT, y)).to((PART_LEFT, y))
            drawing.add(wire.color(RAIL_COLOURS.get(signal, SIGNAL_COLOUR)))
            write(drawing, BOARD_RIGHT - 0.15, y, board.label(pin_of[signal]), "right")
            write(drawing, PART_LEFT + 0.15, y, pin, "left")
            if signal not in RAIL_COLOURS:
                write(drawing, (BOARD_RIGHT + PART_LEFT) / 2, y + 0.2, signal, "center", 10)
        for y, (pin, destination) in zip(rows, part.others, strict=False):
            drawing.add(elm.Line().at((PART_RIGHT, y)).to((PART_RIGHT + 0.7, y)))
            write(drawing, PART_RIGHT - 0.15, y, pin, "right")
            write(drawing, PART_RIGHT + 0.85, y, destination, "left")
        top = bottom - ROW * 0.7
    box(drawing, 0, BOARD_RIGHT, 0, bottom, board.title)
    # Room for a viewer whose font is wider than schemdraw reckons
    drawing.add(elm.Line().at((PART_RIGHT + 6, 0)).to((PART_RIGHT + 6.6, 0)).color("white"))
    return drawing


def with_ads1299s(board: Board) -> list[Part]:
    five_volts = "VBUS" if "VBUS" in board.header.split() else "5V"
    parts = ads1299_pair(five_volts)
    if board.runtime != "Linux":
        parts.insert(0, battery(five_volts, 5))
    if "tx" in board.pins and "USB" not in board.label(board.signals["tx"]):
        parts.append(UART_ISOLATOR)
    return parts


def diagrams() -> dict[str, Drawing]:
    """Each board with ADS1299s, unless it has a rig of its own here."""
    analogue = [name for name in BOARDS["stm32f405"].signals if name.startswith("analogue")]
    outputs = [(name, f"OUT {n}") for n, name in enumerate(analogue, 1)]
    direct = Part("Front ends, one a channel", [*POWER, *outputs], ELECTRODES)
    indirect = Part("Front ends, one a channel", POWER, [*ELECTRODES, ("OUT", "MCP3208")])
    cell = battery("3V3", 3.3)
    rigs = {
        name: (board, with_ads1299s(board))
        for name, board in BOARDS.items()
        if name not in NOT_DRAWN
    }
    rigs |= {
        "pieeg": (BOARDS["pieeg"], [PIEEG]),
        "pieeg-16": (BOARDS["pieeg-16"], [PIEEG_16]),
        "stm32f405": (BOARDS["stm32f405"], [cell, direct, UART_ISOLATOR]),
        "stm32f405-mcp3208": (BOARDS["stm32f405"], [cell, MCP3208, indirect, UART_ISOLATOR]),
    }
    return {name: diagram(*rig) for name, rig in rigs.items()}
