"""The command line's grammar."""

import argparse
import math
from pathlib import Path
from typing import NoReturn

from cortexity._version import VERSION
from cortexity.link._channels import Choice
from cortexity.link._settings import DEFAULT_PRESET, PRESETS, SENDS
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.native import THRESHOLDS, TIES

_SOURCE = "a serial port, a pyserial URL, sim (synthetic EEG) or a file"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def channels(text: str) -> Choice:
    if text.isdecimal():
        return int(text)
    return [name.strip() for name in text.split(",") if name.strip()]


def speed(text: str) -> float:
    return math.inf if text == "max" else float(text)


def _add_signal(parser: Parser) -> None:
    add = parser.add_argument
    add("--rate", type=float, metavar="HZ", help="of a file that states none, or of the ADC")
    add("--channels", type=channels, help="a count (8), or a list (Fp1,O2 or 1,3 or 3,)")
    add("--json", action="store_true", help="print one JSON object; progress goes to stderr")


def _add_stream(parser: Parser) -> None:
    _add_signal(parser)
    add = parser.add_argument
    add("--duration", type=float, metavar="S", help="stop after so many seconds of signal")
    add("--record", type=Path, metavar="F.cxr", help="write all that the device sends to a file")
    add("--overwrite", action="store_true", help="let --record replace a file")
    add = parser.add_argument_group("settings", "a paper's preset, and changes to it").add_argument
    add("--preset", choices=PRESETS, help=f"default: {DEFAULT_PRESET}")
    add("--window", metavar="N", help="samples, or seconds as in 8s")
    add("--hop", metavar="N", help="from one window's start to the next; as --window")
    for name in ("highpass", "lowpass", "notch"):
        add(f"--{name}", type=float, metavar="HZ", help="0 leaves it out")
    add("--threshold", choices=THRESHOLDS, help="at which LZ splits the signal")
    add("--ties", choices=TIES, help="the side of a sample that equals the threshold")
    add("--kmin", type=int, metavar="K", help="Higuchi's finest scale")
    add("--kmax", type=int, metavar="K", help="Higuchi's coarsest scale")
    add("--artefact-uv", type=float, metavar="UV", help="flag filtered samples beyond this")
    add("--send", choices=SENDS, help="what the device sends; the proof needs both")


def _add_device(parser: Parser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=_SOURCE)
    add("--input", metavar="FILE", help="send this recording to the device in place of its ADC")
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")


def build_parser() -> Parser:
    parser = Parser(
        prog="cortexity", description="EEG complexity beside the electrode, proved against numpy."
    )
    parser.add_argument("--version", action="version", version=f"cortexity {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, does: str, example: str) -> Parser:
        epilog = f"example: cortexity {name} {example}"
        return commands.add_parser(
            name, help=does, description=does, epilog=epilog, allow_abbrev=False
        )

    demo = command(
        "demo", "measure and prove a synthetic EEG, with nothing attached", "--channels 8"
    )
    monitor = command("monitor", "show live values, proved as they arrive", "sim --record a.cxr")
    verify = command("verify", "prove a device, a file or a .cxr against numpy", "night.edf")
    simulate = command("simulate", "serve the virtual device on a pseudo-terminal", "night.edf")

    for each in (monitor, verify):
        _add_device(each)
    for each in (demo, monitor, simulate):
        each.add_argument(
            "--speed",
            type=speed,
            metavar="X",
            help="of the virtual device: times real time, or max",
        )
    for each in (demo, monitor, verify):
        _add_stream(each)
    simulate.add_argument("file", nargs="?", metavar="FILE", help="default: synthetic EEG")
    simulate.add_argument(
        "--tcp", type=int, metavar="PORT", help="serve on this loopback port instead; 0 picks one"
    )
    _add_signal(simulate)
    return parser
