"""The command line's grammar, gathered from the commands."""

import argparse
import importlib
import pkgutil
from typing import NoReturn

from cortexity._version import VERSION
from cortexity.cli import commands


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def build_parser(wanted: str | None = None) -> Parser:
    """Leaves the other commands out if `wanted` is one, so that it starts sooner."""
    parser = Parser(
        prog="cortexity", description="EEG complexity beside the electrode, proved against numpy."
    )
    parser.add_argument("--version", action="version", version=f"cortexity {VERSION}")
    parsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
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
        own.set_defaults(run=command.run)
    return parser
