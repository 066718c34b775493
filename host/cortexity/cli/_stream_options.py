"""The options of the commands that start a stream."""

import argparse
import dataclasses
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from cortexity.cli._options import SOURCE, add_signal
from cortexity.link._settings import DEFAULT_PRESET, PRESETS, SENDS, Rule
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.native import SIGNALS, THRESHOLDS, TIES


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


def add_stream(parser: ArgumentParser) -> None:
    add_signal(parser)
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


def add_device(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=SOURCE)
    add("--input", metavar="FILE", help="send this recording to the device in place of its ADC")
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
