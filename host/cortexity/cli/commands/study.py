import contextlib
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.base._printable import printable
from cortexity.cli._analysis_options import add_analysis, recipe_choices
from cortexity.cli._design_options import add_design
from cortexity.cli._options import add_output
from cortexity.cli._probe_options import add_probe
from cortexity.cli._shared import given, tell
from cortexity.cli.commands import Topic
from cortexity.files._source import FILE_OPTIONS

TOPIC = Topic.RECORDINGS
DOES = "compare conditions across subjects, with means and tests"
EXAMPLE = "rats.csv --regions layers.csv --preset wang2006 -o results"

_NOT_PRINTED = ("effect_measure", "epsilon", "p_robust")
_KEY = "Judge by p_corrected, which allows for the number of tests and for unequal spreads."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("design", metavar="DESIGN", help="a table with the columns file, subject and condition")
    add_output(parser, "FOLDER", "CSV files, which a stopped run resumes")
    group = parser.add_argument_group("the comparison")
    add_design(group)
    group.add_argument(
        "--table", type=Path, metavar="FILE", help="take the windows that `analyze` wrote there"
    )
    parser.set_defaults(compare="condition", by="", exclude="")
    add_analysis(parser)
    add_probe(parser.add_argument_group("evoked sinks of a laminar probe"), required=False)


def run(args: Namespace) -> int:
    from cortexity.analysis._analyze import unfinished
    from cortexity.analysis._table import Table, aligned, records
    from cortexity.cli._progress import Progress
    from cortexity.studies._study import TABLES, Plan, prepare_folder

    design = args.regions, args.control, args.compare, args.by, args.exclude
    plan = Plan(args.design, *design, args.groups, args.paired)
    for line in plan.understood:
        tell(f"design: {line}")
    probe = given(args, ("spacing", "step", "trials", "before", "after"))
    if probe and args.spacing is None:
        raise ValueError(f"--{next(iter(probe))} is for evoked sinks; add the probe's --spacing")
    choices = recipe_choices(args) | given(args, ("rate", "channels", *FILE_OPTIONS, "scheduler"))
    if args.table and (choices or probe):
        raise ValueError("--table is already analysed; give the recipe to `cortexity analyze`")
    job = None if args.table or probe else plan.job(**choices, workers=args.workers)
    results = [name for name in TABLES if name != "windows"]
    written = results if args.table else TABLES
    if args.output:
        inputs = [Path(name) for name in (args.design, args.regions, args.table) if name]
        prepare_folder(args.output, args.overwrite, written, inputs)
    with Progress() as progress, contextlib.ExitStack() as stack:
        if not job:
            windows = Table.load(args.table) if args.table else plan.sinks(**probe, **choices)
        elif args.output:
            output = args.output / "windows.csv"
            stack.enter_context(progress.telling_if_stopped(unfinished(output)))
            windows = stack.enter_context(job.resumable_table(progress, output))
        else:
            windows, _ = job.table(progress)
        found = plan.conclude(windows)
        for name in reversed(written) if args.output else ():  # the longest first
            getattr(found, name).save(args.output / f"{name}.csv", overwrite=args.overwrite)

    for notice in found.notices:
        tell(notice)
    failures = windows.parameters.get("failures", []) if job else []
    if args.json:
        rows = {name: records(getattr(found, name)) for name in results}
        print(json.dumps({"ok": not failures, **rows, **found.means.parameters}))
    else:
        tests = Table({name: found.tests[name] for name in found.tests if name not in _NOT_PRINTED})
        print(*map(printable, [*aligned(found.means), "", *aligned(tests), "", _KEY]), sep="\n")
    return int(bool(failures))
