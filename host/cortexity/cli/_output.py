"""Standard output and error, which no label may steer and no reader may hold up."""

import contextlib
import io
import os
import re
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import Any, TextIO, cast

# Control characters apart from tabs and line ends, and those that turn the direction of text.
_STEERING = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_BYTES = 2**20
_PIECE = 4096
_GIVE_UP_S = 5.0


class _Layer:
    def __init__(self, inner: TextIO) -> None:
        self.inner = inner

    def __getattr__(self, name: str) -> Any:
        return getattr(self.inner, name)


class _Harmless(_Layer):
    def write(self, text: str) -> int:
        return self.inner.write(_STEERING.sub("?", text))


@contextlib.contextmanager
def _redirected(output: object, errors: object) -> Iterator[None]:
    with (
        contextlib.redirect_stdout(cast(TextIO, output)),
        contextlib.redirect_stderr(cast(TextIO, errors)),
    ):
        yield


def _fill_closed_ones() -> None:
    """The next file to be opened, such as a recording, would take a closed one's place."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            nowhere = os.open(os.devnull, os.O_RDWR)
            setattr(sys, name, os.fdopen(nowhere, "w" if descriptor else "r", encoding="utf-8"))


def harmless_output() -> contextlib.AbstractContextManager[None]:
    """Within it, whatever is printed has ? in place of escape codes."""
    _fill_closed_ones()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    return _redirected(_Harmless(sys.stdout), _Harmless(sys.stderr))


def unfiltered(stream: TextIO) -> TextIO:
    """For code that draws with escape codes, and makes its own labels printable."""
    return stream.inner if isinstance(stream, _Harmless) else stream


def table_output() -> TextIO:
    """A pipe or a file gets the very labels, in UTF-8 whatever the locale."""
    if sys.stdout.isatty():
        return sys.stdout
    output = unfiltered(sys.stdout)
    if isinstance(output, io.TextIOWrapper):
        output.reconfigure(encoding="utf-8")
    return output


class Spool(_Layer):
    """A thread does the writing. If it falls behind and `may_drop`, the oldest text is left out."""

    def __init__(self, inner: TextIO, outlives_reader: bool) -> None:
        super().__init__(inner)
        inner.flush()
        self.may_drop = False
        self.outlives_reader = outlives_reader
        self._text = ""
        self._waiting: deque[bytes] = deque()
        self._size = self._lines_dropped = 0
        self._failure: OSError | None = None
        self._is_open, self._moved_at = True, time.monotonic()
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._pass_on, args=[inner.fileno()], daemon=True)
        self._thread.start()

    def write(self, text: str) -> int:
        self._text += text
        return len(text)

    def flush(self) -> None:
        text, self._text = self._text, ""
        data = text.replace("\n", os.linesep).encode(self.inner.encoding, "replace")
        with self._changed:
            while self._size > _MOST_BYTES and not self._failure:
                if self.may_drop:
                    self._lines_dropped += self._oldest().count(b"\n")
                else:
                    self._changed.wait()
            if not self._failure:
                self._waiting.append(data)
                self._size += len(data)
                self._changed.notify_all()
            elif not self.outlives_reader:
                raise self._failure

    def _oldest(self) -> bytes:
        self._size -= len(self._waiting[0])
        return self._waiting.popleft()

    def _pass_on(self, descriptor: int) -> None:
        while not self._failure:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or not self._is_open)
                if not self._waiting:
                    return
                data = b"".join([self._oldest() for _ in range(len(self._waiting))])
                if dropped := self._lines_dropped:
                    data = f"({dropped} lines are left out, as nobody read them)\n".encode() + data
                self._lines_dropped = 0
                self._changed.notify_all()
            self._write(descriptor, memoryview(data))

    def _write(self, descriptor: int, data: memoryview) -> None:
        """Not through `inner`, whose lock would be held as Python ends."""
        try:
            while data:
                try:
                    data = data[os.write(descriptor, data[:_PIECE]) :]
                    self._moved_at = time.monotonic()
                except BlockingIOError:
                    time.sleep(0.05)
        except OSError as error:
            with self._changed:
                self._failure = error
                self._changed.notify_all()

    def finish(self) -> None:
        """Once a live run is safely in its recording, a reader that never reads is left."""
        with contextlib.suppress(OSError):
            self.flush()
        with self._changed:
            self._is_open, self._moved_at = False, time.monotonic()
            self._changed.notify_all()
        while self._thread.is_alive():
            self._thread.join(0.1)
            is_stuck = time.monotonic() - self._moved_at > _GIVE_UP_S
            if is_stuck and self.may_drop and self.outlives_reader:
                return
        if self._failure and not self.outlives_reader:
            raise self._failure


@contextlib.contextmanager
def spooled_output(*, outlives_reader: bool) -> Iterator[list[Spool]]:
    """With `outlives_reader`, a closed pipe or a lost terminal is no error."""
    output, errors = unfiltered(sys.stdout), unfiltered(sys.stderr)
    try:
        # One spool keeps the order of what goes to one place.
        is_shared = os.path.sameopenfile(output.fileno(), errors.fileno())
        streams = [output] if is_shared else [output, errors]
    except (OSError, ValueError):  # they are in memory
        streams = []
    spools = [Spool(stream, outlives_reader) for stream in streams]
    with contextlib.ExitStack() as stack:
        for spool in spools:
            stack.callback(spool.finish)
        if spools:
            first, last = (_Harmless(cast(TextIO, spools[end])) for end in (0, -1))
            stack.enter_context(_redirected(first, last))
        yield spools
