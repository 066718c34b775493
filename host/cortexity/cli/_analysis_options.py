"""The options of the commands that run measures over files."""

import argparse
import ast
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from cortexity.cli._options import add_signal, add_variable
from cortexity.native import THRESHOLDS, TIES
from cortexity.settings._settings import PRESETS

_WORDS = {"true": True, "false": False}
_SHORTHANDS = {"threshold": "lz", "ties": "lz", "kmin": "higuchi", "kmax": "higuchi"}
_RECIPE = (
    *("preset", "measures", "window", "hop", "highpass", "lowpass", "notch", "artefact_uv"),
    *("clip_tolerance", "clean", "reject", "smooth", "seed"),
)


def setting(text: str) -> tuple[str, str, Any]:
    target, equals, value = text.partition("=")
    owner, dot, name = target.strip().partition(".")
    if not (equals and dot):
        raise argparse.ArgumentTypeError(f"{text!r} must be as in sample_entropy.order=3")
    try:
        return owner, name, ast.literal_eval(value)
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return owner, name, _WORDS.get(value.lower(), value)


def lengths(text: str) -> list[int]:
    return [] if text == "none" else [int(points) for points in text.split(",")]


def add_analysis(parser: ArgumentParser) -> None:
    add_signal(parser)
    add_variable(parser)
    add = parser.add_argument_group("recipe", "a paper's, and changes to it").add_argument
    add("--preset", choices=PRESETS, help="alone, it runs all that the paper does")
    add("--measures", metavar="A,B", help="default: the preset's, or else lz,higuchi")
    add(
        "--set",
        type=setting,
        action="append",
        metavar="MEASURE.OPTION=VALUE",
        help="as in sample_entropy.order=3; `analyze --list` has them all",
    )
    add("--window", metavar="N", help="samples, or seconds as in 8s")
    add("--hop", metavar="N", help="from one window's start to the next; as --window")
    for name in ("highpass", "lowpass", "notch"):
        add(f"--{name}", type=float, metavar="HZ", help="0 leaves it out")
    add("--no-filter", action="store_true", help="leave out the preset's filters")
    add("--threshold", choices=THRESHOLDS, help="short for --set lz.threshold=")
    add("--ties", choices=TIES, help="short for --set lz.ties=")
    for name in ("kmin", "kmax"):
        add(f"--{name}", type=int, metavar="K", help=f"short for --set higuchi.{name}=")
    add("--artefact-uv", type=float, metavar="UV", help="flag filtered samples beyond this")
    add("--clip-tolerance", type=float, metavar="SHARE", help="of a window that may clip unflagged")
    add("--reject", action=BooleanOptionalAction, help="blank windows with artefacts or drift")
    add("--clean", action=BooleanOptionalAction, help="clean each window with wavelets")
    add(
        "--smooth",
        type=lengths,
        metavar="N,M",
        help="moving averages over so many windows, or none",
    )
    add("--seed", type=int, help="of the surrogates; default: 0")
    add = parser.add_argument_group("where it runs").add_argument
    add("--workers", type=int, default=-1, metavar="N", help="threads; default: one a core")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster, as in tcp://127.0.0.1:8786")


def recipe_choices(args: Namespace) -> dict[str, Any]:
    """Those that were given, as the arguments of `make_recipe`."""
    choices: dict[str, Any] = dict.fromkeys(("highpass", "lowpass", "notch") * args.no_filter, 0.0)
    choices |= {name: getattr(args, name) for name in _RECIPE if getattr(args, name) is not None}
    short = [(owner, name, getattr(args, name)) for name, owner in _SHORTHANDS.items()]
    for owner, name, value in [each for each in short if each[2] is not None] + (args.set or []):
        choices.setdefault("options", {}).setdefault(owner, {})[name] = value
    return choices
