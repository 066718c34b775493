"""The options of the commands that start a stream."""

import argparse
import dataclasses
from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from cortexity.cli._options import SOURCE, add_signal, add_variable
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.measures._descriptors import CHOICES
from cortexity.native import SIGNALS, THRESHOLDS, TIES
from cortexity.settings._settings import DEFAULT_PRESET, PRESETS, SENDS, Detector, Rule

T = TypeVar("T", Rule, Detector)
FRAMING = ("preset", "window", "hop", "highpass", "lowpass", "notch")
_NOT_FLOATS = {"channel": str, "channels": int}


def _from_pairs(kind: type[T], pairs: list[str], **fixed: Any) -> T:
    names = [field.name for field in dataclasses.fields(kind) if field.name not in fixed]
    try:
        texts = dict(pair.partition("=")[::2] for pair in pairs)
        for name in texts.keys() - names:
            raise ValueError(f"there is no option {name!r}")
        options = {name: _NOT_FLOATS.get(name, float)(text) for name, text in texts.items()}
        return kind(**fixed, **options)
    except ValueError as error:
        remedy = f"{'after the measure, ' * bool(fixed)}give any of {', '.join(names)}"
        raise argparse.ArgumentTypeError(f"{error}; {remedy}") from error


def rule(text: str) -> Rule:
    measure, *pairs = text.split(",")
    return _from_pairs(Rule, pairs, measure=measure)


def detector(text: str) -> Detector:
    return _from_pairs(Detector, text.split(","))


def add_detector(add: Callable[..., object]) -> None:
    add(
        "--detector", type=detector, metavar="LIMITS", help="as in strong=3,duration_s=5,channels=3"
    )


def add_framing(add: Callable[..., object]) -> None:
    add("--preset", choices=PRESETS, help=f"default: {DEFAULT_PRESET}")
    add("--window", metavar="N", help="samples, or seconds as in 8s")
    add("--hop", metavar="N", help="from one window's start to the next; as --window")
    for name in ("highpass", "lowpass", "notch"):
        add(f"--{name}", type=float, metavar="HZ", help="0 leaves it out")


def add_stream(parser: ArgumentParser) -> None:
    add_signal(parser)
    add = parser.add_argument
    add("--duration", type=float, metavar="S", help="stop after so many seconds of signal")
    add("--record", type=Path, metavar="F.cxr", help="write all that the device sends to a file")
    add("--overwrite", action="store_true", help="let --record replace a file")
    add = parser.add_argument_group("settings", "a paper's preset, and changes to it").add_argument
    add_framing(add)
    add("--measures", metavar="A,B", help=f"of {', '.join(CHOICES)}; default: lz,higuchi")
    add("--threshold", choices=THRESHOLDS, help="at which LZ splits the signal")
    add("--ties", choices=TIES, help="the side of a sample that equals the threshold")
    add("--kmin", type=int, metavar="K", help="Higuchi's finest scale")
    add("--kmax", type=int, metavar="K", help="Higuchi's coarsest scale")
    add("--order", type=int, metavar="M", help="of permutation entropy, 3 to 6")
    add("--delay", type=int, metavar="N", help="of permutation entropy, in samples")
    add("--suppression-uv", type=float, metavar="UV", help="the limit of suppression; default: 5")
    add("--depth-model", type=Path, metavar="FILE", help="weights from fit-depth")
    add("--clip-tolerance", type=float, metavar="SHARE", help="of a window; 0, or 0.1 with depth")
    add("--detect", action="store_true", help="detect seizures, by default in windows of 2 s")
    add_detector(add)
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
    add_variable(parser)
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
