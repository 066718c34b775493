"""Writes a device's stream to a .cxr as it comes."""

import contextlib
import os
import threading
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

from cortexity.base import _posix
from cortexity.base._writing import check_can_write
from cortexity.files._formats import ENDINGS, TEXT
from cortexity.files.cxr._append import Earlier, can_go_on_in
from cortexity.files.cxr._journal import beginning
from cortexity.link._acquisition import Acquisition
from cortexity.link._device import Device
from cortexity.link._frames import Frame
from cortexity.native import lib

_SYNC_S = 1.0
_OF_OTHER_FORMATS = {*ENDINGS, *TEXT.endings.split(), ".json", ".html"} - {".cxr", ".dat"}


def check_can_record(path: Path, overwrite: bool, append: bool) -> None:
    if overwrite and append:
        raise ValueError("a recording can be overwritten or appended to, but not both")
    if path.exists() and not (overwrite or append):
        raise FileExistsError(f"{path} exists; choose another name, --append or --overwrite")
    if path.suffix.lower() in _OF_OTHER_FORMATS:
        own = path.with_suffix(".cxr")
        raise ValueError(
            f"a recording is a .cxr file, so it cannot be called {path.name}; record to {own}, "
            "and then turn that into EDF, BDF or CSV with `cortexity export`"
        )
    check_can_write(path, overwrite=True)


class _Writer:
    """Writing never waits for the disk: a thread of its own does, once a second."""

    def __init__(self, file: IO[bytes], path: Path) -> None:
        self._file, self._path = file, path
        self._failure: OSError | None = None
        self._closing = threading.Event()
        self._syncing = threading.Thread(target=self._keep_syncing, daemon=True)
        self._syncing.start()

    def _keep_syncing(self) -> None:
        is_last = not self._path.is_file()
        while not is_last:
            is_last = self._closing.wait(_SYNC_S)
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                self._failure = error

    def write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            self._failure = error
        self._check()

    def close(self) -> None:
        self._closing.set()
        self._syncing.join()
        self._check()

    def _check(self) -> None:
        if error := self._failure:
            cause = f"cannot record: {error.strerror}"
            raise OSError(error.errno, cause, str(self._path)) from error


def unix_time_of(acquisition: Acquisition, index: int) -> float:
    """Now, if the samples do not come in real time."""
    if not acquisition.receiver.is_timed:
        return time.time()
    return time.time() - acquisition.receiver.line.clock() + acquisition.clock.time_of(index)


@contextlib.contextmanager
def recording(
    device: Device, path: Path, earlier: Earlier | None, *, may_exist: bool
) -> Iterator[None]:
    acquisition = device._running()
    stream = acquisition.the_rest()
    began = unix_time_of(acquisition, stream._description.index)
    mode = "wb" if may_exist else "xb"
    with path.open("r+b" if earlier else mode, buffering=0) as file:
        if not _posix.lock(file) and earlier:
            raise OSError(f"{path} is being recorded to by another program; stop that first")
        part = earlier.go_on(file, stream, began) if earlier else None
        with contextlib.closing(_Writer(file, path)) as writer:

            def write(frame: Frame) -> None:
                writer.write((part.renumbered(frame) if part else frame).encode())

            writer.write(
                part.opening
                if part
                else beginning(stream, datetime.fromtimestamp(began, UTC).astimezone())
            )
            try:
                with acquisition.recording(write):
                    yield
            finally:
                cause = str(acquisition.failure or "").encode(errors="replace")
                writer.write(Frame(lib.CX_RECORD_CLOSE, 0, cause).encode())


@contextlib.contextmanager
def record(
    device: Device, path: str | os.PathLike[str], *, overwrite: bool = False, append: bool = False
) -> Iterator[None]:
    """Records the device's stream to a .cxr file, for as long as the block lasts.

    It begins with the first sample that you have not yet iterated over. A live stream is recorded
    whether or not you iterate; if it broke off meanwhile, the block ends with `LinkError`.

    Parameters
    ----------
    device : Device
        If it has no stream yet, the default one is started.
    path : path
    overwrite : bool
        Replace the file if it exists.
    append : bool
        Go on in the file if it exists, after a gap for the time away. The device, its channels
        and its settings must be those of the file.
    """
    path = Path(path)
    check_can_record(path, overwrite, append)
    earlier = Earlier(path) if append and can_go_on_in(path) else None
    with recording(device, path, earlier, may_exist=overwrite or append):
        yield
