"""What the commands that serve a device share."""

import contextlib
import json
import signal
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence

from cortexity.cli._shared import tell


@contextlib.contextmanager
def until_stopped() -> Iterator[None]:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        yield


def announcer(args: Namespace, what: str, notices: Sequence[str] = ()) -> Callable[[str], None]:
    def announce(port: str) -> None:
        print(json.dumps({"port": port}) if args.json else port, flush=True)
        for notice in notices:
            tell(notice)
        tell(f"serving {what} on {port} until Ctrl-C")

    return announce
