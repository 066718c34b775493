"""Tells on standard error how an analysis is going."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from cortexity.analysis._run import Observer
from cortexity.base._telling import Meter
from cortexity.cli._shared import tell

_LOG_EVERY_S = 5.0


class Progress(Observer):
    """A terminal gets one line that changes, and a log gets a new one now and then."""

    def __init__(self) -> None:
        self._meter = Meter()
        self._logged_at = time.monotonic()
        self._notices: Counter[str] = Counter()

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.pause()
        for message, count in self._notices.items():
            if count > 1 and kind is None:
                tell(f"in {count} files: {message}")

    def pause(self) -> None:
        self._meter.clear()

    @contextlib.contextmanager
    def telling_if_stopped(self, journal: Path) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            resumes = journal.exists()
            self.tell("stopped; the same command goes on from here" if resumes else "stopped")
            raise

    def tell(self, message: str) -> None:
        self.pause()
        tell(message)

    def notice(self, file: str, message: str) -> None:
        self._notices[message] += 1
        if self._notices[message] == 1:
            self.tell(f"{file}: {message}")

    def advance(self, file: str, share: float) -> None:
        if self._meter.is_seen:
            self._meter.show(share, file)
        elif time.monotonic() - self._logged_at >= _LOG_EVERY_S:
            self._logged_at = time.monotonic()
            tell(self._meter.words(share, file))
