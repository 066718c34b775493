"""Options that several commands have, each declared once.

A help text reads "what it means; details". What it means is the same in every command.
"""

import math
from argparse import SUPPRESS, Action, ArgumentParser, ArgumentTypeError, _ActionsContainer
from pathlib import Path

from cortexity.base._channels import Choice
from cortexity.base._lengths import seconds_in
from cortexity.files._units import hertz
from cortexity.link._transport import DEFAULT_BAUD

Group = _ActionsContainer  # a parser, or a group of its options


def seconds(text: str) -> float:
    try:
        return seconds_in(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def channels(text: str) -> Choice:
    if text.isdecimal():
        return int(text)
    return [name.strip() for name in text.split(",") if name.strip()]


def rate(text: str) -> float:
    try:
        return hertz(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def speed(text: str) -> float:
    return math.inf if text == "max" else float(text)


def add_time(group: Group, option: str, help: str, default: float | None = None) -> None:
    """A length of time, typed with a unit and given to the command in seconds."""
    group.add_argument(option, type=seconds, default=default, metavar="TIME", help=help)


def keep_spelling(group: Group, released: str, action: Action) -> None:
    """An option's earlier name goes on working, but help no longer offers it."""
    group.add_argument(released, dest=action.dest, type=action.type or str, help=SUPPRESS)


def add_duration(group: Group, details: str, default: float | None = None) -> None:
    add_time(group, "--duration", f"how much signal to use, as in 90s or 8h; {details}", default)


def add_json(group: Group) -> None:
    group.add_argument(
        "--json", action="store_true", help="print the result as one JSON object, for scripts"
    )


def add_overwrite(group: Group, what: str) -> None:
    group.add_argument(
        "--overwrite", action="store_true", help=f"replace what is already there; that is, {what}"
    )


def add_output(group: Group, metavar: str, details: str) -> None:
    """-o, with --overwrite."""
    group.add_argument(
        "-o", "--output", type=Path, metavar=metavar, help=f"where to write the result; {details}"
    )
    add_overwrite(group, metavar)


def add_channels(group: Group) -> None:
    group.add_argument(
        "--channels",
        type=channels,
        metavar="CHANNELS",
        help="which channels to use: the first few (8), or a list of labels (Fp1,O2) or of "
        "numbers (1,3 or 3,)",
    )


def add_signal(parser: ArgumentParser) -> None:
    add_channels(parser)
    parser.add_argument(
        "--rate",
        type=float,
        metavar="HZ",
        help="samples a second, for an ADC or for a file that does not state its rate",
    )
    add_json(parser)


def add_reading(parser: ArgumentParser) -> None:
    """With --rate and --channels, these are the fields of `Reading`."""
    add = parser.add_argument_group("reading a file").add_argument
    add(
        "--variable",
        metavar="NAME",
        help="which signal to read, if a file has several variables, streams or sheets",
    )
    add(
        "--kinds",
        metavar="LABEL=KIND,...",
        help="what channels record, where their labels do not tell: eeg, emg, ecg, eog or other, "
        "as in Neck=emg; one kind alone is for all",
    )
    add("--unit", help="the unit of a file that states none, as in mV, or a count's, as in 0.195uV")
    add(
        "--resample",
        type=rate,
        metavar="HZ",
        help="bring a fast file down to this rate, through an anti-alias filter",
    )


def add_speed(group: Group) -> None:
    group.add_argument(
        "--speed",
        type=speed,
        metavar="X",
        help="play the virtual device X times faster than real time, or at max",
    )


def add_baud(group: Group, default: int | None = DEFAULT_BAUD) -> None:
    group.add_argument(
        "--baud",
        type=int,
        default=default,
        metavar="RATE",
        help=f"the serial line's speed, in bits a second; default: {DEFAULT_BAUD}",
    )


def add_tcp(group: Group) -> None:
    group.add_argument(
        "--tcp", type=int, metavar="PORT", help="serve on this TCP port; 0 picks a free one"
    )
