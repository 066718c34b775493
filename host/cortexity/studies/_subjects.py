"""From a value a window to a value a subject."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._correlations import measures_in, rows_by
from cortexity.analysis._inputs import name_of
from cortexity.analysis._table import Table
from cortexity.reference._arguments import Floats
from cortexity.studies._design import Design, Entry, Regions
from cortexity.studies._evoked import SINK_AMPLITUDE
from cortexity.studies._footing import UNKNOWN_FOOTING, check_footing

EXCLUDABLE = ("clipped", "artefact", "settling")
_ROUNDING_S = 1e-6


class Cell(NamedTuple):
    stratum: tuple[str, ...]
    region: str
    level: str
    subject: str


class Averages(NamedTuple):
    measures: list[str]
    regions: list[str]
    values: dict[Cell, Floats]  # one a measure
    windows: dict[Cell, NDArray[np.int64]]  # that went into each, over all its channels


def _mean(values: Floats | list[Floats]) -> Floats:
    """Down the rows, of those that have a value."""
    known = np.isfinite(values)
    counts = known.sum(axis=0)
    means: Floats = np.where(known, values, 0).sum(axis=0) / np.where(counts, counts, np.nan)
    return means


def _of_region(channels: list[Floats], measures: list[str]) -> Floats:
    """A layer's sink is its strongest contact's: the others' latencies may be those of noise."""
    if SINK_AMPLITUDE not in measures:
        return _mean(channels)
    column = measures.index(SINK_AMPLITUDE)
    return min(channels, key=lambda values: np.nan_to_num(values[column]))


class _Files:
    """Finds an entry's rows in a table, which may have been made in another folder."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._channels: dict[str, dict[str, list[int]]] = {}
        for (file, channel), rows in rows_by(table["file"], table["channel"]).items():
            self._channels.setdefault(file, {})[channel] = rows
        self.about = {about["file"]: about for about in table.parameters.get("files", [])}
        failed = [failure["file"] for failure in table.parameters.get("failures", [])]
        self._names = {Path(name).resolve(): name for name in [*self._channels, *failed]}

    def name(self, entry: Entry) -> str:
        path = Path(name_of(entry.path)).resolve()
        if path in self._names:
            return self._names[path]
        # Otherwise the one whose path ends most like it.
        for length in range(1, len(path.parts)):
            alike = [n for p, n in self._names.items() if p.parts[-length:] == path.parts[-length:]]
            if len(alike) == 1:
                return alike[0]
        raise ValueError(f"{entry.place} names {entry.path}, which the table of windows lacks")

    def numbers(self, name: str) -> dict[str, int]:
        """Each channel's place in its file, from 1."""
        if about := self.about.get(name):
            return dict(zip(about["channels"], about["channel_numbers"], strict=True))
        return {label: number for number, label in enumerate(self._channels.get(name, ()), 1)}

    def rows(self, entry: Entry, name: str) -> Iterator[tuple[str, NDArray[Any]]]:
        """Of each channel, the windows that lie wholly within the entry's stretch."""
        about = self.about.get(name)
        if not about and name in self._channels and np.isfinite(entry.end_s):
            raise ValueError("end_s needs the windows' length; put the table's .json beside it")
        last = entry.end_s - (about["window"] / about["rate"] if about else 0)
        for label, rows in self._channels.get(name, {}).items():
            starts = self._table["start_s"][rows]
            within = (entry.start_s - _ROUNDING_S <= starts) & (starts <= last + _ROUNDING_S)
            yield label, np.array(rows)[within]


def average(
    table: Table, design: Design, regions: Regions | None, exclude: list[str], notices: list[str]
) -> Averages:
    """Means of windows, then of a region's channels, then of a subject's files."""
    measures = measures_in({name: table[name] for name in table})
    measures = [name for name in measures if not re.search(r"_ma\d+$", name)]
    if not measures:
        raise ValueError("the table of windows has no measure")
    values = np.column_stack([table[name] for name in measures]).astype(np.float64)
    barred = {flags: not set(flags.split()).isdisjoint(exclude) for flags in set(table["flags"])}
    values[[barred[flags] for flags in table["flags"]]] = np.nan

    files, paths = _Files(table), dict[str, Path]()
    means: dict[Cell, list[Floats]] = {}
    windows: dict[Cell, NDArray[np.int64]] = {}
    for entry in design.entries:
        name = files.name(entry)
        if paths.setdefault(name, entry.path.resolve()) != entry.path.resolve():
            raise ValueError(f"{entry.place}: both {entry.path} and {paths[name]} fit {name}")
        placed = regions.of(entry.subject, files.numbers(name)) if regions else None
        channels: dict[Cell, list[Floats]] = {}
        for label, rows in files.rows(entry, name):
            if region := (label if placed is None else placed.get(label)):
                cell = Cell(entry.stratum, region, entry.level, entry.individual)
                channels.setdefault(cell, []).append(_mean(values[rows]))
                windows[cell] = windows.get(cell, 0) + np.isfinite(values[rows]).sum(axis=0)
        for cell, own in channels.items():
            means.setdefault(cell, []).append(_of_region(own, measures))
        if not np.isfinite([_mean(own) for own in channels.values()]).any():
            notices.append(f"{entry.place} has no window with a value")
    known = {e: files.about[name] for e in design.entries if (name := files.name(e)) in files.about}
    for entry, about in known.items():
        length_s = about.get("samples", np.inf) / about["rate"]
        if length_s + about["window"] / about["rate"] < entry.end_s < np.inf:
            notices.append(
                f"{entry.place} ends at {entry.end_s:g} s, but its file at {length_s:g} s"
            )
    titles = table.parameters.get("titles", {})
    units_matter = any("{unit}" in titles[name]["unit"] for name in measures if name in titles)
    notices += check_footing(design, known, units_matter)
    if not known:
        notices.append(UNKNOWN_FOOTING)
    notices += regions.misfits() if regions else []
    found = list(dict.fromkeys(cell.region for cell in means))
    names = [name for name in regions.names if name in found] if regions else found
    return Averages(measures, names, {cell: _mean(own) for cell, own in means.items()}, windows)
