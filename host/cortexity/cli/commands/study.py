import contextlib
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._analysis_options import add_analysis, recipe_choices
from cortexity.cli._shared import tell
from cortexity.live._words import printable

DOES = "compare conditions across subjects: means, ratios to control, and tests"
EXAMPLE = "rats.csv --regions layers.csv --preset wang2006 -o results"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("design", metavar="DESIGN", help="a table with the columns file, subject and condition")
    add("--regions", metavar="MAP", help="a table with the columns channel and region")
    add("--control", metavar="NAME", help="default: the one called control, or else the first")
    add("--compare", default="condition", metavar="COLUMN", help="default: %(default)s")
    add("--by", default="", metavar="COLUMNS", help="compare apart for each value, as of week")
    add("--exclude", default="", metavar="FLAGS", help="any of clipped,artefact,settling")
    add("--table", type=Path, metavar="FILE", help="take the windows that `analyze` wrote there")
    add("-o", "--output", type=Path, metavar="FOLDER", help="for CSV files; a stopped run resumes")
    add("--overwrite", action="store_true", help="replace earlier results in FOLDER")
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
