"""How a Python caller sees notices and progress without asking for them.

Notices go to the logger "cortexity", which prints on standard error unless it is set otherwise.
"""

import contextlib
import functools
import html
import logging
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

from cortexity.base._printable import printable

_FIRST_AFTER_S = 1.0
_EVERY_S = 0.2
_MOST_NOTICES = 10
P = ParamSpec("P")
T = TypeVar("T")


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class Meter:
    """One line of progress that changes, in a notebook or on a terminal. Elsewhere it is unseen."""

    def __init__(self) -> None:
        self.is_seen = in_notebook() or bool(sys.stderr and sys.stderr.isatty())
        self._began = time.monotonic()
        self._due_at = self._began + _FIRST_AFTER_S
        self._output: Any = None  # a notebook's
        self._width = 0  # of what a terminal shows

    def words(self, share: float, place: str) -> str:
        line = f"{share:.0%} after {time.monotonic() - self._began:.0f} s"
        return printable(f"{line}, at {place}" if place else line)

    def show(self, share: float, place: str = "") -> None:
        if not self.is_seen or time.monotonic() < self._due_at:
            return
        self._due_at = time.monotonic() + _EVERY_S
        line = self.words(share, place)
        if in_notebook():
            markup = f'<progress value="{share:.3f}"></progress> {html.escape(line)}'
            self._display({"text/html": markup, "text/plain": line})
        else:
            self.clear()
            line = line[: shutil.get_terminal_size().columns - 1]
            self._width = len(line)
            print(line, end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._output:
            self._display({"text/plain": ""})
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0

    def _display(self, forms: dict[str, str]) -> None:
        if self._output:
            self._output.update(forms, raw=True)
        else:
            self._output = sys.modules["IPython.display"].display(forms, raw=True, display_id=True)


_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextlib.contextmanager
def taking_over(meter: Meter | None = None) -> Iterator[None]:
    """Within it, calls tell no notices, since whoever makes them will."""
    meter = meter or Meter()
    earlier = _meter.set(meter)
    try:
        yield
    finally:
        _meter.reset(earlier)
        meter.clear()


def progress(share: float, place: str = "") -> None:
    """Says how far the call has got. At the whole, the line is cleared."""
    if (meter := _meter.get()) is None:
        return
    if share < 1:
        meter.show(share, place)
    else:
        meter.clear()


def telling(function: Callable[P, T]) -> Callable[P, T]:
    """For a public function whose result has `notices`. Only the outermost call tells."""

    @functools.wraps(function)
    def told(*args: P.args, **kwargs: P.kwargs) -> T:
        if _meter.get():
            return function(*args, **kwargs)
        with taking_over():
            result = function(*args, **kwargs)
        notices = list(getattr(result, "notices", ()))
        if len(notices) > _MOST_NOTICES:
            notices[_MOST_NOTICES:] = [f"the result's notices have all {len(notices)}"]
        for notice in notices:
            logging.getLogger("cortexity").warning("cortexity: %s", printable(notice))
        return result

    return told
