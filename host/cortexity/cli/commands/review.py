import json
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._analysis_options import add_recipe, recipe_choices
from cortexity.cli._serving import until_stopped
from cortexity.cli._shared import given, given_for, tell
from cortexity.cli._stream_options import add_detector
from cortexity.cli._web import add_address, address
from cortexity.cli.commands import Topic

TOPIC = Topic.RECORDINGS
DOES = "look through a recording in a browser, judge its alarms and mark spans"
EXAMPLE = "night.edf"

_PORT = 8251  # so that it can run beside a live page


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the recording to look through")
    add(
        "--events",
        type=Path,
        metavar="F.tsv",
        help="the table of your verdicts and marks; default: beside FILE, with its name",
    )
    add("--no-detect", action="store_true", help="do not search for seizures")
    add_address(parser.add_argument_group("the page"), _PORT)
    add_detector(parser.add_argument_group("the detector"))
    add_recipe(parser)


def run(args: Namespace) -> int:
    from cortexity.files._source import Reading
    from cortexity.reviews._review import review

    host, port = address(args, _PORT)
    choices = given(args, ("events", "detector")) | given_for(Reading, args) | recipe_choices(args)
    with (
        review(args.file, detect=not args.no_detect, host=host, port=port, **choices) as page,
        until_stopped(),
    ):
        for notice in page.notices:
            tell(notice)
        found = {"ok": True, "url": page.url, "events": str(page.events)}
        print(json.dumps(found) if args.json else page.url, flush=True)
        tell(f"open that page; marks are saved in {page.events}; Ctrl-C ends the review")
        while True:
            time.sleep(3600)
    return 0
