"""The options that fit-detector and fit-states share."""

from argparse import ArgumentParser, Namespace
from typing import Any

from cortexity.cli._measure_options import FILTERS, add_filters, filters_turned_off
from cortexity.cli._options import add_reading, add_signal
from cortexity.cli._shared import given, given_for
from cortexity.files._source import Reading


def add_fitting(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FOLDER",
        help="recordings, or folders of them; X.edf has its labels in X.tsv",
    )
    add(
        "--subject",
        metavar="PATTERN",
        help="a regular expression that finds the subject in a file's path; by default the "
        "subject is the path up to the end of its first number",
    )
    add_signal(parser)
    add_reading(parser)
    add_filters(parser.add_argument_group("filters", "those that you will measure with"))


def fit_choices(args: Namespace) -> dict[str, Any]:
    return given(args, ["subject", *FILTERS]) | filters_turned_off(args) | given_for(Reading, args)
