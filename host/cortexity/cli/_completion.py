"""Shell completion, which shtab makes from the command line's grammar."""

import argparse
from pathlib import Path

from cortexity.cli._arguments import build_parser

SHELLS = ("bash", "zsh")
_PATHS = ("FILE", "SOURCE", "PORT", "PATH", "OUT", "FOLDER", "F.cxr")


def _offer_files(parser: argparse.ArgumentParser, files: dict[str, str]) -> None:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                _offer_files(command, files)
        elif action.type is Path or (action.type is None and action.metavar in _PATHS):
            action.complete = files  # type: ignore[attr-defined]


def script(shell: str) -> str:
    import shtab

    parser = build_parser()
    _offer_files(parser, shtab.FILE)
    return str(shtab.complete(parser, shell))
