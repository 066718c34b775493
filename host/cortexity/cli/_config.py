"""--config F.toml: any of a command's options, from a file."""

import argparse
import difflib
import tomllib
from argparse import Action, ArgumentParser
from pathlib import Path
from typing import Any

OPTION = "--config"
_MOST_BYTES = 2**20


def add_config(parser: ArgumentParser) -> None:
    parser.add_argument_group("options from a file").add_argument(
        OPTION,
        type=Path,
        metavar="F.toml",
        help='take options from this file; it has lines such as duration = "8h", and the command '
        "line wins",
    )


def _read(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise ValueError(f"{path} is over {_MOST_BYTES} bytes, too long for a file of options")
    try:
        text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not TOML: {error}") from error


def _actions(parser: ArgumentParser) -> dict[str, Action]:
    """By the name that each has in a file."""
    return {
        name.removeprefix("--").replace("_", "-"): action
        for action in parser._actions
        for name in action.option_strings or [action.dest]
        if name not in (OPTION, "--help") and (name.startswith("--") or not action.option_strings)
    }


def _overridden(parser: ArgumentParser, arguments: list[str]) -> set[str]:
    """What the command line gives, and what cannot go with that."""
    known = parser._option_string_actions
    given = {known[name].dest for word in arguments if (name := word.partition("=")[0]) in known}
    for group in parser._mutually_exclusive_groups:
        rivals = {action.dest for action in group._group_actions}
        if rivals & given:
            given |= rivals
    return given


def _texts(value: object) -> list[str]:
    values = value if isinstance(value, list) else [value]
    if not all(type(each) in (str, int, float) for each in values):
        raise ValueError("must be a text, a number or a list of them")
    return list(map(str, values))


def _words(name: str, action: Action, value: object) -> list[str]:
    if isinstance(action, argparse.BooleanOptionalAction) and value is False:
        return [other for other in action.option_strings if other != name]
    if action.nargs in (0, "?") and isinstance(value, bool):
        return [name] if value else []
    if action.nargs == 0:
        raise ValueError("must be true or false")
    texts = _texts(value)
    if isinstance(action, argparse._AppendAction):
        return [f"{name}={text}" for text in texts]
    if action.nargs not in (None, "?"):
        return [name, *texts]
    # One channel's number is told from a count by its comma.
    is_one_channel = isinstance(value, list) and len(texts) == 1 and name == "--channels"
    return [f"{name}={','.join(texts)}{',' if is_one_channel else ''}"]


def _make_optional(action: Action, value: object) -> None:
    texts = _texts(value)
    takes_several = action.nargs in ("+", "*")
    if len(texts) != 1 and not takes_several:
        raise ValueError("must be one name")
    action.required, action.nargs = False, "*" if takes_several else "?"
    action.default = texts if takes_several else texts[0]


def with_config(parser: ArgumentParser, arguments: list[str]) -> list[str]:
    """The arguments, and after them the file's options as they would be typed."""
    finder = type(parser)(prog=parser.prog, add_help=False, allow_abbrev=False)
    finder.add_argument(OPTION, type=Path)
    path = ArgumentParser.parse_known_args(finder, arguments)[0].config
    if path is None:
        return arguments
    end = arguments.index("--") if "--" in arguments else len(arguments)
    actions, overridden, words = _actions(parser), _overridden(parser, arguments[:end]), []
    for key, value in _read(path).items():
        name = key.replace("_", "-")
        if name not in actions:
            near = difflib.get_close_matches(name, actions, 1)
            remedy = f"did you mean {near[0]}?" if near else f"see {parser.prog} --help"
            raise ValueError(f"{path}: there is no option {key!r}; {remedy}")
        try:
            if not actions[name].option_strings:
                _make_optional(actions[name], value)
            elif actions[name].dest not in overridden:
                words += _words(f"--{name}", actions[name], value)
        except ValueError as error:
            raise ValueError(f"{path}: {key} {error}") from error
    return [*arguments[:end], *words, *arguments[end:]]
