"""Options that several commands have."""

import math
from argparse import ArgumentParser

from cortexity.base._channels import Choice

SOURCE = (
    "a serial port, a pyserial URL, sim (synthetic EEG), a file, emulate:TARGET, pi:ADC, "
    "brainflow:BOARD or lsl:NAME"
)


def channels(text: str) -> Choice:
    if text.isdecimal():
        return int(text)
    return [name.strip() for name in text.split(",") if name.strip()]


def speed(text: str) -> float:
    return math.inf if text == "max" else float(text)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object; progress goes to stderr"
    )


def add_signal(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--rate", type=float, metavar="HZ", help="of a file that states none, or of the ADC")
    add("--channels", type=channels, help="a count (8), or a list (Fp1,O2 or 1,3 or 3,)")
    add_json(parser)


def add_variable(parser: ArgumentParser) -> None:
    parser.add_argument("--variable", metavar="NAME", help="of a .mat file that has several")


def add_speed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--speed", type=speed, metavar="X", help="of the virtual device: times real time, or max"
    )
