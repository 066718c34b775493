import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._options import add_output, add_reading, add_signal
from cortexity.cli._output import table_output
from cortexity.cli._probe_options import add_probe, trials
from cortexity.cli._shared import given, tell
from cortexity.cli.commands import Topic
from cortexity.files._source import FILE_OPTIONS

TOPIC = Topic.RECORDINGS
DOES = "find the current source density along a laminar probe"
EXAMPLE = "probe.edf --spacing 150 --trials stimulus -o csd.csv"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="its channels are the contacts, from the surface down")
    add_output(parser, "OUT.csv", "default: standard output")
    add_probe(parser.add_argument_group("the probe"), required=True)
    parser.set_defaults(step=2)
    add_reading(parser)
    add_signal(parser)


def run(args: Namespace) -> int:
    from cortexity.analysis import _laminar

    averaged = trials(args)
    if args.output:
        _laminar.check_output(args.output, Path(args.file), args.overwrite)
    found = _laminar.profile(
        args.file,
        spacing=args.spacing,
        step=args.step,
        first_depth=args.first_depth,
        trials=averaged,
        rate=args.rate,
        channels=args.channels,
        **given(args, FILE_OPTIONS),
    )
    if args.output:
        found.save(args.output)
    elif not args.json:
        found.write(table_output())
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
