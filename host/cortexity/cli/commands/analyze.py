import json
from argparse import ArgumentParser, Namespace
from typing import Any

from cortexity.cli._analysis_options import add_analysis, recipe_choices
from cortexity.cli._options import add_output
from cortexity.cli._output import table_output
from cortexity.cli._shared import given_for, tell
from cortexity.cli.commands import Topic

TOPIC = Topic.RECORDINGS
DOES = "run measures, or a paper's whole recipe, over files and folders"
EXAMPLE = "nights/ --preset gao2011 -o nights.csv"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a recording, or a folder of them")
    add_output(parser, "OUT", "a .csv or .parquet file, which a stopped run resumes")
    add(
        "--correlations",
        nargs="?",
        const="pearson",
        choices=("pearson", "spearman"),
        help="print how the measures go together over time, in place of the rows",
    )
    add("--time-of-day", action="store_true", help="add a column with each window's date and time")
    add("--list", action="store_true", help="list the measures and their options")
    add_analysis(parser)


def _list(as_json: bool) -> int:
    from cortexity.analysis._recipe import catalogue

    entries = catalogue()
    if as_json:
        print(json.dumps({"ok": True, "measures": entries}))
        return 0
    for name, entry in entries.items():
        options = " ".join(f"{option}={value}" for option, value in entry["options"].items())
        print(f"{name}\n  options: {options or 'none'}")
        if entry["columns"]:
            print(f"  columns: {', '.join(entry['columns'])}\n  undefined: {entry['undefined']}")
    print("A measure of one column runs on a surrogate too, as d2_surrogate; option: method=iaaft.")
    return 0


def run(args: Namespace) -> int:
    if args.list:
        return _list(args.json)

    from cortexity.analysis._analyze import Analysis, unfinished
    from cortexity.analysis._inputs import Reading, gather
    from cortexity.analysis._recipe import make_recipe
    from cortexity.analysis._table import Table, records
    from cortexity.analysis._table_files import write_csv
    from cortexity.cli._progress import Progress

    table, reading = None, Reading(**given_for(Reading, args))
    with Progress() as progress:
        job = Analysis(
            recipe=make_recipe(**recipe_choices(args)),
            inputs=gather(args.files, reading, progress.tell),
            reading=reading,
            workers=args.workers,
            scheduler=args.scheduler,
            time_of_day=args.time_of_day,
        )
        if args.output:
            with progress.telling_if_stopped(unfinished(args.output)):
                done = job.save(progress, args.output, args.overwrite)
        elif args.json or args.correlations:
            table, done = job.table(progress)
        else:
            with job.running(progress) as done:
                write_csv(table_output(), done.pieces())

    result: dict[str, Any] = {"ok": not done.failures, "row_count": done.rows}
    if args.correlations:
        table = table or Table.load(args.output)
        matrix = table.correlations(method=args.correlations)
        result["correlations"] = records(matrix)
        if not args.json:
            write_csv(table_output(), [{name: matrix[name] for name in matrix}])
    elif table:
        result["rows"] = records(table)
    if args.output:
        result |= {"output": str(args.output), "rows_resumed": done.rows_resumed}
        resumed = f", {done.rows_resumed} of them from the stopped run" if done.rows_resumed else ""
        tell(f"wrote {done.rows} rows to {args.output}{resumed}")
    if done.failures:
        tell(f"{len(done.failures)} of {len(job.inputs)} files were skipped")
    if args.json:
        print(json.dumps(result | done.parameters()))
    return int(bool(done.failures))
