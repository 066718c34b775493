import json
from argparse import ArgumentParser, Namespace

from cortexity.analysis import _export
from cortexity.cli._options import add_json, add_overwrite
from cortexity.cli._shared import tell
from cortexity.cli.commands import Topic

TOPIC = Topic.RECORDINGS
DOES = "write a .cxr as EDF+, BDF+ or CSV"
EXAMPLE = "night.cxr night.bdf"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("recording", metavar="F.cxr", help="a recording made with --record")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="the file to write: .edf, .bdf or .csv, or .tsv for the events",
    )
    parser.add_argument(
        "--windows",
        action="store_true",
        help="write the device's own values, a row a window and channel, to a .csv or .parquet",
    )
    add_overwrite(parser, "OUT")
    add_json(parser)


def run(args: Namespace) -> int:
    notices = _export.export(
        args.recording, args.output, overwrite=args.overwrite, windows=args.windows
    )
    for notice in notices:
        tell(notice)
    if args.json:
        print(json.dumps({"ok": True, "file": args.output, "notices": notices}))
    return 0
