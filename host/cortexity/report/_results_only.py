"""The report of a .cxr whose device sent its results and not its signal."""

import dataclasses
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cortexity.analysis._device_values import DeviceValues
from cortexity.analysis._inputs import Input, name_of
from cortexity.analysis._run import Observer
from cortexity.analysis._table import Table, is_flagged
from cortexity.analysis._table_files import joined
from cortexity.files._source import Source
from cortexity.files.cxr._journal import Replay
from cortexity.files.cxr._reader import source_from
from cortexity.files.cxr._samples import Contents
from cortexity.plots._text import plain
from cortexity.proof._verdict import percent
from cortexity.report import _answer, _facts, _over_time, _proof
from cortexity.report._parts import Document, Plot, Section
from cortexity.settings._settings import SEIZURE

_MOST_CHANNELS = 8  # that have their trends drawn


def _by_grid(table: Table) -> Iterator[tuple[Table, list[str]]]:
    """The rows of each grid of windows, and its measures."""
    [about] = table.parameters["files"]
    for grid in about["grids"]:
        own = table
        if "window_s" in table:
            own = table.where(window_s=grid["window"] / about["rate"])
        measures = [name for name in grid["measures"] if name in table]
        if measures and len(own):
            parameters = table.parameters | {"files": [about | grid]}
            yield Table(own, parameters), measures


def _trends(table: Table, source: Source) -> Iterator[Plot]:
    span = 0.0, source.samples / source.rate
    for number, (rows, measures) in enumerate(_by_grid(table), 1):
        for place, label in enumerate(source.channels[:_MOST_CHANNELS], 1):
            if len(own := rows.where(channel=label)):
                yield Plot(
                    f"trends-ch{place}-{number}",
                    f"Trends of {plain(label)}",
                    "The device's own values, each at its window's middle.",
                    partial(_over_time.stacked, own, measures, source.annotations, span, None),
                    wide=True,
                )


def of_results(path: Path, feed: Replay, is_proved: bool, observer: Observer) -> Document:
    source, values = source_from(Contents(path)), DeviceValues(feed, path)
    table = Table(joined(list(values.pieces())), values.parameters())
    measures = list(table.parameters["titles"])
    proof, report = _proof.section(
        path, feed, is_proved, lambda done: observer.advance("the proof", done / source.samples)
    )
    notices = list(dict.fromkeys([*source.notices, *values.notices]))
    if len(source.channels) > _MOST_CHANNELS:
        notices.append(f"the trends of the first {_MOST_CHANNELS} channels are drawn")
    seizures = [note for note in source.annotations if note.text == SEIZURE]
    clean = np.count_nonzero(~is_flagged(table["flags"])) / (len(table) + feed.health.windows_lost)
    kind = "the device's results alone, with no EEG"
    facts = {
        "Signal": f"SYNTHETIC; {kind}" if source.synthetic else kind,
        "Length": _answer.length(source, (0, source.samples / source.rate)),
        "Usable": f"{percent(clean)} of the windows arrived with no flag",
        "Seizures": _answer.seizures(source, seizures, "the recording holds no alarm"),
        **_answer.other_events([note for note in source.annotations if note.text != SEIZURE]),
        **_answer.typical(table, measures),
    }
    summary: dict[str, Any] = {"window": None, "flags": _facts.flag_counts(table)}
    summary["events"] = [note._asdict() for note in source.annotations]
    if report:
        summary["proof"] = dataclasses.asdict(report)
    digest = Input(name_of(path), lambda: source, path).digest()
    return Document(
        title=name_of(path.name),
        sections=[
            _proof.opening(report, facts),
            Section("Over time", list(_trends(table, source))),
            _facts.events(source.annotations),
            _facts.notices(notices),
            proof,
            _facts.flags(table),
            _facts.medians(table, measures),
            _facts.recording(name_of(path), digest, source, timed=True),
        ],
        notices=notices,
        ok=not report or report.ok,
        summary=summary | table.parameters,
    )
