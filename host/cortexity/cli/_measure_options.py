"""The options that say how a signal is measured, whether on a device or in a file."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from cortexity.cli._options import Group
from cortexity.native import THRESHOLDS, TIES
from cortexity.settings._settings import DEFAULT_PRESET, PRESETS

FILTERS = ("highpass", "lowpass", "notch")
FRAMING = ("preset", "window", "hop", *FILTERS)


def add_preset(group: Group, details: str = f"default: {DEFAULT_PRESET}") -> None:
    group.add_argument(
        "--preset",
        choices=PRESETS,
        metavar="PAPER",
        help=f"start from a paper's settings: {', '.join(PRESETS)}; {details}",
    )


def add_measures(group: Group, details: str) -> None:
    group.add_argument("--measures", metavar="A,B", help=f"which measures to compute; {details}")


def add_framing(group: Group) -> None:
    add = group.add_argument
    add("--window", metavar="LENGTH", help="how much signal gives one value: 8s, or 2000 samples")
    add("--hop", metavar="LENGTH", help="how far each window starts after the last: 4s, or samples")
    add_filters(group)


def add_filters(group: Group) -> None:
    add = group.add_argument
    meanings = ("drift below this frequency", "noise above this frequency", "mains hum, 50 or 60")
    for name, meaning in zip(FILTERS, meanings, strict=True):
        add(f"--{name}", type=float, metavar="HZ", help=f"filter out {meaning}; 0 turns it off")
    add("--no-filter", action="store_true", help="turn off the preset's filters")


def filters_turned_off(args: Namespace) -> dict[str, Any]:
    """By --no-filter, apart from any that is asked for by name."""
    return {name: 0.0 for name in FILTERS if args.no_filter and getattr(args, name) is None}


def add_flag_limits(group: Group) -> None:
    add = group.add_argument
    add(
        "--artefact-uv",
        type=float,
        metavar="UV",
        help="flag a window whose filtered signal goes beyond so many µV; 0 turns that off",
    )
    add(
        "--clip-tolerance",
        type=float,
        metavar="SHARE",
        help="the share of a window that may clip unflagged; default: 0, or 0.1 with depth",
    )


def add_tuning(group: Group) -> None:
    add = group.add_argument
    add("--threshold", choices=THRESHOLDS, help="the level at which Lempel-Ziv splits the signal")
    add("--ties", choices=TIES, help="the side taken by a sample that equals that level")
    add("--kmin", type=int, metavar="K", help="Higuchi's finest scale, in samples")
    add("--kmax", type=int, metavar="K", help="Higuchi's coarsest scale, in samples")
    add("--order", type=int, metavar="M", help="samples in a pattern of permutation entropy")
    add("--delay", type=int, metavar="N", help="the step between a pattern's samples, in samples")
    add(
        "--suppression-uv",
        type=float,
        metavar="UV",
        help="EEG that stays within so many µV is suppressed; default: 5",
    )
    add("--depth-model", type=Path, metavar="FILE", help="weights for depth, made by fit-depth")
    add(
        "--state-model", type=Path, metavar="FILE", help="the classifier of states, from fit-states"
    )
