"""Detected seizures against true ones, by the rules of the timescoring library."""

import math
import os
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cortexity.base._extras import require
from cortexity.files._typed_tables import read_sheet, same_spelling

Truth = str | os.PathLike[str] | Iterable[Sequence[float]]

_KIND_COLUMNS = ("trial_type", "eventtype")
_SEIZURE = re.compile(r"^sz|^ictal|(?<!no )(?<!non-)(?<!non)seizure")
_RATE_HZ = 10  # at which the library works


class Found(NamedTuple):
    """In seconds from the recording's start. The alarm comes some time after the onset."""

    onset_s: float
    duration_s: float
    alarm_s: float


@dataclass(frozen=True, kw_only=True)
class Score:
    """`delays_s` run from each true onset that was found to its alarm. None stands for no value."""

    seizures: int
    found: int
    sensitivity: float | None
    false_alarms: int
    false_alarms_an_hour: float
    median_delay_s: float | None
    delays_s: list[float]
    hours: float
    notices: list[str]


def _from_file(path: str | os.PathLike[str], notices: list[str]) -> list[tuple[str, float, float]]:
    sheet = read_sheet(path, "the truth", ("onset", "duration"), notices, may_be_empty=True)
    kind = next((name for name in _KIND_COLUMNS if name in sheet.columns), None)
    events, others = [], set()
    for place, row in sheet.rows:
        if kind and not _SEIZURE.search(same_spelling(row[kind])):
            others.add(repr(row[kind]))
        else:
            events.append(
                (place, *(sheet.number(place, row, name) for name in ("onset", "duration")))
            )
    if others:
        notices.append(f"{sheet.name}: not taken as seizures: {', '.join(sorted(others))}")
    return events  # type: ignore[return-value]


def true_spans(truth: Truth, length_s: float, notices: list[str]) -> list[tuple[float, float]]:
    """In order, with those that overlap made one."""
    if isinstance(truth, str | os.PathLike):
        events = _from_file(truth, notices)
    else:
        events = [(f"event {n}", float(e[0]), float(e[1])) for n, e in enumerate(truth, 1)]
    spans: list[tuple[float, float]] = []
    for place, onset, duration in sorted(events, key=lambda event: event[1]):
        if not (0 <= onset < length_s and 0 <= duration < math.inf):
            raise ValueError(
                f"{place} has the onset {onset:g} s and the duration {duration:g} s, but the "
                f"recording runs from 0 to {length_s:g} s"
            )
        end = min(onset + duration, length_s)
        if spans and onset <= spans[-1][1]:
            onset, end = spans[-1][0], max(spans.pop()[1], end)
        spans.append((onset, end))
    return spans


def score(events: list[Found], truth: Truth, length_s: float) -> Score:
    require("timescoring")
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    notices: list[str] = []
    length = max(round(length_s * _RATE_HZ), 1)
    true = Annotation(true_spans(truth, length_s, notices), _RATE_HZ, length)
    found = Annotation([(e.onset_s, e.onset_s + e.duration_s) for e in events], _RATE_HZ, length)
    # By default the library would count a long seizure as several.
    rules = EventScoring.Parameters(maxEventDuration=math.inf)
    result = EventScoring(true, found, rules)
    delays = []
    for onset, end in result.ref.events:
        early, late = onset - rules.toleranceStart, end + rules.toleranceEnd
        alarms = [
            e.alarm_s for e in events if e.onset_s < late and e.onset_s + e.duration_s > early
        ]
        delays += [alarm - onset for alarm in alarms[:1]]
    return Score(
        seizures=result.refTrue,
        found=result.tp,
        sensitivity=result.tp / result.refTrue if result.refTrue else None,
        false_alarms=result.fp,
        false_alarms_an_hour=result.fp / length_s * 3600,
        median_delay_s=statistics.median(delays) if delays else None,
        delays_s=delays,
        hours=length_s / 3600,
        notices=notices,
    )
