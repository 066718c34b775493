import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._options import add_signal, add_variable
from cortexity.cli._shared import tell

DOES = "current source density along a laminar probe, and its strongest sink"
EXAMPLE = "probe.edf --spacing 150 --trials stimulus -o csd.csv"

BEFORE_S, AFTER_S = 0.01, 1.0


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="its channels are the contacts, from the surface down")
    add("--spacing", type=float, required=True, metavar="UM", help="between contacts, in µm")
    add("--first-depth", type=float, metavar="UM", help="of the first contact (one spacing)")
    add("--step", type=int, default=2, metavar="N", help="difference contacts N apart (2)")
    add(
        "--trials",
        nargs="?",
        const="",
        metavar="TEXT",
        help="first average trials at the annotations: all, or those that read TEXT",
    )
    add("--before", type=float, metavar="S", help=f"a trial's baseline ({BEFORE_S:g})")
    add("--after", type=float, metavar="S", help=f"a trial's length after its onset ({AFTER_S:g})")
    add_variable(parser)
    add("-o", "--output", type=Path, metavar="OUT.csv", help="instead of standard output")
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    add_signal(parser)


def run(args: Namespace) -> int:
    from cortexity.analysis import _laminar

    trials = None
    if args.trials is not None:
        before = BEFORE_S if args.before is None else args.before
        trials = _laminar.Trials(args.trials, before, AFTER_S if args.after is None else args.after)
    elif args.before is not None or args.after is not None:
        raise ValueError("--before and --after describe trials; add --trials")
    if args.output:
        _laminar.check_output(args.output, Path(args.file), args.overwrite)
    found = _laminar.profile(
        args.file,
        spacing=args.spacing,
        step=args.step,
        first_depth=args.first_depth,
        trials=trials,
        rate=args.rate,
        channels=args.channels,
        variable=args.variable,
    )
    if args.output:
        found.save(args.output)
    elif not args.json:
        found.write(sys.stdout)
        sys.stdout.flush()

    sink = found.strongest_sink()
    for notice in found.notices:
        tell(notice)
    if found.trials:
        tell(f"trials averaged: {found.trials}")
    tell(str(sink or "there is no sink: no value is negative"))
    if args.json:
        summary = {
            "ok": True,
            "sink": sink._asdict() if sink else None,
            "trials": found.trials,
            "depths_um": found.depths.tolist(),
            "file": args.output and str(args.output),
            "notices": found.notices,
        }
        print(json.dumps(summary))
    return 0
