"""What every command's options have in common. cli/_options.py has the means."""

import argparse
import importlib
import pkgutil
import re
from collections import defaultdict

import pytest

from cortexity.base._lengths import samples_in, seconds_in
from cortexity.cli import commands
from cortexity.cli._analysis_options import recipe_choices
from cortexity.cli._arguments import build_parser
from cortexity.cli._options import seconds

MOST_COMMON_OPTIONS = 14


def parsers(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield command
                yield from parsers(command)


def offered(actions):
    own = (argparse._SubParsersAction, argparse._HelpAction)
    return [a for a in actions if a.help != argparse.SUPPRESS and not isinstance(a, own)]


PARSERS = list(parsers(build_parser()))
ARGUMENTS = [(parser.prog, action) for parser in PARSERS for action in offered(parser._actions)]


def meaning(action):
    return (action.help or "").partition(";")[0]


def parse(line):
    return build_parser().parse_args(line.split())


def test_help_says_what_each_argument_means_before_any_details():
    fragment = re.compile(r"(default|of|for|as|with|without|in)\b")
    terse = [
        (command, action.dest)
        for command, action in ARGUMENTS
        if len(meaning(action).split()) < 3 or fragment.match(meaning(action))
    ]
    assert terse == []


def test_an_option_means_the_same_in_every_command():
    meanings = defaultdict(dict)
    for command, action in ARGUMENTS:
        for option in action.option_strings:
            meanings[option][meaning(action), action.type, action.nargs == 0] = command
    assert {option: found for option, found in meanings.items() if len(found) > 1} == {}


def test_every_length_of_time_takes_a_unit():
    for command, action in ARGUMENTS:
        speaks_of_time = re.search(r"\b(seconds|minutes|hours|how long)\b", meaning(action))
        named_as_time = action.metavar in ("S", "MS", "SECONDS", "TIME")
        if named_as_time or (speaks_of_time and action.type in (int, float)):
            assert (action.type, action.metavar) == (seconds, "TIME"), (command, action.dest)


@pytest.mark.parametrize("parser", PARSERS, ids=lambda parser: parser.prog)
def test_help_opens_with_a_few_common_options(parser):
    assert len(offered(parser._optionals._group_actions)) <= MOST_COMMON_OPTIONS
    usage = parser.format_help().partition("\n\n")[0]
    assert usage.startswith(f"usage: {parser.prog} ")
    assert usage.count("--") <= 1


def test_every_command_is_listed_under_its_topic():
    sections = build_parser().format_help().split("\n\n")
    for module in pkgutil.iter_modules(commands.__path__):
        topic = importlib.import_module(f"{commands.__name__}.{module.name}").TOPIC
        [section] = [text for text in sections if text.startswith(topic)]
        assert f"\n  {module.name.replace('_', '-')} " in section


@pytest.mark.parametrize(
    ("text", "expected"),
    [("8h", 28800), ("10s", 10), ("10", 10), (".5 min", 30), ("2D", 172800), ("1h 30m", 5400)],
)
def test_lengths(text, expected):
    assert seconds_in(text) == expected
    assert build_parser("demo").parse_args(["demo", "--duration", text]).duration == expected


@pytest.mark.parametrize("text", ["", "h", "8x", "1h30", "30s1h", "1s1s", "1:30", "1,5s", "-2h"])
def test_what_could_be_misread_is_no_length(text):
    with pytest.raises(ValueError, match="not a length of time"):
        seconds_in(text)


def test_a_bare_window_is_in_samples():
    lengths = [samples_in("window", text, 250) for text in ("500", "2s", "500ms", "1min")]
    assert lengths == [500, 500, 125, 15000]


def test_lengths_within_other_options_take_units():
    assert parse("report a.edf --span 1h,90min").span == (3600, 5400)
    assert parse("demo --detector refractory_s=2min").detector.refractory_s == 120


@pytest.mark.parametrize(
    ("released", "now"),
    [
        (
            "firmware build nrf51 --channels 2 --window 500",
            "firmware build nrf51 --max-channels 2 --max-window 500",
        ),
        ("fit-depth rats --target score", "fit-depth rats --scores score"),
    ],
)
def test_released_spellings_keep_working(released, now):
    assert parse(released) == parse(now)


def test_a_streams_options_mean_the_same_for_files():
    line = "analyze --measures depth,permutation_entropy --order 4 --suppression-uv 8"
    options = {"permutation_entropy": {"order": 4}, "depth": {"threshold": 8}}
    assert recipe_choices(parse(line))["options"] == options
