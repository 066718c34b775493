"""One pass over the inputs: read and filter here, measure on the workers, and hand on the rows.

Only a few batches are under way at once, and results wait on disk, so memory stays flat.
"""

import hashlib
import json
import platform
import sqlite3
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity._version import VERSION
from cortexity.analysis._about import about_file
from cortexity.analysis._gaps import shortened, window_numbers
from cortexity.analysis._inputs import Input, Reading
from cortexity.analysis._measuring import (
    ChannelFacts,
    Memory,
    flag_words,
    measure_batch,
    windows_a_task,
)
from cortexity.analysis._recipe import Recipe, plain
from cortexity.analysis._registry import ALL
from cortexity.analysis._store import Store
from cortexity.analysis._table_files import Columns
from cortexity.analysis._windows import Batch, Framing, batches, filtered_blocks
from cortexity.analysis._workers import Workers, WorkersError
from cortexity.base._channels import choose, names_channels
from cortexity.base._events import Flag
from cortexity.base._telling import progress
from cortexity.files._bad_spans import bad_spans, meets
from cortexity.files._kinds import EEG
from cortexity.files._moments import time_of_day
from cortexity.files._recording import MICROVOLT
from cortexity.files._source import Source
from cortexity.measures.on_device._state import named
from cortexity.reference._arguments import Floats
from cortexity.reference._trends import moving_average
from cortexity.settings._papers import WHOLE_RECORDING
from cortexity.settings._settings import not_eeg_notice

_PIECE_ROWS = 4096
VERSIONS = {"cortexity": VERSION, "numpy": np.__version__, "python": platform.python_version()}


class Observer:
    """Hears how a run is going. This one only shows progress."""

    def tell(self, message: str) -> None:
        pass

    def notice(self, file: str, message: str) -> None:
        pass

    def advance(self, file: str, share: float) -> None:
        """`share` is of the whole run."""
        progress(share, file)

    def pause(self) -> None:
        """Rows are about to be handed on."""


@dataclass
class _File:
    input: Input
    number: int
    key: str = ""
    about: dict[str, Any] = field(default_factory=dict)
    error: Exception | None = None


class _Task(NamedTuple):
    channel: int
    first: int
    signals: list[ChannelFacts]
    batch: Batch
    remembered: list[tuple[slice, Floats]]


class _Step(NamedTuple):
    """A task under way, or else the end of a file."""

    file: _File
    task: _Task | None = None
    future: "Future[Any] | None" = None


def _cause(error: Exception, file: Input) -> str:
    """One line that names the file once."""
    if isinstance(error, OSError) and error.strerror:
        return f"{file.name}: {error.strerror}"
    expected = isinstance(error, ValueError | OSError | ImportError)
    text = str(error) if expected else f"{type(error).__name__}: {error}"
    return text if file.path and text.startswith(str(file.path)) else f"{file.name}: {text}"


def _ranges(source: Source, framing: Framing, rows: list[int]) -> list[float | None]:
    """Each channel's range after filtering, which takes a pass of its own. None if it has none."""
    low, high = np.full((2, len(rows)), np.nan)
    for samples, _ in filtered_blocks(source, framing, rows):
        low = np.fmin(low, np.fmin.reduce(samples, axis=1, initial=np.nan))
        high = np.fmax(high, np.fmax.reduce(samples, axis=1, initial=np.nan))
    return [span if 0 < span < np.inf else None for span in (high - low).tolist()]


class Run:
    def __init__(
        self,
        inputs: list[Input],
        recipe: Recipe,
        reading: Reading,
        store: Store,
        workers: Workers,
        observer: Observer,
        time_of_day: bool = False,
    ) -> None:
        self._time_of_day = time_of_day
        self._inputs, self._recipe, self._channels = inputs, recipe, reading.channels
        self._store, self._workers, self._observer = store, workers, observer
        self._choices = recipe.as_dict() | plain("the choice of channels", vars(reading))
        for name, options in self._choices["measures"].items():
            if (model := recipe.measures[name].get("model")) and Path(model).is_file():
                options["model_sha256"] = hashlib.sha256(Path(model).read_bytes()).hexdigest()
        self.files: list[dict[str, Any]] = []
        self.failures: list[dict[str, str]] = []
        self.rows = self.rows_resumed = 0

    def parameters(self) -> dict[str, Any]:
        """They are the same whether or not the run was resumed, and wherever it ran."""
        return {
            "versions": VERSIONS,
            "recipe": self._choices,
            "titles": {name: {"title": t, "unit": u} for name, t, u in self._recipe.columns},
            "states": list(self._recipe.states),
            "files": self.files,
            "failures": self.failures,
        }

    def pieces(self) -> Iterator[Columns]:
        """The table in order: by file, then channel, then time. A file that fails has no rows."""
        steps: deque[_Step] = deque()
        for number, given in enumerate(self._inputs):
            file = _File(given, number)
            for task in self._tasks(file):
                future = self._workers.submit(measure_batch, self._recipe, task.signals, task.batch)
                steps.append(_Step(file, task, future))
                yield from self._take(steps, self._workers.capacity)
            steps.append(_Step(file))
            yield from self._take(steps, self._workers.capacity)
        yield from self._take(steps, 0)
        if len(self.failures) == 1 and not self.files:
            raise ValueError(self.failures[0]["error"])
        if not self.files:
            first = self.failures[0]["error"]
            raise ValueError(f"none of the {len(self.failures)} files could be analysed: {first}")

    def _take(self, steps: deque[_Step], leaving: int) -> Iterator[Columns]:
        """Takes all the steps that are ready, and waits while more than `leaving` are left."""
        while steps and (len(steps) > leaving or not steps[0].future or steps[0].future.done()):
            file, task, future = steps.popleft()
            if task and future:
                self._keep(file, task, future)
            else:
                yield from self._finish(file)

    def _tasks(self, file: _File) -> Iterator[_Task]:
        try:
            yield from self._cut(file)
        except sqlite3.Error:
            raise
        except Exception as error:  # whatever one file does, the others go on
            file.error = error

    def _cut(self, file: _File) -> Iterator[_Task]:
        # Opening refuses a bad file sooner than a digest, but a finished one needs no opening.
        source = None if self._store.resumed else file.input.open()
        digest = file.input.digest()
        facts = json.dumps([file.input.name, digest, self._choices, VERSIONS])
        file.key = hashlib.sha256(facts.encode()).hexdigest()
        if about := self._store.finished(file.key):
            file.about = about
            self.rows_resumed += about["windows"] * len(about["channels"])
            return
        source = source or file.input.open()
        framing = self._recipe.framing(source.rate)
        rows = list(dict.fromkeys(choose(source.channels, self._channels)))
        about = about_file(self._recipe, source, framing, rows, self._time_of_day)
        file.about = {"file": file.input.name, "sha256": digest} | about
        ranges: list[float | None] = [None] * len(rows)
        if any(own.get("span") == WHOLE_RECORDING for own in self._recipe.measures.values()):
            ranges = file.about["spans"] = _ranges(shortened(source, framing, []), framing, rows)
        others = (
            [] if names_channels(self._channels) else [r for r in rows if source.kinds[r] != EEG]
        )
        if others and any(ALL[name].only_eeg for name in self._recipe.measures):
            file.about["notices"].append(not_eeg_notice([source.channels[row] for row in others]))
        signals = [
            ChannelFacts(
                source.rate, framing.hop, source.units[row] == MICROVOLT, span, row not in others
            )
            for row, span in zip(rows, ranges, strict=True)
        ]
        memory, size = Memory(self._recipe, signals), windows_a_task(self._recipe, framing.window)
        first, leaps = 0, file.about["leaps"]
        bad = [bad_spans(source.annotations, source.channels[row], source.rate) for row in rows]
        for batch in batches(shortened(source, framing, leaps), framing, rows):
            if any(map(len, bad)):
                starts = window_numbers(first, first + len(batch.starts), leaps) * framing.hop
                marked = np.array([meets(spans, starts, framing.window) for spans in bad])
                batch.flags[marked] |= np.uint8(Flag.ARTEFACT)
            for task in _split(batch, first, signals, memory.follow(batch), size):
                if file.error:
                    return
                if self._store.has(file.key, task.channel, task.first):
                    self.rows_resumed += task.batch.flags.size
                else:
                    yield task
            first += len(batch.starts)
        if left_out := sum(count for _, count in leaps):
            file.about["notices"].append(f"{left_out} windows within long gaps have no rows")
        if first + left_out != file.about["windows"]:
            raise ValueError("changed while it was being read; analyse it again")
        file.about["windows"] = first

    def _keep(self, file: _File, task: _Task, future: "Future[Any]") -> None:
        try:
            flags, values = self._workers.result(future)
        except WorkersError:
            raise
        except Exception as error:
            file.error = file.error or error
            return
        values = np.array(values)  # what comes over a network may be read-only
        for columns, remembered in task.remembered:
            values[..., columns] = remembered
        self._store.add(file.key, task.channel, task.first, flags, values)
        share = (task.first + flags.shape[1]) / file.about["windows"]
        self._observer.advance(file.input.name, (file.number + share) / len(self._inputs))

    def _finish(self, file: _File) -> Iterator[Columns]:
        if file.error:
            self.failures.append({"file": file.input.name, "error": _cause(file.error, file.input)})
            if len(self._inputs) > 1:
                self._observer.tell(f"skipped {self.failures[-1]['error']}")
        else:
            if "d2" in self._recipe.measures and self._lacks(file, "d2"):
                notice = f"d2 has no value in some windows, where {ALL['d2'].undefined}"
                if notice not in file.about["notices"]:  # as it is in a file that was resumed
                    file.about["notices"].append(notice)
            self._store.finish(file.key, file.about)
            self.files.append(file.about)
            for notice in file.about["notices"]:
                self._observer.notice(file.input.name, notice)
            self._observer.pause()
            for channel in range(len(file.about["channels"])):
                for first in range(0, file.about["windows"], _PIECE_ROWS):
                    yield self._piece(file, channel, first)
        self._store.release(file.key)
        self._observer.advance(file.input.name, (file.number + 1) / len(self._inputs))

    def _lacks(self, file: _File, measure: str) -> bool:
        """Whether it is undefined in any window that has a signal."""
        windows = file.about["windows"]
        for channel in range(len(file.about["channels"])):
            for first in range(0, windows, _PIECE_ROWS):
                stored = self._store.read(
                    file.key, channel, first, min(first + _PIECE_ROWS, windows)
                )
                flags = set(flag_words(self._recipe, *stored))
                if any(f"undefined:{measure}" in words.split() for words in flags):
                    return True
        return False

    def _piece(self, file: _File, channel: int, first: int) -> Columns:
        about, recipe = file.about, self._recipe
        end = min(first + _PIECE_ROWS, about["windows"])
        past = min(max(recipe.smooth, default=1) - 1, first)
        flags, values = self._store.read(file.key, channel, first - past, end)
        series = [*values.T]
        for points in recipe.smooth:
            series += [
                *np.where(np.isnan(values.T), np.nan, moving_average(values.T, points=points))
            ]
        self.rows += end - first
        starts = window_numbers(first, end, about["leaps"]) * about["hop"]
        columns = {
            "file": np.full(end - first, about["file"], object),
            "channel": np.full(end - first, about["channels"][channel], object),
            "start_s": file.input.start_s + starts / about["rate"],
            "flags": flag_words(recipe, flags[past:], values[past:]),
            **{column.name: own[past:] for column, own in zip(recipe.columns, series, strict=True)},
        }
        if recipe.states:
            columns["state"] = named(columns["state"], recipe.states)
        if self._time_of_day:
            columns["time"] = _times_of_day(about["start"], columns["start_s"])
        return columns


def _times_of_day(start: str | None, seconds: Floats) -> NDArray[Any]:
    if start is None:
        return np.full(len(seconds), "", object)
    times = (time_of_day(datetime.fromisoformat(start), each) for each in seconds.tolist())
    return np.array([time.isoformat(" ", "milliseconds") for time in times], object)


def _split(
    batch: Batch,
    first: int,
    signals: list[ChannelFacts],
    remembered: list[tuple[slice, Floats]],
    size: int,
) -> Iterator[_Task]:
    """Into tasks of at most `size` windows, in the same way for any number of workers."""
    height = max(size // len(batch.starts), 1)
    for window in range(0, len(batch.starts), size):
        for channel in range(0, len(signals), height):
            part = slice(channel, channel + height), slice(window, window + size)
            yield _Task(
                channel,
                first + window,
                signals[part[0]],
                Batch(
                    batch.starts[part[1]],
                    batch.samples[part],
                    batch.flags[part],
                    batch.clipped[part],
                ),
                [(columns, values[part]) for columns, values in remembered],
            )
