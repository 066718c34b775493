"""Writes a file so that what was there before is replaced only by a whole one."""

import contextlib
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, TextIO


def check_can_write(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; choose another name, or use --overwrite")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {path.parent}")


@contextlib.contextmanager
def replacing(target: Path, tag: str = "") -> Iterator[BinaryIO]:
    """Until then it is a hidden file, which bears `tag` or else the number of this process."""
    unfinished = target.with_name(f".{target.name}.{tag or os.getpid()}")
    unfinished.unlink(missing_ok=True)  # of a process that was killed
    try:
        with unfinished.open("xb") as file:
            yield file
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)


def utf8(file: BinaryIO) -> TextIO:
    """Line ends stay as they are written. Closing it closes `file`."""
    return io.TextIOWrapper(file, "utf-8", newline="")
