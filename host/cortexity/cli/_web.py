"""The live page, as the commands offer it."""

import contextlib
import os
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from cortexity.cli._options import Group
from cortexity.cli._shared import tell
from cortexity.rig._serve import LOOPBACK

if TYPE_CHECKING:
    from cortexity.live.web._server import Server

_PORT = 8250


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise ArgumentTypeError(f"there is no folder {text}")
    return Path(text)


def add_web(parser: ArgumentParser) -> None:
    parser.add_argument("--web", action="store_true", help="serve a live page for a browser")
    group = parser.add_argument_group("the live page")
    add_address(group, _PORT)
    group.add_argument(
        "--record-folder",
        type=folder,
        metavar="FOLDER",
        help="where the page's Record button writes its files; default: the current folder",
    )


def add_address(group: Group, port: int) -> None:
    group.add_argument(
        "--web-port",
        type=int,
        metavar="PORT",
        help=f"serve the page on this port; 0 picks a free one; default: {port}",
    )
    group.add_argument(
        "--web-host",
        metavar="ADDRESS",
        help="serve the page on this address; 0.0.0.0 lets other computers in, with a token; "
        f"default: {LOOPBACK}",
    )


def address(args: Namespace, usual_port: int) -> tuple[str, int]:
    return args.web_host or LOOPBACK, usual_port if args.web_port is None else args.web_port


def wants_page(args: Namespace) -> bool:
    return "web" in args and (args.web or args.web_port is not None or args.web_host is not None)


@contextlib.contextmanager
def page(args: Namespace) -> Iterator["Server | None"]:
    if not wants_page(args):
        yield None
        return
    from cortexity.live.web._access import TOKEN_VARIABLE
    from cortexity.live.web._server import serving

    with serving(*address(args, _PORT), os.environ.get(TOKEN_VARIABLE)) as server:
        yield server


def stay_up() -> None:
    """So that a night which ended early can still be looked through in the morning."""
    with contextlib.suppress(KeyboardInterrupt):
        tell("the stream has ended, and the page stays up until Ctrl-C")
        while True:
            time.sleep(3600)
