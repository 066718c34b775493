"""A study's two tables: whose each file is and in what condition, and where each channel lies."""

import itertools
import math
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cortexity.base._summaries import counted
from cortexity.files._typed_tables import Sheet, column_name, read_sheet, same_spelling
from cortexity.studies._spans import span, time_columns

ANY_CHANNEL = "*"


class Entry(NamedTuple):
    place: str
    path: Path
    subject: str  # as it was typed
    individual: str  # the same, but with its group where names repeat from group to group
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


def _check_apart(entries: list[Entry]) -> None:
    """No stretch of signal may count twice."""
    ordered = sorted((entry.path.resolve(), entry.start_s, entry) for entry in entries)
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
    """`groups` is empty, or else the last of `by`: a column whose values are compared too."""

    entries: list[Entry]
    compare: str
    by: list[str]
    groups: str
    levels: list[str]
    control: str
    unused: list[str]  # columns

    def group_of(self, entry: Entry) -> str:
        return entry.stratum[-1] if self.groups else ""

    def family_of(self, entry: Entry) -> tuple[str, ...]:
        """Entries are compared only with those of their own family."""
        return entry.stratum[:-1] if self.groups else entry.stratum

    def members(self) -> dict[tuple[str, ...], dict[str, list[str]]]:
        """The individuals of each stratum and level."""
        found: dict[tuple[str, ...], dict[str, dict[str, None]]] = {}
        for entry in self.entries:
            levels = found.setdefault(entry.stratum, {level: {} for level in self.levels})
            levels[entry.level][entry.individual] = None
        return {
            stratum: {level: list(names) for level, names in levels.items() if names}
            for stratum, levels in found.items()
        }


def _told_apart(entries: list[Entry], group_of: Callable[[Entry], str]) -> list[Entry]:
    """Where one name stands in several groups, it is that of several individuals."""
    names = {entry.individual for entry in entries}
    if len({(entry.individual, group_of(entry)) for entry in entries}) == len(names):
        return entries
    return [e._replace(individual=f"{e.individual} ({group_of(e)})") for e in entries]


def _check_pairs(design: Design, paired: bool | None) -> None:
    """Groups that share a few names may be pairs with many losses, or numbered independently."""
    any_shared = False
    for levels in design.members().values():
        for (first, ours), (second, theirs) in itertools.combinations(levels.items(), 2):
            shared, everyone = {*ours} & {*theirs}, {*ours, *theirs}
            any_shared |= bool(shared)
            if paired is None and 0 < len(shared) < len(everyone) / 2:
                raise ValueError(
                    f"{first} and {second} share only {len(shared)} of {len(everyone)} subjects. "
                    "If those are different subjects with the same names, add --unpaired "
                    "(paired=False). To compare only those who are in both, add --paired"
                )
    if paired and not any_shared:
        raise ValueError(
            f"no subject has more than one {design.compare}, so there are no pairs; give each "
            "subject one name throughout, or leave out --paired"
        )


def read_design(
    source: Any,
    notices: list[str],
    *,
    compare: str,
    by: str | Sequence[str],
    groups: str | None,
    control: object,
    paired: bool | None,
) -> Design:
    compare, groups = column_name(compare), column_name(groups or "")
    names = by.split(",") if isinstance(by, str) else by
    by = list(filter(None, [*map(column_name, names), groups]))
    needed = ["file", "subject", compare, *by]
    if twice := [name for name in needed if needed.count(name) > 1]:
        raise ValueError(f"the column {twice[0]!r} has two roles; compare and group by others")
    sheet = read_sheet(source, "the design", needed, notices)
    sheet.check_filled("file")
    _, levels, *_ = [sheet.levels(name) for name in needed[1:]]
    times = time_columns(sheet, [name for name in sheet.columns if name not in needed])
    entries = [
        Entry(
            place,
            _path(sheet.folder, row["file"]),
            row["subject"],
            row["subject"],
            row[compare],
            tuple(row[name] for name in by),
            *span(place, row, times),
        )
        for place, row in sheet.rows
    ]
    _check_apart(entries)
    if groups:
        entries = _told_apart(entries, lambda entry: entry.stratum[-1])
    if paired is not None and not paired:
        entries = _told_apart(entries, lambda entry: entry.level)
    used = [*needed, *(column.name for column in times.values())]
    unused = [name for name in sheet.columns if name not in used]
    for name in unused:
        seen = {(*(row[key] for key in needed[1:]), row[name]) for _, row in sheet.rows}
        if len(seen) > len({values[:-1] for values in seen}):
            notices.append(f"a subject's files are averaged over {name!r}; --by keeps them apart")
    design = Design(
        entries, compare, by, groups, levels, _control(control, levels, compare), unused
    )
    _check_pairs(design, paired)
    return design


def _comparison(level: str, control: str, members: dict[str, list[str]]) -> str:
    ours, theirs = {*members.get(level, ())}, {*members.get(control, ())}
    if not ours & theirs:
        sizes = f"{counted(len(ours), 'subject')} against {len(theirs)} others"
        return f"{level} vs {control}: unpaired, {sizes}"
    said = f"{level} vs {control}: paired, {counted(len(ours & theirs), 'subject')} in both"
    if alone := sorted(ours ^ theirs):
        said += f"; left out for want of a partner: {', '.join(alone)}"
    return said


def understood(design: Design) -> list[str]:
    """The design in words, so that a misreading shows."""
    entries = design.entries
    lines = [
        f"{counted(len({entry.individual for entry in entries}), 'subject')} in "
        f"{len({entry.path for entry in entries})} files, compared by {design.compare}; "
        f"the control is {design.control}"
    ]
    for stratum, members in design.members().items():
        where = "".join(f"{name} {value}, " for name, value in zip(design.by, stratum, strict=True))
        others = [level for level in members if level != design.control]
        lines += [where + _comparison(level, design.control, members) for level in others]
    if design.groups:
        lines.append(f"each {design.groups} has subjects of its own, and these groups are compared")
    if timed := sum(math.isfinite(e.start_s) or math.isfinite(e.end_s) for e in entries):
        lines.append(f"{timed} of the {len(entries)} rows use only a stretch of their file")
    if design.unused:
        lines.append(f"not used: {', '.join(design.unused)}; see --groups and --by")
    return lines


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
