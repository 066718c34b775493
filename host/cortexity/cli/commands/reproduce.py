import json
from argparse import ArgumentParser, Namespace

from cortexity.base._extras import MissingExtraError, require
from cortexity.cli._options import add_json, add_output
from cortexity.cli._shared import tell
from cortexity.cli.commands import Topic
from cortexity.settings._papers import PAPERS

TOPIC = Topic.TOOLS
DOES = "set the papers' published results beside ours"
EXAMPLE = "-o figures"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    checks = ", ".join(name for paper in PAPERS.values() for name in paper.checks)
    findings = ", ".join(name for paper in PAPERS.values() for name in paper.findings)
    add(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"the results to check; default: {checks} and attractors, or with --data {findings}",
    )
    add(
        "--data",
        action="append",
        default=[],
        metavar="FOLDER",
        help="check the papers' findings on the real recordings there; may be given again",
    )
    add_output(parser, "FOLDER", "a figure of each part, as PART.png")
    add_json(parser)


def run(args: Namespace) -> int:
    from cortexity.papers import _presentation as view, _reproduce

    names, folder, notices = _reproduce.chosen(args.parts, bool(args.data)), args.output, []
    try:
        if folder:
            require("matplotlib")
    except MissingExtraError as error:
        folder, notices = None, [f"no figures are drawn: {error}"]
    figures = _reproduce.figure_paths(folder, names, args.overwrite) if folder else {}

    parts = {}
    for name, found in _reproduce.run_parts(names, args.data, notices):
        parts[name] = found
        if not args.json:
            print(view.table(found), end="\n\n", flush=True)
    figures = {name: path for name, path in figures.items() if name in parts}
    view.save_figures({path: parts[name] for name, path in figures.items()})

    ok = all(found.ok for found in parts.values())
    if args.json:
        summary = {
            "ok": ok,
            "parts": {name: found.summary() for name, found in parts.items()},
            "figures": list(map(str, figures.values())),
            "notices": notices,
        }
        print(json.dumps(summary))
    else:
        print(view.tally([claim for found in parts.values() for claim in found.claims]), flush=True)
    for notice in notices:
        tell(notice)
    if figures:
        tell(f"figures are in {folder}")
    return 0 if ok else 1
