"""Opens a file by what it holds, whatever its name."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from cortexity.link._settings import check_range
from cortexity.recordings._columns import read_columns
from cortexity.recordings._edf import BDF_MAGIC, EDF_MAGIC, read_edf
from cortexity.recordings._journal import MAGIC, Replay
from cortexity.recordings._recording import Recording
from cortexity.recordings._source import Source, source_of
from cortexity.recordings._survey import read_journal

__all__ = ["is_recording", "naming", "open_recording", "read", "replay", "source_of"]

_EDF_HEADER = 256
_ENDINGS = (".cxr", ".edf", ".bdf", ".rec", ".npy", ".mat", ".csv", ".tsv", ".txt", ".dat", ".asc")
_PROSE = ("readme", "licen", "copying", "notice", "changelog", ".")


def _head(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise ValueError("is not a regular file; name one recording")
    with path.open("rb") as file:
        return file.read(_EDF_HEADER)


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path} {error}") from error


def _read(path: Path, rate: float | None) -> Recording:
    head = _head(path)
    if not head:
        raise ValueError("is empty")
    if head.startswith(MAGIC):
        return read_journal(path)
    # A table that is padded with spaces can begin like EDF, but it has line ends.
    if head.startswith(BDF_MAGIC) or (head.startswith(EDF_MAGIC) and b"\n" not in head):
        return read_edf(path, rate, bdf=head.startswith(BDF_MAGIC))
    if path.suffix.lower() in (".cxr", ".edf", ".bdf"):
        raise ValueError(f"does not begin as a {path.suffix} file must; it may be damaged")
    return read_columns(path, rate)


def read(path: str | os.PathLike[str], rate: float | None = None) -> Recording:
    """Reads .cxr, EDF, BDF or plain columns.

    `rate` is in Hz. Plain columns need it, and in a file of several rates it chooses one.
    """
    if rate is not None:
        check_range("the rate", rate, 1e-6, 1e9, "Hz")
    with naming(Path(path)):
        recording = _read(Path(path), rate)
    if rate is not None and rate != recording.rate:
        recording.notices.append(f"the file keeps its own rate, {recording.rate:g} Hz")
    return recording


def open_recording(path: str | os.PathLike[str], rate: float | None = None) -> Source:
    """As `read`, but the samples are read only when they are asked for."""
    return source_of(read(path, rate))


def is_recording(path: str | os.PathLike[str]) -> bool:
    """Whether a file that was found in a folder is meant as a recording, though perhaps damaged."""
    path = Path(path)
    if not path.is_file() or path.name.lower().startswith(_PROSE):
        return False
    return path.suffix.lower() in _ENDINGS


def replay(path: Path) -> Replay | None:
    """None unless the file is a .cxr."""
    with naming(path):
        return Replay(path) if _head(path).startswith(MAGIC) else None
