"""A live table of the channels, for terminals."""

import math
import time
from collections import deque
from typing import TextIO

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from cortexity.base._events import Event, Samples, Window
from cortexity.live import _words as words
from cortexity.live._held import Held
from cortexity.live._plain import Caption
from cortexity.live._scales import Scale
from cortexity.proof._follow import Follower

_FRAME_S = 0.1
_WITH_TRENDS = ("lz", "higuchi", "depth")
_SHORTEST_TREND, _GOOD_TREND, _LONGEST_TREND = 5, 15, 60
_VALUE_COLUMNS = 5
_BASELINE_COLUMNS = 7
_FLAG_COLUMNS = 12
_PADDING = 2
_LONGEST_LABEL = 16


class TerminalView:
    def __init__(self, follower: Follower, output: TextIO, caption: Caption | None) -> None:
        self._follower = follower
        self._caption = caption
        self._console = Console(file=output)
        self._bars = "▁▂▃▄▅▆▇█" if self._console.encoding.startswith("utf") else "_.-=*#"
        self._history = [deque[Window](maxlen=_LONGEST_TREND) for _ in follower.stream.channels]
        self._held = Held(follower.stream)
        self._scales = {name: Scale(name) for name in _WITH_TRENDS}
        self._latest: list[Text] = []
        self._drawn_at = 0.0
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._live.start()

    def show(self, events: list[Event]) -> None:
        for event in self._held.first_grid(events):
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

    def _columns(self, label_width: int) -> tuple[list[str], int]:
        """The measures that fit, those with a trend first, and the width of a trend."""
        stream = self._follower.stream
        sent = [name for name in words.TITLES if name in stream.measures]
        shown = [name for name in sent if name in _WITH_TRENDS]
        trends = max(len(shown), 1)

        def needs(name: str) -> int:
            has_baseline = any(stream.baseline(n, name) > 0 for n in range(len(stream.channels)))
            width = _VALUE_COLUMNS + (_BASELINE_COLUMNS if has_baseline else 0)
            return max(width, len(words.TITLES[name])) + _PADDING

        room = self._console.width - label_width - _FLAG_COLUMNS - trends * _PADDING
        room -= sum(map(needs, shown))
        for name in sent:
            if name not in shown and room - needs(name) >= trends * _GOOD_TREND:
                shown.append(name)
                room -= needs(name)
        return shown, min(max(room // trends, _SHORTEST_TREND), _LONGEST_TREND)

    def _table(self) -> Table:
        stream = self._follower.stream
        labels = [words.printable(channel.label)[:_LONGEST_LABEL] for channel in stream.channels]
        names, width = self._columns(max(map(len, [*labels, "Channel"])))
        table = Table(box=None, pad_edge=False)
        table.add_column("Channel", no_wrap=True)
        for name in names:
            title = words.TITLES[name]
            table.add_column(title, justify="right", min_width=_VALUE_COLUMNS, no_wrap=True)
            if name in _WITH_TRENDS:
                table.add_column("trend", width=width, no_wrap=True, style="cyan")
        table.add_column("Flags", style="yellow")
        for label, history in zip(labels, self._history, strict=True):
            cells = [label]
            for name in names:
                cells.append(words.against_baseline(stream, history[-1], name) if history else "-")
                if name in _WITH_TRENDS:
                    values = [window.values.get(name, math.nan) for window in history][-width:]
                    cells.append(self._scales[name].trend(values, self._bars))
            cells.append(", ".join(history[-1].flags.words) if history else "")
            table.add_row(*map(Text, cells))
        return table
