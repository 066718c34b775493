import contextlib
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._analysis_options import add_analysis, recipe_choices
from cortexity.cli._design_options import add_design
from cortexity.cli._options import add_output
from cortexity.cli._shared import tell
from cortexity.cli.commands import Topic
from cortexity.live._words import printable

TOPIC = Topic.RECORDINGS
DOES = "compare conditions across subjects, with means and tests"
EXAMPLE = "rats.csv --regions layers.csv --preset wang2006 -o results"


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


def run(args: Namespace) -> int:
    from cortexity.analysis._analyze import unfinished
    from cortexity.analysis._table import Table, aligned, records
    from cortexity.cli._progress import Progress
    from cortexity.studies._study import TABLES, Plan, prepare_folder

    plan = Plan(args.design, args.regions, args.control, args.compare, args.by, args.exclude)
    choices = recipe_choices(args)
    choices |= {name: getattr(args, name) for name in ("rate", "channels", "variable", "scheduler")}
    if args.table and any(value is not None for value in choices.values()):
        raise ValueError("--table is already analysed; give the recipe to `cortexity analyze`")
    job = None if args.table else plan.job(**choices, workers=args.workers)
    results = [name for name in TABLES if name != "windows"]
    written = TABLES if job else results
    if args.output:
        inputs = [Path(name) for name in (args.design, args.regions, args.table) if name]
        prepare_folder(args.output, args.overwrite, written, inputs)
    with Progress() as progress, contextlib.ExitStack() as stack:
        if not job:
            windows = Table.load(args.table)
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
        print(*map(printable, [*aligned(found.means), "", *aligned(found.tests)]), sep="\n")
    return int(bool(failures))
