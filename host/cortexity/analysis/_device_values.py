"""The values that a device worked out itself, from its recording, as `analyze` lays them out."""

import contextlib
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cortexity._version import VERSION
from cortexity.analysis._table_files import Columns
from cortexity.base._events import NO_SIGNAL, Flag, Window
from cortexity.files.cxr._journal import CUT_SHORT, NOT_CLOSED, Replay
from cortexity.measures._descriptors import SHOWN
from cortexity.measures.on_device._state import named

_ROWS_A_PIECE = 2**14
_HEAD = 2  # numbers before a row's values: its start and its flags


def _flag_words(bits: int, lacking: list[str]) -> str:
    words = (Flag(bits) & ~Flag.UNDEFINED).words
    if not bits & NO_SIGNAL:
        words += [f"undefined:{name}" for name in lacking]
    return " ".join(words)


class DeviceValues:
    """A row for each window and channel. With several grids, `window_s` tells them apart."""

    def __init__(self, replay: Replay, path: Path) -> None:
        self._replay, self._path, self._stream = replay, path, replay.stream
        if not self._stream._config.sends_windows:
            raise ValueError(f"{path} holds no results, as its stream sent only samples")
        self._names = [name for name in self._stream.measures if name in SHOWN]

    def pieces(self) -> Iterator[Columns]:
        """The rows come in the order of time, so they wait on disk for that of the channels."""
        stream, replay = self._stream, self._replay
        with contextlib.ExitStack() as stack:
            spools = {
                (channel, grid): stack.enter_context(tempfile.TemporaryFile())
                for channel in range(len(stream.channels))
                for grid in range(len(stream.grids))
            }
            while not replay.health.ended:
                for window in (event for event in replay.poll() if isinstance(event, Window)):
                    start_s = (window.index - stream._description.index) / stream.rate
                    values = (window.values.get(name, math.nan) for name in self._names)
                    row = np.array([start_s, window.flags, *values])
                    spools[window.channel, window.grid].write(row.tobytes())
            if not replay.health.windows:
                raise ValueError(f"{self._path} holds no whole window")
            width = _HEAD + len(self._names)
            for (channel, grid), spool in spools.items():
                spool.seek(0)
                while data := spool.read(8 * width * _ROWS_A_PIECE):
                    yield self._piece(channel, grid, np.frombuffer(data).reshape(-1, width))

    def _piece(self, channel: int, number: int, rows: Any) -> Columns:
        stream, grid = self._stream, self._stream.grids[number]
        values = dict(zip(self._names, rows[:, _HEAD:].T, strict=True))
        own = [name for name in self._names if name in grid.measures]
        flags = [
            _flag_words(int(bits), [name for name in own if math.isnan(values[name][row])])
            for row, bits in enumerate(rows[:, 1])
        ]
        if stream.states:
            values["state"] = named(values["state"], stream.states)
        columns = {
            "file": np.full(len(rows), self._path.name, object),
            "channel": np.full(len(rows), stream.channels[channel].label, object),
            "start_s": rows[:, 0],
        }
        if len(stream.grids) > 1:
            columns["window_s"] = np.full(len(rows), grid.window / stream.rate)
        return columns | {"flags": np.array(flags, object)} | values

    @property
    def notices(self) -> list[str]:
        """Complete once the pieces have been read."""
        health, notices = self._replay.health, []
        if health.windows_lost:
            notices.append(f"{health.windows_lost} windows were lost, and have no row")
        if health.ended == CUT_SHORT:
            notices.append(NOT_CLOSED)
        if self._stream.synthetic:
            notices.append("the signal is synthetic")
        return notices

    def parameters(self) -> dict[str, Any]:
        stream = self._stream
        about = {
            "file": self._path.name,
            "rate": stream.rate,
            "channels": [channel.label for channel in stream.channels],
            "units": ["µV" if channel.microvolts else "" for channel in stream.channels],
            "window": stream.window,
            "hop": stream.hop,
            "grids": [grid._asdict() for grid in stream.grids],
            "notices": [*stream.notices, *self.notices],
        }
        titles = {
            n: {"title": SHOWN[n].title, "unit": SHOWN[n].unit("{unit}")} for n in self._names
        }
        return {
            "versions": {"cortexity": VERSION},
            "device": stream.identity.name,
            "titles": titles,
            "states": stream.states,
            "files": [about],
        }
