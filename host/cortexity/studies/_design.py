"""A study's two tables: whose each file is and in what condition, and where each channel lies."""

import itertools
import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cortexity.files._typed_tables import Sheet, column_name, read_sheet, same_spelling

ANY_CHANNEL = "*"
_SPAN = {"start_s": -math.inf, "end_s": math.inf}


class Entry(NamedTuple):
    place: str
    path: Path
    subject: str
    level: str  # in the column that is compared
    stratum: tuple[str, ...]  # in the columns that are kept apart
    start_s: float
    end_s: float


def _path(folder: Path, text: str) -> Path:
    """A table may have been typed on another system than the one that holds the files."""
    forms = [text, text.replace("\\", "/")]
    forms += [unicodedata.normalize(form, forms[-1]) for form in ("NFC", "NFD")]
    paths = [folder / form for form in forms]
    return next((path for path in paths if path.exists()), paths[1])


def _seconds(place: str, row: dict[str, str], name: str) -> float:
    return Sheet.number(place, row, name) if row.get(name) else _SPAN[name]


def _check_apart(entries: list[Entry]) -> None:
    """No stretch of signal may count twice."""
    ordered = sorted((entry.path.resolve(), entry.start_s, entry) for entry in entries)
    for entry in (entry for entry in entries if entry.end_s <= entry.start_s):
        raise ValueError(f"{entry.place} has an end_s that is not after its start_s")
    for (one, _, early), (other, _, late) in itertools.pairwise(ordered):
        if one == other and late.start_s < early.end_s:
            raise ValueError(
                f"{late.place} names the same signal as {early.place}; remove one, or part the "
                "file with the columns start_s and end_s"
            )


def _control(wanted: object, levels: list[str], compare: str) -> str:
    spelt = {same_spelling(level): level for level in levels}
    if wanted is None:
        return spelt.get("control", levels[0])
    if same_spelling(str(wanted)) not in spelt:
        raise ValueError(
            f"no {compare} is {wanted!r}; choose the control from: {', '.join(levels)}"
        )
    return spelt[same_spelling(str(wanted))]


@dataclass(frozen=True)
class Design:
    entries: list[Entry]
    compare: str
    by: list[str]
    levels: list[str]
    control: str


def read_design(
    source: Any, compare: str, by: str | Sequence[str], control: object, notices: list[str]
) -> Design:
    compare = column_name(compare)
    by = list(filter(None, map(column_name, by.split(",") if isinstance(by, str) else by)))
    needed = ["file", "subject", compare, *by]
    for name in (name for name in needed if needed.count(name) > 1):
        raise ValueError(f"the column {name!r} has two roles; compare and group by others")
    sheet = read_sheet(source, "the design", needed, notices)
    sheet.check_filled("file")
    _, levels, *_ = [sheet.levels(name) for name in needed[1:]]
    entries = [
        Entry(
            place,
            _path(sheet.folder, row["file"]),
            row["subject"],
            row[compare],
            tuple(row[name] for name in by),
            *(_seconds(place, row, name) for name in _SPAN),
        )
        for place, row in sheet.rows
    ]
    _check_apart(entries)
    for name in (name for name in sheet.columns if name not in (*needed, *_SPAN)):
        seen = {(*(row[key] for key in needed[1:]), row[name]) for _, row in sheet.rows}
        if len(seen) > len({values[:-1] for values in seen}):
            notices.append(f"a subject's files are averaged over {name!r}; --by keeps them apart")
    return Design(entries, compare, by, levels, _control(control, levels, compare))


class Regions:
    """A map of channels, by label or by number from 1, for all subjects or for each."""

    def __init__(self, source: Any, notices: list[str]) -> None:
        if isinstance(source, Mapping) and all(isinstance(v, str | int) for v in source.values()):
            source = {"channel": list(source), "region": list(source.values())}
        self._sheet: Sheet = read_sheet(source, "the regions", ["channel", "region"], notices)
        self._sheet.check_filled("channel")
        self.names = self._sheet.levels("region")
        self._map: dict[tuple[str, str], str] = {}
        for place, row in self._sheet.rows:
            key = same_spelling(row.get("subject", "")), same_spelling(row["channel"])
            if self._map.setdefault(key, row["region"]) != row["region"]:
                raise ValueError(f"{place} puts channel {row['channel']} in a second region")
        self._used: set[tuple[str, str]] = set()
        self._left_out: dict[str, None] = {}

    def of(self, subject: str, channels: dict[str, int]) -> dict[str, str]:
        """The region of each channel that has one. `channels` has each label's number."""
        labels, found = set(map(same_spelling, channels)), {}
        for label, number in channels.items():
            names = [same_spelling(label), *{str(number)} - labels, ANY_CHANNEL]
            keys = [(owner, name) for name in names for owner in (same_spelling(subject), "")]
            if key := next((key for key in keys if key in self._map), None):
                found[label] = self._map[key]
                self._used.add(key)
            else:
                self._left_out[label] = None
        return found

    def misfits(self) -> list[str]:
        """A notice of the channels that were in no region, and of rows that fit no channel."""
        if not self._used:
            labels = ", ".join(self._left_out)
            raise ValueError(f"{self._sheet.name} names none of the channels, which are: {labels}")
        unused = [" ".join(key).strip() for key in self._map if key not in self._used]
        lists = {"left out, as in no region": self._left_out, "in the map, but in no file": unused}
        return [f"{what}: {', '.join(names)}" for what, names in lists.items() if names]

    def as_rows(self) -> list[dict[str, str]]:
        return [row for _, row in self._sheet.rows]
