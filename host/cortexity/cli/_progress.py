"""Tells on standard error how an analysis is going."""

import contextlib
import shutil
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from cortexity.analysis._run import Observer
from cortexity.cli._shared import tell
from cortexity.live._words import printable

_TERMINAL_EVERY_S = 0.2
_LOG_EVERY_S = 5.0


class Progress(Observer):
    """A terminal gets one line that changes, and a log gets a new one now and then."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._began = self._shown_at = time.monotonic()
        self._width = 0
        self._notices: Counter[str] = Counter()

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.pause()
        for message, count in self._notices.items():
            if count > 1 and kind is None:
                tell(f"in {count} files: {message}")

    def pause(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0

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
        now = time.monotonic()
        if now - self._shown_at < (_TERMINAL_EVERY_S if self._terminal else _LOG_EVERY_S):
            return
        self._shown_at = now
        line = f"{share:.0%} after {now - self._began:.0f} s, at {file}"
        if not self._terminal:
            tell(line)
            return
        self.pause()
        line = printable(line)[: shutil.get_terminal_size().columns - 1]
        self._width = len(line)
        print(line, end="", file=sys.stderr, flush=True)
