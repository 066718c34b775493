"""Recordings that are started and stopped from the page, which has no say in their names."""

import contextlib
import itertools
from datetime import datetime
from pathlib import Path

from cortexity.base._printable import printable
from cortexity.files.cxr._recorder import record
from cortexity.link._device import Device
from cortexity.live.web._answers import Json


class Recorder:
    """The server's threads say what is wanted, and the stream's own does it."""

    def __init__(self, device: Device, folder: Path, standing: Path | None = None) -> None:
        """`standing` is the file of --record, which the page cannot stop."""
        self._device, self._folder, self._standing = device, folder, standing
        self._open = contextlib.ExitStack()
        self._is_wanted = False
        self._path = standing
        self._news = ""

    def status(self) -> Json:
        return {
            "file": self._path and printable(self._path.name),
            "is_fixed": bool(self._standing),
            "news": printable(self._news),
        }

    def ask(self, wish: str) -> Json:
        if wish not in ("start", "stop"):
            raise ValueError("a recording can be asked to start or to stop")
        if self._standing:
            raise ValueError("this recording was asked for with --record, and runs to the end")
        if self._device.health.ended:
            raise ValueError("the stream has ended")
        self._is_wanted = wish == "start"
        return {}

    def act(self) -> None:
        if self._standing or self._is_wanted == bool(self._path):
            return
        try:
            if self._path:
                self.close()
            else:
                path = self._new_path()
                self._open.enter_context(record(self._device, path))
                self._path, self._news = path, ""
        except (OSError, ValueError) as error:
            self._is_wanted, self._news = False, f"Not recording: {error}"

    def close(self) -> None:
        path, self._path = self._path, None
        self._open.close()
        if path:
            self._news = f"Saved as {path.name}"

    def _new_path(self) -> Path:
        stem = f"cortexity-{datetime.now():%Y%m%d-%H%M%S}"
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        paths = (self._folder / f"{name}.cxr" for name in names)
        return next(path for path in paths if not path.exists())
