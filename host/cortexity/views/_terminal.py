"""A live table of the channels, for terminals."""

import math
import time
from collections import deque
from collections.abc import Sequence
from typing import TextIO

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from cortexity.link._events import Event, Samples, Window
from cortexity.rig._follow import Follower
from cortexity.views import _words as words
from cortexity.views._plain import Caption

_FRAME_S = 0.1
_LONGEST_TREND = 60
_OTHER_COLUMNS = 38  # two values, the flags and the padding
_BASELINE_COLUMNS = 12
_LONGEST_LABEL = 16
_LEAST_SPAN = 0.3  # any narrower, and chance would look like a change


class Scale:
    """The range of all values so far, so that a bar's height means the same in every channel."""

    def __init__(self) -> None:
        self._least, self._greatest = math.inf, -math.inf

    def include(self, value: float) -> None:
        if not math.isnan(value):
            self._least, self._greatest = min(self._least, value), max(self._greatest, value)

    def trend(self, values: Sequence[float], bars: str) -> str:
        span = max(self._greatest - self._least, _LEAST_SPAN)
        bottom = (self._least + self._greatest - span) / 2
        return "".join(
            " " if math.isnan(value) else bars[round((value - bottom) / span * (len(bars) - 1))]
            for value in values
        )


class TerminalView:
    def __init__(self, follower: Follower, output: TextIO, caption: Caption | None) -> None:
        self._follower = follower
        self._caption = caption
        self._console = Console(file=output)
        self._bars = "▁▂▃▄▅▆▇█" if self._console.encoding.startswith("utf") else "_.-=*#"
        self._history = [deque[Window](maxlen=_LONGEST_TREND) for _ in follower.stream.channels]
        self._scales = {name: Scale() for name in words.TITLES}
        self._latest: list[Text] = []
        self._drawn_at = 0.0
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._live.start()

    def show(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Window):
                self._history[event.channel].append(event)
                for name, scale in self._scales.items():
                    scale.include(event.values.get(name, math.nan))
            elif not isinstance(event, Samples):
                self._latest = [
                    Text(f"Latest: {words.moment(event, self._follower.stream.rate).strip()}")
                ]
        if time.monotonic() - self._drawn_at >= _FRAME_S:
            # Above the table, so that many channels cannot push the proof off the screen.
            self._live.update(Group(*self._status(), self._table()), refresh=True)
            self._drawn_at = time.monotonic()

    def close(self) -> None:
        self._live.stop()
        self._console.print(self._table())

    def _status(self) -> list[Text]:
        stream, health, proof = self._follower.stream, self._follower.health, self._follower.proof
        seconds = (health.samples + health.samples_lost) / stream.rate
        clock = f"Time: {int(seconds // 60)}:{int(seconds % 60):02}"
        if self._caption:
            clock += f", {self._caption(seconds)}"
        if not health.windows:
            clock += f"; a window takes {stream.window / stream.rate:.3g} s"
        troubled = health.samples_lost or health.frames_lost or health.bytes_discarded
        return [
            Text(clock),
            Text(words.link(health), "yellow" if troubled else ""),
            Text(words.proof(proof, health.windows), "bold red" if proof.failures else "green"),
            *self._latest,
            *(Text(words.printable(f"FAILED: {what}"), "red") for what in proof.failures[:1]),
        ]

    def _table(self) -> Table:
        labels = [words.printable(c.label)[:_LONGEST_LABEL] for c in self._follower.stream.channels]
        room = self._console.width - max(map(len, [*labels, "Channel"])) - _OTHER_COLUMNS
        room -= _BASELINE_COLUMNS * (self._follower.stream.calibration is not None)
        width = min(max(room // len(words.TITLES), 5), _LONGEST_TREND)
        table = Table(box=None, pad_edge=False)
        table.add_column("Channel", no_wrap=True)
        for title in words.TITLES.values():
            table.add_column(title, justify="right", min_width=5, no_wrap=True)
            table.add_column("trend", width=width, no_wrap=True, style="cyan")
        table.add_column("Flags", style="yellow")
        for label, history in zip(labels, self._history, strict=True):
            cells = [label]
            for name in words.TITLES:
                values = [window.values.get(name, math.nan) for window in history][-width:]
                cells += [
                    words.against_baseline(self._follower.stream, history[-1], name)
                    if history
                    else "-",
                    self._scales[name].trend(values, self._bars),
                ]
            cells.append(", ".join(history[-1].flags.words) if history else "")
            table.add_row(*map(Text, cells))
        return table
