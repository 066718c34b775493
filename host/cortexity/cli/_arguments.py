"""The command line's grammar."""

import argparse
import dataclasses
import math
from pathlib import Path
from typing import Any, NoReturn

from cortexity._version import VERSION
from cortexity.firmware._build import TARGETS
from cortexity.firmware._micropython import COMPILERS
from cortexity.link._channels import Choice
from cortexity.link._settings import DEFAULT_PRESET, PRESETS, SENDS, Rule
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.native import SIGNALS, THRESHOLDS, TIES
from cortexity.native._adc import CHIPS, INTERNAL

_SOURCE = "a serial port, a pyserial URL, sim (synthetic EEG), a file, emulate:TARGET or pi:ADC"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def channels(text: str) -> Choice:
    if text.isdecimal():
        return int(text)
    return [name.strip() for name in text.split(",") if name.strip()]


def rule(text: str) -> Rule:
    measure, *pairs = text.split(",")
    try:
        options: dict[str, Any] = dict(pair.split("=") for pair in pairs)
        options |= {name: float(value) for name, value in options.items() if name != "channel"}
        return Rule(measure=measure, **options)
    except (TypeError, ValueError) as error:
        names = ", ".join(field.name for field in dataclasses.fields(Rule)[1:])
        raise argparse.ArgumentTypeError(
            f"{error}; after the measure, give any of {names}"
        ) from error


def speed(text: str) -> float:
    return math.inf if text == "max" else float(text)


def _add_json(parser: Parser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object; progress goes to stderr"
    )


def _add_signal(parser: Parser) -> None:
    add = parser.add_argument
    add("--rate", type=float, metavar="HZ", help="of a file that states none, or of the ADC")
    add("--channels", type=channels, help="a count (8), or a list (Fp1,O2 or 1,3 or 3,)")
    _add_json(parser)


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
    add(
        "--rule", type=rule, help="for the trigger pin, as in lz,below=0.3,hysteresis=0.05,hold_s=8"
    )
    add("--signal", choices=SIGNALS, help="what an ADS1299 measures")
    add("--send", choices=SENDS, help="what the device sends; the proof needs both")


def _add_device(parser: Parser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=_SOURCE)
    add("--input", metavar="FILE", help="send this recording to the device in place of its ADC")
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")


def _add_export(parser: Parser) -> None:
    parser.add_argument("recording", metavar="F.cxr")
    parser.add_argument("output", metavar="OUT", help="ends in .edf, .bdf or .csv")
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    _add_json(parser)


def _add_calibrate(parser: Parser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=_SOURCE)
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    add("--preset", choices=PRESETS, default=DEFAULT_PRESET, help="default: %(default)s")
    add("--channels", type=channels, help="a count or a list")
    add("--duration", type=float, default=60.0, metavar="S", help="on the inputs; default: 60")
    add("--series-kohm", type=float, default=0.0, metavar="K", help="each lead's own resistor")
    add = parser.add_argument_group("what is on the inputs").add_argument
    add("--shorted", action="store_true", help="they are shorted")
    add("--sine-uv", type=float, metavar="PEAK", help="a sine of 1 to 30 Hz with this peak")
    add("--baseline", action="store_true", help="a subject, whose baseline is wanted")
    _add_json(parser)


def _add_doctor(parser: Parser) -> None:
    parser.add_argument("ports", nargs="*", metavar="PORT", help="default: every USB serial port")
    _add_json(parser)


def _add_serve(parser: Parser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="pi:ads1299, pi:pieeg and so on")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--port", metavar="PATH", help="serve on this serial port")
    add("--tcp", type=int, metavar="PORT", help="serve on this TCP port; 0 picks one")
    add("--stdio", action="store_true", help=argparse.SUPPRESS)
    add = parser.add_argument
    add("--bind", metavar="ADDRESS", help="listen beyond loopback, with no password or encryption")
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    _add_json(parser)


def _add_firmware(parser: Parser, targets: list[str]) -> None:
    add = parser.add_argument
    add("target", choices=targets)
    add("-o", "--output", type=Path, metavar="FOLDER", help="default: build/TARGET")
    add("--channels", type=int, metavar="N", help="the most that a stream can have")
    add("--window", type=int, metavar="N", help="samples of memory a channel; default: 2000")
    add("--baud", type=int, help=f"of a bare-metal UART; default: {DEFAULT_BAUD}")
    add("--backlog", type=int, metavar="BYTES", help="of sent frames, kept to be sent again")
    add("--crystal-mhz", type=int, metavar="MHZ", help="of an STM32; without it, rates are ±1 %%")
    add("--arch", choices=COMPILERS, help="the processor, for the target micropython")
    _add_json(parser)
    add = parser.add_argument_group("the ADC").add_argument
    add("--adc", dest="chip", choices=(*CHIPS, INTERNAL), help="default: ads1299")
    add("--inputs", type=int, metavar="N", help="default: 8 for an ADS1299, else 1")
    add("--gain", type=int, help="of the ADS1299 (24), or of the front end before another (2000)")
    add("--reference-mv", type=int, metavar="MV", help="the front end's supply; default: 3300")
    add("--lead-off-na", type=int, metavar="NA", help="0, 6 (the default) or 24")
    add("--signal", choices=SIGNALS, help="what the ADS1299 measures; default: electrodes")
    add(
        "--differential",
        action="store_true",
        default=None,
        help="pairs of electrodes, not a shared reference",
    )


def _add_firmware_actions(parser: Parser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    _add_firmware(actions.add_parser("build", help="make the files"), [*TARGETS, "arduino"])
    flash = actions.add_parser("flash", help="build, and put the files on a board")
    _add_firmware(flash, list(TARGETS))
    flash.add_argument("--port", help="the probe's ID, or MicroPython's serial port")
    flash.add_argument("--overwrite", action="store_true", help="replace the board's own main.py")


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

    _add_export(command("export", "write a .cxr as EDF+, BDF+ or CSV", "night.cxr night.bdf"))
    _add_calibrate(command("calibrate", "measure and save a device's errors", "pi:ads1299"))
    _add_doctor(command("doctor", "check ports, devices and tools", "/dev/ttyAMA0"))
    _add_serve(command("serve", "serve a Raspberry Pi's ADC", "pi:pieeg --port /dev/ttyGS0"))
    _add_firmware_actions(command("firmware", "build or flash a board's firmware", "flash pico"))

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
    monitor.add_argument(
        "--reconnect", type=float, metavar="S", help="look so long for a lost device; default: 60"
    )
    simulate.add_argument("file", nargs="?", metavar="FILE", help="default: synthetic EEG")
    simulate.add_argument(
        "--tcp", type=int, metavar="PORT", help="serve on this loopback port instead; 0 picks one"
    )
    _add_signal(simulate)
    return parser
