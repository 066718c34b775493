"""A line for each window, for pipes and logs."""

from collections.abc import Callable
from typing import TextIO

from cortexity.base._events import Event, Samples, Window
from cortexity.live import _words as words
from cortexity.proof._follow import Follower

Caption = Callable[[float], str]


class PlainView:
    def __init__(self, follower: Follower, output: TextIO, caption: Caption | None) -> None:
        self._stream = follower.stream
        self._output = output
        self._caption = caption
        self._labels = [words.printable(channel.label) for channel in self._stream.channels]

    def show(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Window):
                if self._has_a_line(event):
                    print(self._window_line(event), file=self._output, flush=True)
            elif not isinstance(event, Samples):
                print(words.moment(event, self._stream.rate), file=self._output, flush=True)

    def _has_a_line(self, window: Window) -> bool:
        """The first grid is bare if all measures have windows of their own."""
        return len(self._stream.grids) == 1 or not words.TITLES.keys().isdisjoint(window.values)

    def _window_line(self, window: Window) -> str:
        fields = [
            f"{window.start_s:9.2f} s",
            self._labels[window.channel].ljust(max(map(len, self._labels))),
            *(
                f"{title} {words.against_baseline(self._stream, window, name):5}"
                for name, title in words.TITLES.items()
                if name in window.values
            ),
        ]
        if self._caption:
            middle = window.start_s + window.length / 2 / self._stream.rate
            fields.append(f"({self._caption(middle)})")
        return "  ".join([*fields, ", ".join(window.flags.words)]).rstrip()

    def close(self) -> None:
        self._output.flush()
