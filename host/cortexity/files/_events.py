"""Events in a recording, such as seizures or sleep stages: from a table, or its own annotations."""

import os
import re
from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from cortexity.base._lengths import seconds_in
from cortexity.files._formats import TEXT, WORKBOOK
from cortexity.files._mne import MneData
from cortexity.files._read import format_at, naming, open_recording
from cortexity.files._recording import GAP, Recording
from cortexity.files._typed_tables import Sheet, read_sheet, same_spelling
from cortexity.files._units import TIME_UNIT, seconds_per
from cortexity.files.edf._reader import annotations_in

_OF = r"(?:(?:seizure|sz|event|epoch|time)_|t_?)?"
_IN = rf"(?:_?time)?(?:_in)?(?:_(?:{TIME_UNIT}|(?:hh?_)?mm?_ss?|hh?_mm|clock|of_day))?"
_TIMES = {"onset": "onset|start|begin|from", "duration": "duration|dur|length"}
_TIMES["end"] = "end|stop|offset|to"
# The first of these that a table has is taken.
_LABELS = (
    *("trial_type", "eventtype", "event_type", "label", "event", "annotation", "type", "class"),
    *("category", "stage", "sleep_stage", "state", "behaviour", "behavior", "description", "text"),
    *("event_name", "event_label"),
)
_SEIZURE = re.compile(
    r"\bsz|\bseiz|\b(..sz|ictal|gtcs?|swds?)\b|convulsi|status epilepticus|spike (and )?wave disch"
)
_TYPE_OF_SEIZURE = re.compile(r"((focal|generali[sz]ed|a?tonic|(myo)?clonic|absence|racine|\d) ?)+")
_DENIED = re.compile(
    r"\b(no|not|without|pre|post|inter|peri|before|after|between|false|rejected)"
    r"( (an?|the|clear|real|true|obvious|visible))* ?(seiz|sz|ictal|convulsi)"
    r"|\bnon ?(seiz|sz|ictal)|\b(free|rejected)\b|^(seizure|sz)( like)? art[ei]fact"
)
_NO_SEIZURE = re.compile(r"(\w+ )?(art[ei]facts?|noise|grooming|chewing|scratching)")
_ANSWERS = dict.fromkeys(("yes", "y", "true", "x", "1"), "seizure")
_ANSWERS |= dict.fromkeys(("no", "n", "false", "", "0"), "no seizure")
_ENDING = re.compile(r"\b(end(s|ed)?|offset|off|stop(s|ped)?)\b")
# pandas writes a length of time with its days.
_CLOCK = re.compile(r"""(?:0 days )?(?:(\d+):)?(\d+)[:']([0-5]\d(?:[.,]\d+)?)"? ?([AaPp][Mm])?""")
_OF_DAY = re.compile(r"clock|of.day", re.IGNORECASE)
_DAY_S = 86400
_EMPTY = ("", "n/a")


class LabelledSpan(NamedTuple):
    """`label` is None in a table without labels. `place` is as in "marked.csv line 3"."""

    onset_s: float
    duration_s: float
    label: str | None
    place: str


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", same_spelling(label)))


def is_seizure(label: str | None) -> bool:
    """An event without a label is one.

    >>> [is_seizure(label) for label in ("Seizure 2", "tonic-clonic", "seizure-free", "post-ictal")]
    [True, True, False, False]
    """
    if label is None:
        return True
    words = _words(label)
    is_type = _TYPE_OF_SEIZURE.fullmatch(words) and not words.isdecimal()
    return bool(_SEIZURE.search(words) or is_type) and not _DENIED.search(words)


def _column(heading: str) -> str:
    words = "_".join(re.findall(r"[^\W_]+", heading))
    times = (name for name, form in _TIMES.items() if re.fullmatch(f"{_OF}(?:{form}){_IN}", words))
    return next(times, heading)


def _unit_s(sheet: Sheet, column: str) -> float:
    """Of a bare number. An end whose heading has none is counted as the onset is."""
    if own := seconds_per(sheet.headings[column]):
        return own
    of_onset = seconds_per(sheet.headings["onset"]) or 1
    if column == "duration" and of_onset != 1:
        raise ValueError(
            f"{sheet.name} has a unit in {sheet.headings['onset']!r}, but none in "
            f"{sheet.headings[column]!r}; add one, as in 'Duration (s)'"
        )
    return of_onset


def _seconds(
    sheet: Sheet, place: str, row: Mapping[str, str], column: str, start: datetime | None
) -> float:
    text, heading = row[column], sheet.headings[column].casefold()
    if clock := _CLOCK.fullmatch(text):
        seconds = 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        is_of_day = clock[4] or _OF_DAY.search(heading)
        in_hours = is_of_day or seconds_per(heading) == 3600 or re.search(r"h\W*mm\W*$", heading)
        seconds *= 60 if in_hours and not clock[1] else 1
        if not is_of_day:
            return seconds
        if clock[4]:
            seconds = seconds % (_DAY_S / 2) + (_DAY_S / 2 if clock[4].lower() == "pm" else 0)
    elif not re.match(r"\d{4}-\d\d-\d\d", text):
        if not re.fullmatch(r"[\d.,]+ ?[a-df-zA-DF-Z].*", text):
            return sheet.number(place, row, column) * _unit_s(sheet, column)
        try:
            return seconds_in(text.replace(",", "."))
        except ValueError as error:
            raise ValueError(f"{place} has a bad {column}: {error}") from error
    if start is None:
        raise ValueError(
            f"{place} has the {column} {text!r}, but the recording's start is not known; "
            "count the times from its start"
        )
    if clock:
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        return (seconds - (start - midnight).total_seconds()) % _DAY_S
    try:
        moment = datetime.fromisoformat(text)
    except ValueError as error:
        raise ValueError(f"{place} has the {column} {text!r}, which is no date") from error
    if not (moment.tzinfo and start.tzinfo):
        moment, start = moment.replace(tzinfo=None), start.replace(tzinfo=None)
    return (moment - start).total_seconds()


def _labels(sheet: Sheet) -> list[str | None]:
    """From the column that is named for them, or else from one that tells seizures from others."""
    columns = {name: [row[name] for _, row in sheet.rows] for name in sheet.columns}
    if named := next((name for name in _LABELS if any(columns.get(name, ()))), None):
        return list(columns[named])
    for name, cells in columns.items():
        words = list(map(_words, cells))
        are_answers = any(words) and {*words} <= _ANSWERS.keys()
        if are_answers and re.fullmatch(r"(is_?)?(seizure|sz|ictal)\??", name):
            return [_ANSWERS[word] for word in words]
        if any(re.fullmatch(r"(seizure|sz)( ?\d+)?", word) for word in words):
            return [cell or None for cell in cells]
    # Among remarks, only some say what their row is.
    denials = (
        (c for c in row.values() if _NO_SEIZURE.fullmatch(_words(c)) or _DENIED.match(_words(c)))
        for _, row in sheet.rows
    )
    return [next(found, None) for found in denials]


def _end_s(
    sheet: Sheet, place: str, row: Mapping[str, str], onset_s: float, start: datetime | None
) -> float:
    given = [name for name in ("duration", "end") if row.get(name, "").lower() not in _EMPTY]
    names = given or ["duration" if "duration" in row else "end"]
    ends = {name: _seconds(sheet, place, row, name, start) for name in names}
    if ends.get("end", onset_s) < onset_s:
        raise ValueError(f"{place} ends at {ends['end']:g} s, before its onset at {onset_s:g} s")
    end_s = onset_s + ends["duration"] if "duration" in ends else ends["end"]
    rounding_s = 1 + max(seconds_per(sheet.headings[name]) or 1 for name in names) / 10
    if abs(ends.get("end", end_s) - end_s) > rounding_s:
        raise ValueError(
            f"{place} ends at {ends['end']:g} s, but at {end_s:g} s by its duration; correct one, "
            "or give the units in the headings"
        )
    return end_s


def _from_table(table: Any, notices: list[str], start: datetime | None) -> list[LabelledSpan]:
    needed = ("onset", "duration|end")
    sheet = read_sheet(table, "the events", needed, notices, may_be_empty=True, rename=_column)
    for owner in ("file", "subject"):
        if (count := len({row.get(owner) for _, row in sheet.rows} - {""})) > 1:
            raise ValueError(f"{sheet.name} has the events of {count} {owner}s; give each its own")
    onsets = [row["onset"] for _, row in sheet.rows]
    has_hours = onsets and all(re.fullmatch(r"0*[1-9]\d?:\d\d:[\d.,]+", text) for text in onsets)
    if start and has_hours and not _OF_DAY.search(sheet.headings["onset"]):
        notices.append(
            f"{sheet.name}: {onsets[0]} is counted from the recording's start; if it is a time of "
            "day, say so in the headings, as in 'start (clock)'"
        )
    events = []
    for (place, row), label in zip(sheet.rows, _labels(sheet), strict=True):
        onset = end = _seconds(sheet, place, row, "onset", start)
        has_length = any(row.get(name, "").lower() not in _EMPTY for name in ("duration", "end"))
        if has_length or is_seizure(label):  # any other event may be an instant
            end = _end_s(sheet, place, row, onset, start)
        events.append(LabelledSpan(onset, round(end - onset, 9), label, place))
    return events


def read_events(
    source: Any, notices: list[str], start: datetime | None = None
) -> list[LabelledSpan]:
    """From a table or a recording, as a file or in memory, or from (onset, duration) pairs.

    `start` is that of the recording, which a table of dates or of clock times needs.
    """
    name, rows = "event", source
    if isinstance(source, str | os.PathLike):
        name, path = f"{os.fspath(source)} annotation", Path(source)
        if (found := format_at(path)) in (TEXT, WORKBOOK):
            return _from_table(source, notices, start)
        if found.name in ("EDF", "BDF"):  # which may hold no signal
            with naming(path):
                rows = annotations_in(path)
        else:
            rows = open_recording(source).annotations
    elif isinstance(source, Recording | MneData):
        rows = open_recording(source).annotations
    elif hasattr(source, "keys"):
        return _from_table(source, notices, start)
    events = []
    for number, (onset, duration, *rest) in enumerate(rows, 1):
        label = rest[0] if rest and isinstance(rest[0], str) else None
        if label != GAP:
            events.append(LabelledSpan(float(onset), float(duration), label, f"{name} {number}"))
    return events


def seizures_among(events: list[LabelledSpan], notices: list[str]) -> list[LabelledSpan]:
    """Instants such as "seizure onset" and "seizure end" make one seizure together."""
    # Labels that are all numbers are grades, or 1 for a seizure and 0 for none.
    are_codes = all(same_spelling(event.label or "").isdecimal() for event in events)
    seizures: list[LabelledSpan] = []
    others: Counter[str] = Counter()
    for event in sorted(events, key=lambda event: event.onset_s):
        label = event.label or ""
        if not (same_spelling(label) != "0" if are_codes else is_seizure(event.label)):
            others[label] += 1
        elif event.duration_s or not _ENDING.search(_words(label)):
            seizures.append(event)
        elif seizures and not seizures[-1].duration_s:
            seizures[-1] = seizures[-1]._replace(duration_s=event.onset_s - seizures[-1].onset_s)
        else:
            others[label] += 1
    told = f"{len(events) - others.total()} of {len(events)} rows are taken as seizures"
    if others:
        names = ", ".join(map(repr, sorted(others)[:10])) + (
            " and more" if len(others) > 10 else ""
        )
        told += f"; {others.total()} are not taken as seizures: {names}"
    notices.append(told)
    return seizures


def table_beside(recording: Path) -> Path | None:
    """X.tsv beside X.edf, or BIDS's X_events.tsv beside X_eeg.edf. CSV and workbooks will do."""
    stems = recording.stem, re.sub(r"(_i?eeg)?$", "_events", recording.stem, count=1)
    names = (stem + ending for ending in (".tsv", ".csv", ".xlsx") for stem in stems)
    tables = (recording.with_name(name) for name in names if name != recording.name)
    return next((table for table in tables if table.is_file()), None)
