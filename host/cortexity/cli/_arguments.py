"""The command line's grammar, gathered from the commands."""

import argparse
import importlib
import pkgutil
from typing import Any, NoReturn

from cortexity._version import VERSION
from cortexity.cli import _config, commands
from cortexity.cli.commands import Topic


class _Layout(argparse.HelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        """Only what must be typed, since each option is explained below."""
        needed = [action for action in actions if action.required or not action.option_strings]
        super().add_usage(usage, [*needed, _ANY_OPTIONS] if actions else [], [], prefix)


_ANY_OPTIONS = argparse.Action([], "options", nargs="?")


class Parser(argparse.ArgumentParser):
    """Options that are in no group are the common ones, and help lists them first."""

    def __init__(self, **details: Any) -> None:
        details.setdefault("formatter_class", _Layout)
        super().__init__(**details)
        self._positionals.title, self._optionals.title = "arguments", "common options"

    def add_argument_group(self, title: Any = None, *more: Any, **details: Any) -> Any:
        """Asking for a title again gives the same group."""
        for group in self._action_groups:
            if group.title == title:
                return group
        return super().add_argument_group(title, *more, **details)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if _config.OPTION in self._option_string_actions:
            args = _config.with_config(self, list(args))
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def _overview(does: dict[Topic, dict[str, str]]) -> str:
    lines = ["EEG complexity beside the electrode, proved against numpy."]
    for topic, own in does.items():
        if own:
            lines += ["", f"{topic}:", *(f"  {name:14}{text}" for name, text in own.items())]
    return "\n".join(lines)


def _leaves(parser: argparse.ArgumentParser) -> list[argparse.ArgumentParser]:
    """The parser itself, or those of its subcommands."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            return list(action.choices.values())
    return [parser]


def build_parser(wanted: str | None = None) -> Parser:
    """Leaves the other commands out if `wanted` is one, so that it starts sooner."""
    parser = Parser(
        prog="cortexity",
        usage="%(prog)s COMMAND [options]",
        epilog="`cortexity COMMAND --help` explains a command. Try `cortexity demo` first.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cortexity {VERSION}")
    parsers = parser.add_subparsers(
        prog="cortexity", dest="command", metavar="COMMAND", required=True
    )
    parser._positionals._group_actions.clear()  # the overview lists them, by topic
    does: dict[Topic, dict[str, str]] = {topic: {} for topic in Topic}
    names = [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        command = importlib.import_module(f"{commands.__name__}.{name.replace('-', '_')}")
        own = parsers.add_parser(
            name,
            help=command.DOES,
            description=command.DOES,
            epilog=f"example: cortexity {name} {command.EXAMPLE}",
            allow_abbrev=False,
        )
        command.add_arguments(own)
        for leaf in _leaves(own):
            _config.add_config(leaf)
        own.set_defaults(run=command.run)
        does[getattr(command, "TOPIC", Topic.TOOLS)][name] = command.DOES
    parser.description = _overview(does)
    return parser
