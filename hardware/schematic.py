"""The front end's schematic. The layout is here; the values come from the netlist."""

from collections.abc import Mapping
from itertools import pairwise

import schemdraw.elements as elm
from paper import blank, write
from schemdraw import Drawing

Point = tuple[float, float]
SYMBOLS: dict[str, type[elm.Element2Term]] = {"R": elm.Resistor, "C": elm.Capacitor}


class CircuitSheet:
    def __init__(self, parts: Mapping[str, str]) -> None:
        self.parts = parts
        self.drawing = blank()

    def text(self, at: Point, text: str) -> None:
        write(self.drawing, *at, text)

    def name(self, at: Point, name: str) -> None:
        self.text((at[0], at[1] + 0.2), name)
        self.text((at[0], at[1] - 0.2), self.parts[name])

    def wire(self, *points: Point) -> None:
        for start, end in pairwise(points):
            self.drawing.add(elm.Line().at(start).to(end))

    def dots(self, *points: Point) -> None:
        for point in points:
            self.drawing.add(elm.Dot().at(point))

    def passive(self, name: str, start: Point, end: Point) -> None:
        self.drawing.add(SYMBOLS[name[0]]().endpoints(start, end))
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        self.name((x, y + 0.75) if start[1] == end[1] else (x + 1.05, y), name)

    def terminal(self, at: Point, name: str, dx: float = 0, dy: float = 0) -> None:
        self.drawing.add(elm.Dot(open=True).at(at))
        self.text((at[0] + dx, at[1] + dy), name)

    def to_mid(self, name: str, start: Point) -> None:
        end = (start[0], start[1] - 2)
        self.passive(name, start, end)
        self.terminal(end, "MID", dy=-0.4)

    def to_ground(self, name: str, start: Point) -> None:
        end = (start[0], start[1] - 2)
        self.passive(name, start, end)
        self.drawing.add(elm.Ground().at(end).theta(0))

    def amplifier(self, name: str, x: float, y: float) -> Point:
        """Wire + to (x, y), and – and the output down to the ends of the feedback path."""
        symbol = elm.Opamp().theta(0).flip().anchor("in2").at((x + 0.5, y))
        self.drawing.add(symbol)
        minus, out = symbol.absanchors["in1"], symbol.absanchors["out"]
        output = (x + 3.2, out[1])
        self.wire((x, y), (x + 0.5, y))
        self.wire((minus[0], minus[1]), (x, minus[1]), (x, y - 3.2))
        self.wire((out[0], out[1]), output, (x + 3.2, y - 3.2))
        self.dots(output)
        self.name((x + 2.1, y + 0.55), name)
        return output

    def gain_stage(self, name: str, feedback: str, shunt: str, x: float, y: float) -> Point:
        output = self.amplifier(name, x, y)
        self.passive(feedback, (x, y - 3.2), (x + 3.2, y - 3.2))
        self.dots((x, y - 3.2))
        self.to_mid(shunt, (x, y - 3.2))
        return output

    def follower(self, name: str, x: float, y: float) -> Point:
        self.wire((x, y - 3.2), (x + 3.2, y - 3.2))
        return self.amplifier(name, x, y)


def input_stages(sheet: CircuitSheet, y: float) -> None:
    for terminal, resistor, row in ("ACTIVE", "R1", y + 2), ("REFERENCE", "R2", y - 2):
        sheet.passive(resistor, (0, row), (2.5, row))
        sheet.terminal((0, row), terminal, dx=-1.4)
        sheet.wire((2.5, row), (7, row))
        sheet.dots((2.5, row))
    sheet.passive("C1", (2.5, y + 2), (2.5, y - 2))
    sheet.wire((7, y + 2.7), (11, y), (7, y - 2.7), (7, y + 2.7))
    sheet.name((8.9, y), "U1")
    for row, pin in (2, "+"), (1.1, "RG"), (-1.1, "RG"), (-2, "–"):
        sheet.text((7.4, y + row), pin)
    sheet.passive("R4", (5, y + 1.1), (5, y - 1.1))
    sheet.wire((5, y + 1.1), (7, y + 1.1))
    sheet.wire((5, y - 1.1), (7, y - 1.1))
    sheet.wire((9, y - 1.35), (9, y - 2.5))
    sheet.text((9.5, y - 1.8), "REF")
    sheet.terminal((9, y - 2.5), "MID", dy=-0.4)
    sheet.passive("R3", (0, y - 4.5), (2.5, y - 4.5))
    sheet.terminal((0, y - 4.5), "BIAS", dx=-1.4)
    sheet.terminal((2.5, y - 4.5), "MID", dx=0.7)

    sheet.passive("C2", (11, y), (13.5, y))
    sheet.dots((13.5, y))
    sheet.to_mid("R5", (13.5, y))
    sheet.wire((13.5, y), (16, y))
    x, y = sheet.gain_stage("U2A", "R6", "R7", 16, y)
    sheet.wire((x, y), (x + 1.5, y))
    sheet.terminal((x + 1.5, y), "A", dx=0.5)


def output_stages(sheet: CircuitSheet, y: float) -> None:
    sheet.passive("R8", (-1.5, y), (1, y))
    sheet.terminal((-1.5, y), "A", dx=-0.5)
    sheet.dots((1, y))
    sheet.to_mid("C3", (1, y))
    sheet.wire((1, y), (3.3, y))
    x, y = sheet.gain_stage("U2B", "R9", "R10", 3.3, y)
    sheet.passive("R11", (x, y), (9, y))
    sheet.passive("R12", (9, y), (11.5, y))
    sheet.dots((9, y), (11.5, y))
    sheet.to_mid("C5", (11.5, y))
    sheet.wire((11.5, y), (13.7, y))
    x, out = sheet.follower("U2C", 13.7, y)
    sheet.wire((9, y), (9, y + 1.8))
    sheet.passive("C4", (9, y + 1.8), (x, y + 1.8))
    sheet.wire((x, y + 1.8), (x, out))
    sheet.passive("R13", (x, out), (19.5, out))
    sheet.dots((19.5, out))
    sheet.to_ground("C6", (19.5, out))
    sheet.wire((19.5, out), (20.7, out))
    sheet.terminal((20.7, out), "OUT", dx=0.7)


def supply(sheet: CircuitSheet, y: float) -> None:
    sheet.passive("R14", (-1.5, y), (1, y))
    sheet.terminal((-1.5, y), "3V3", dx=-0.6)
    sheet.to_ground("R15", (1, y))
    sheet.to_ground("C7", (3.3, y))
    sheet.dots((1, y), (3.3, y))
    sheet.wire((1, y), (5.6, y))
    x, out = sheet.follower("U2D", 5.6, y)
    sheet.wire((x, out), (x + 1.2, out))
    sheet.terminal((x + 1.2, out), "MID", dx=0.7)
    sheet.wire((14, y), (18, y))
    sheet.terminal((14, y), "3V3", dx=-0.6)
    sheet.dots((15.5, y))
    sheet.to_ground("C8", (15.5, y))
    sheet.to_ground("C9", (18, y))
    sheet.text((16.5, y + 0.7), "U1 and U2 run from 3V3 and ground")


def schematic(parts: Mapping[str, str]) -> Drawing:
    sheet = CircuitSheet(parts)
    input_stages(sheet, 0)
    output_stages(sheet, -8)
    supply(sheet, -15.3)
    return sheet.drawing
