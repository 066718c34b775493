"""The options that describe a laminar probe and its trials."""

from argparse import Namespace
from typing import TYPE_CHECKING

from cortexity.cli._options import Group, add_time
from cortexity.reference._laminar import AFTER_S, BEFORE_S

if TYPE_CHECKING:
    from cortexity.analysis._laminar import Trials


def add_probe(group: Group, *, required: bool) -> None:
    add = group.add_argument
    add(
        "--spacing",
        type=float,
        required=required,
        metavar="UM",
        help="the distance between the probe's contacts, in µm",
    )
    add(
        "--first-depth",
        type=float,
        metavar="UM",
        help="the depth of the first contact, in µm; default: one spacing",
    )
    add("--step", type=int, metavar="N", help="compare contacts that are N apart; default: 2")
    add(
        "--trials",
        nargs="?",
        const="",
        metavar="TEXT",
        help="first average the trials that start at annotations: all, or those that read TEXT",
    )
    add_time(group, "--before", f"a trial's baseline before its onset; default: {BEFORE_S:g}s")
    add_time(group, "--after", f"a trial's length after its onset; default: {AFTER_S:g}s")


def trials(args: Namespace) -> "Trials | None":
    from cortexity.analysis._laminar import Trials

    if args.trials is not None:
        before = BEFORE_S if args.before is None else args.before
        return Trials(args.trials, before, AFTER_S if args.after is None else args.after)
    if args.before is not None or args.after is not None:
        raise ValueError("--before and --after describe trials; add --trials")
    return None
