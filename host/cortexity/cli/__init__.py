"""The `cortexity` command. Exit status: 0 fine, 1 a check failed, 2 bad input or usage."""

import contextlib
import json
import os
import sys
from collections.abc import Sequence

from cortexity.base._extras import MissingExtraError
from cortexity.base._telling import taking_over
from cortexity.cli._arguments import build_parser
from cortexity.cli._output import harmless_output, unfiltered

_BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    with harmless_output():
        return _run(arguments)


def _run(arguments: list[str]) -> int:
    try:
        with contextlib.redirect_stdout(unfiltered(sys.stdout)):  # help may be in colour
            args = build_parser(arguments[0] if arguments else None).parse_args(arguments)
        with taking_over():
            status: int = args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        # Ctrl-C within an exec, as while a dataclass is made, would have CPython end by the signal
        # although it was caught. Another exec makes it forget that.
        exec("")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python would complain on its way out that it cannot flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (ValueError, OSError, MissingExtraError) as error:
        from cortexity.cli._shared import tell  # so that Ctrl-C is caught while it loads

        tell(_cause(error))
        if "--json" in arguments:
            print(json.dumps({"ok": False, "error": _cause(error)}))
        return _BAD_INPUT
    return status
