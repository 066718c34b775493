import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_reading, add_signal
from cortexity.cli._shared import given_for
from cortexity.cli.commands import Topic

TOPIC = Topic.RECORDINGS
DOES = "show how a file is understood, and what is left out"
EXAMPLE = "night.edf"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording, in any format")
    add_signal(parser)
    add_reading(parser)


def run(args: Namespace) -> int:
    from cortexity.files._info import info
    from cortexity.files._source import Reading

    found = info(args.file, **given_for(Reading, args))
    print(json.dumps({"ok": True, "file": args.file, **found.as_dict()}) if args.json else found)
    return 0
