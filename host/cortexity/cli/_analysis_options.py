"""The options of the commands that run measures over files."""

import argparse
import ast
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from cortexity.cli._measure_options import (
    add_flag_limits,
    add_framing,
    add_measures,
    add_preset,
    add_tuning,
    filters_turned_off,
)
from cortexity.cli._options import Group, add_reading, add_signal
from cortexity.cli._shared import given
from cortexity.measures._descriptors import MEASURES

_WORDS = {"true": True, "false": False}
_RECIPE = (
    *("preset", "measures", "window", "hop", "highpass", "lowpass", "notch", "artefact_uv"),
    *("clip_tolerance", "clean", "reject", "smooth", "seed"),
)
# By the name of a stream's option, the measures that have it, and what each calls it.
_OWNERS: dict[str, list[tuple[str, str]]] = {}
for _measure in MEASURES.values():
    for _option, _field in _measure.settings.items():
        _OWNERS.setdefault(_field, []).append((_measure.name, _option))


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


def add_set(group: Group) -> None:
    group.add_argument(
        "--set",
        type=setting,
        action="append",
        metavar="MEASURE.OPTION=VALUE",
        help="change a measure's option, as in sample_entropy.order=3; `analyze --list` has all",
    )


def add_recipe(parser: ArgumentParser) -> None:
    add_preset(parser, "alone, it runs all that the paper does")
    add_measures(parser, "default: the preset's, or else lz,higuchi")
    add_signal(parser)
    add_reading(parser)
    group = parser.add_argument_group("windows and filters")
    add_framing(group)
    add = group.add_argument
    add("--clean", action=BooleanOptionalAction, help="clean each window with wavelets")
    add(
        "--smooth",
        type=lengths,
        metavar="N,M",
        help="add moving averages over so many windows, or none",
    )
    group = parser.add_argument_group("bad signal")
    add_flag_limits(group)
    group.add_argument(
        "--reject", action=BooleanOptionalAction, help="blank windows with artefacts or drift"
    )
    group = parser.add_argument_group("the measures' own options")
    add_set(group)
    add_tuning(group)
    group.add_argument("--seed", type=int, help="start the surrogates' random numbers; default: 0")


def add_analysis(parser: ArgumentParser) -> None:
    add_recipe(parser)
    add = parser.add_argument_group("where it runs").add_argument
    add("--workers", type=int, default=-1, metavar="N", help="use N threads; default: one a core")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster, as in tcp://127.0.0.1:8786")


def recipe_choices(args: Namespace) -> dict[str, Any]:
    """Those that were given, as the arguments of `make_recipe`."""
    choices = given(args, _RECIPE) | filters_turned_off(args)
    short = []
    for field, value in given(args, _OWNERS).items():
        # Of the measures that share it, those that were chosen, or else the first.
        chosen = [pair for pair in _OWNERS[field] if pair[0] in (args.measures or "")]
        short += [(*pair, value) for pair in chosen or _OWNERS[field][:1]]
    for owner, name, value in short + (args.set or []):
        choices.setdefault("options", {}).setdefault(owner, {})[name] = value
    return choices
