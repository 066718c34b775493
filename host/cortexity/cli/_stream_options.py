"""The options of the commands that start a stream."""

import argparse
import dataclasses
from argparse import ArgumentParser
from pathlib import Path
from typing import Any, TypeVar

from cortexity.base._lengths import seconds_in
from cortexity.cli._analysis_options import add_set
from cortexity.cli._measure_options import (
    add_flag_limits,
    add_framing,
    add_measures,
    add_preset,
    add_tuning,
)
from cortexity.cli._options import (
    Group,
    add_baud,
    add_duration,
    add_overwrite,
    add_reading,
    add_signal,
)
from cortexity.measures._descriptors import CHOICES
from cortexity.native import SIGNALS
from cortexity.settings._settings import SENDS, Detector, Rule
from cortexity.sources._connect import KINDS

T = TypeVar("T", Rule, Detector)
_NOT_FLOATS = {"channel": str, "equals": str, "channels": int}


def _value(name: str, text: str) -> Any:
    return seconds_in(text) if name.endswith("_s") else _NOT_FLOATS.get(name, float)(text)


def _from_pairs(kind: type[T], pairs: list[str], **fixed: Any) -> T:
    names = [field.name for field in dataclasses.fields(kind) if field.name not in fixed]
    try:
        texts = dict(pair.partition("=")[::2] for pair in pairs)
        if unknown := texts.keys() - names:
            raise ValueError(f"there is no option {min(unknown)!r}")
        return kind(**fixed, **{name: _value(name, text) for name, text in texts.items()})
    except ValueError as error:
        remedy = "after the measure, give" if fixed else "give"
        raise argparse.ArgumentTypeError(f"{error}; {remedy} any of {', '.join(names)}") from error


def rule(text: str) -> Rule:
    measure, *pairs = text.split(",")
    return _from_pairs(Rule, pairs, measure=measure)


def detector(text: str) -> Detector:
    return _from_pairs(Detector, text.split(","))


def add_detect(group: Group, details: str) -> None:
    group.add_argument(
        "--detect", action="store_true", default=None, help=f"look for seizures; {details}"
    )


def add_detector(group: Group) -> None:
    either = group.add_mutually_exclusive_group()
    either.add_argument(
        "--model",
        dest="detector",
        type=Path,
        metavar="FILE",
        help="detect seizures with your own model, from fit-detector",
    )
    either.add_argument(
        "--detector",
        type=detector,
        metavar="LIMITS",
        help="detect seizures by amplitude, with limits as in strong=3,duration_s=5s,channels=3",
    )


def add_adc_signal(group: Group) -> None:
    group.add_argument(
        "--signal", choices=SIGNALS, help="what an ADS1299 measures; default: electrodes"
    )


def add_stream(parser: ArgumentParser) -> None:
    add_duration(parser, "the stream then stops")
    parser.add_argument(
        "--record", type=Path, metavar="F.cxr", help="write all that the device sends to this file"
    )
    add_overwrite(parser, "the file of --record")
    add_settings(parser)


def add_settings(parser: ArgumentParser) -> None:
    add_preset(parser)
    add_measures(parser, f"any of {', '.join(CHOICES)}; default: lz,higuchi")
    add_signal(parser)
    group = parser.add_argument_group("seizures and the trigger pin")
    add_detect(group, "each raises an alarm")
    add_detector(group)
    group.add_argument(
        "--rule",
        type=rule,
        action="append",
        help="when to raise the trigger pin, as in lz,below=0.3,hysteresis=0.05,hold_s=8s; given "
        "more than once, the pin is high while any rule fires",
    )
    add_framing(parser.add_argument_group("windows and filters"))
    add_flag_limits(parser.add_argument_group("bad signal"))
    group = parser.add_argument_group("the measures' own options")
    add_set(group)
    add_tuning(group)
    group = parser.add_argument_group("the device and its link")
    add_adc_signal(group)
    group.add_argument("--send", choices=SENDS, help="what the device sends; the proof needs both")
    group.add_argument(
        "--prove-every",
        type=int,
        metavar="N",
        help="send the samples of one window in N, for the proof; it goes with --send windows",
    )


def add_source(parser: ArgumentParser) -> None:
    kinds = ", ".join(kind.usage for kind in KINDS)
    parser.add_argument("source", metavar="SOURCE", help=f"where the signal comes from: {kinds}")


def add_device(parser: ArgumentParser) -> None:
    add_source(parser)
    group = parser.add_argument_group("the device and its link")
    add_baud(group)
    group.add_argument(
        "--input", metavar="FILE", help="measure this recording; it takes the place of the ADC"
    )
    add_reading(parser)
