"""What the adapters share."""

import contextlib
import logging
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from cortexity.base._extras import MissingExtraError, install_command, require

MAX_BYTES = 2**31  # of a file that its library loads whole
_MOST_COMPLAINTS = 3
T = TypeVar("T")


class _Complaints(logging.Handler):
    def __init__(self, notices: list[str]) -> None:
        super().__init__(logging.ERROR)
        self._notices = notices

    def emit(self, record: logging.LogRecord) -> None:
        if sum(" reports: " in notice for notice in self._notices) < _MOST_COMPLAINTS:
            self._notices.append(f"{record.name.partition('.')[0]} reports: {record.getMessage()}")


@contextlib.contextmanager
def blaming_the_file(library: str) -> Iterator[None]:
    """The libraries raise errors of every kind for a damaged file."""
    try:
        yield
    except ImportError as error:
        remedy = f"; install it with: {install_command(error.name)}" if error.name else ""
        raise MissingExtraError(f"{error}{remedy}") from error
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise ValueError(f"cannot be read by {library}: {cause}") from error


@contextlib.contextmanager
def loading(library: str, notices: list[str], package: str | None = None) -> Iterator[None]:
    """Round the calls to a library. The errors that it only logs become notices."""
    require(library, package)
    logger, complaints = logging.getLogger(library), _Complaints(notices)
    logger.addHandler(complaints)
    try:
        with warnings.catch_warnings(action="ignore"), blaming_the_file(library):
            yield
    finally:
        logger.removeHandler(complaints)


def check_size(path: Path) -> None:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(f"has {size} bytes, and such a file may have {MAX_BYTES}; split it")


def pick(what: str, best_first: Mapping[str, T], wanted: str | None, notices: list[str]) -> T:
    """The stream, series or sheet that --variable names, or else the best."""
    names = list(best_first)
    if not names:
        raise ValueError(f"has no {what} with samples")
    if wanted is not None and wanted not in names:
        raise ValueError(f"has no {what} {wanted!r}; choose from {', '.join(names)}")
    if wanted is None and names[1:]:
        others = ", ".join(names[1:])
        notices.append(f"the {what} {names[0]} is read, and not {others}; --variable chooses")
    return best_first[wanted or names[0]]
