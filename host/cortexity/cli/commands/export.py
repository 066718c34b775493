import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_json
from cortexity.cli._shared import tell
from cortexity.files import _export

DOES = "write a .cxr as EDF+, BDF+ or CSV"
EXAMPLE = "night.cxr night.bdf"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("recording", metavar="F.cxr")
    parser.add_argument(
        "output", metavar="OUT", help="ends in .edf, .bdf or .csv, or in .tsv for BIDS events"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    add_json(parser)


def run(args: Namespace) -> int:
    notices = _export.export(args.recording, args.output, overwrite=args.overwrite)
    for notice in notices:
        tell(notice)
    if args.json:
        print(json.dumps({"ok": True, "file": args.output, "notices": notices}))
    return 0
