"""The real recordings on which findings are checked, and their windows as a paper cuts them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._measuring import ChannelFacts, measure_batch
from cortexity.analysis._recipe import Recipe
from cortexity.analysis._windows import Batch, batches
from cortexity.base._events import Flag
from cortexity.files._events import is_seizure, read_events, table_beside
from cortexity.files._read import open_recording
from cortexity.models._depth_fit import scores_beside
from cortexity.reference._arguments import Floats

BONN_RATE = 173.61
WAKING, SLEEP, ANAESTHESIA, SEIZURE = "waking", "sleep", "anaesthesia", "seizure"
FEWEST = 5  # recordings of a kind, below which nothing is concluded from it

_STAGES = {"W": WAKING, "N2": SLEEP, "N3": SLEEP}
_AWAKE_BIS, _SURGICAL_BIS = 80, 60
_BIS_EVERY_S = 10  # at most
_UNFIT = int(Flag.GAP | Flag.FLAT | Flag.SETTLING)


class ScoredSpan(NamedTuple):
    start_s: float
    end_s: float
    state: str


class Scored(NamedTuple):
    path: Path
    stretches: list[ScoredSpan]


class NoDataError(ValueError):
    """A check cannot be made, for want of the recordings that it names."""


@dataclass(frozen=True)
class Data:
    bonn: dict[str, list[Path]] = field(default_factory=dict)  # by the set's letter
    surgeries: list[Scored] = field(default_factory=list)
    nights: list[Scored] = field(default_factory=list)
    seizures: list[Scored] = field(default_factory=list)

    def has_bonn(self, sets: str) -> bool:
        return all(len(self.bonn.get(letter, ())) >= FEWEST for letter in sets)

    def bonn_segments(self, sets: str, samples: int, most: int = 50) -> Floats:
        """The start of each, less its mean. They come filtered."""
        if not self.has_bonn(sets):
            raise NoDataError(f"at least {FEWEST} files of each of the Bonn sets {', '.join(sets)}")
        rows = []
        for path in (path for letter in sets for path in self.bonn[letter][:most]):
            rows.append(next(open_recording(path, BONN_RATE).blocks())[0, :samples])
            if len(rows[-1]) < samples or not np.isfinite(rows[-1]).all():
                raise ValueError(f"{path} is named as a Bonn segment, but is short or has a gap")
        return np.asarray(rows - np.mean(rows, axis=1, keepdims=True))


def _joined(stretches: Iterable[ScoredSpan]) -> list[ScoredSpan]:
    joined: list[ScoredSpan] = []
    for stretch in sorted(stretches):
        if joined and joined[-1].state == stretch.state and joined[-1].end_s >= stretch.start_s:
            joined[-1] = joined[-1]._replace(end_s=max(stretch.end_s, joined[-1].end_s))
        else:
            joined.append(stretch)
    return joined


def _by_bis(path: Path, notices: list[str]) -> list[ScoredSpan]:
    ends, scores = scores_beside(path, "bis", notices)
    return _joined(
        ScoredSpan(end - _BIS_EVERY_S, end, WAKING if score >= _AWAKE_BIS else ANAESTHESIA)
        for end, score in zip(ends, scores, strict=True)
        if not _SURGICAL_BIS < score < _AWAKE_BIS
    )


def _by_events(table: Path, notices: list[str]) -> list[ScoredSpan]:
    """Events are not joined, since a file may be spliced between two."""
    stretches = []
    for onset, duration, label, _ in read_events(table, notices):
        if state := SEIZURE if is_seizure(label) else _STAGES.get(label or ""):
            stretches.append(ScoredSpan(onset, onset + duration, state))
    return stretches


def find_data(folders: Sequence[Path], notices: list[str]) -> Data:
    """Each kind is known by its files' names and by the tables beside them, at any depth."""
    data, paths = Data(), set[Path]()
    for folder in folders:
        if not folder.is_dir():
            raise ValueError(f"{folder} is not a folder; name one that holds recordings")
        paths |= {path for path in folder.resolve().rglob("*") if path.is_file()}
    for path in sorted(paths, key=lambda path: (path.name, path)):
        if re.fullmatch(r"[ZONFS]\d{3}\.TXT", path.name.upper()):
            data.bonn.setdefault(path.name[0].upper(), []).append(path)
        elif path.suffix.lower() != ".edf":
            continue
        elif path.with_name(f"{path.stem}-bis.csv") in paths:
            data.surgeries.append(Scored(path, _by_bis(path, notices)))
        elif (table := table_beside(path)) and table.suffix == ".tsv":
            scored = Scored(path, _by_events(table, notices))
            states = {stretch.state for stretch in scored.stretches}
            if SEIZURE in states:
                data.seizures.append(scored)
            elif SLEEP in states:
                data.nights.append(scored)
    return data


def evenly(count: int, most: int) -> NDArray[np.int64]:
    """At most `most` places among `count`, spread over them all."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


class Windows(NamedTuple):
    """A window's state is "" outside every stretch, and "mixed" across the edge of one."""

    samples: Floats
    rate: float
    starts_s: Floats
    states: NDArray[Any]

    def taking(self, chosen: NDArray[Any]) -> "Windows":
        return Windows(self.samples[chosen], self.rate, self.starts_s[chosen], self.states[chosen])


def windows_of(scored: Scored, recipe: Recipe, rate: float | None = None) -> Windows:
    """Of the first channel, filtered, but for those with no signal. It is resampled to `rate`."""
    source = open_recording(scored.path, channels=1, resample=rate)
    framing = recipe.framing(source.rate)
    samples, starts = np.empty((0, framing.window)), np.empty(0)
    if found := list(batches(source, framing, [0])):
        fit = np.concatenate([batch.flags[0] for batch in found]) & _UNFIT == 0
        samples = np.concatenate([batch.samples[0] for batch in found])[fit]
        starts = np.concatenate([batch.starts for batch in found])[fit] / source.rate
    ends, states = starts + framing.window / source.rate, np.full(len(starts), "", object)
    for start, end, _ in scored.stretches:
        states[(starts < end) & (start < ends)] = "mixed"
    for start, end, state in scored.stretches:
        states[(start <= starts) & (ends <= end)] = state
    return Windows(samples, source.rate, starts, states)


def measured(
    recipe: Recipe, samples: Floats, rate: float, span: float | None = None
) -> dict[str, Floats]:
    """Each column that `analyze` would give for these windows."""
    flags = np.zeros((1, len(samples)), np.uint8)
    batch = Batch(np.zeros(len(samples), np.int64), samples[np.newaxis], flags, flags != 0)
    _, [values] = measure_batch(recipe, [ChannelFacts(rate, samples.shape[1], False, span)], batch)
    return dict(zip((column.name for column in recipe.measured), values.T, strict=True))
