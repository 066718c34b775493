"""Detected seizures against true ones, by the rules of the timescoring library."""

import math
import os
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from cortexity.base._events import SeizureSpan
from cortexity.base._extras import require
from cortexity.files._events import read_events, seizures_among
from cortexity.files._recording import Recording

Truth = str | os.PathLike[str] | Recording | Iterable[Sequence[Any]]

_RATE_HZ = 10  # at which the library works


class Found(NamedTuple):
    """In seconds from the recording's start. The alarm comes some time after the onset."""

    onset_s: float
    duration_s: float
    alarm_s: float

    @classmethod
    def of(cls, span: SeizureSpan, rate: float) -> "Found":
        onset, end, alarm = span
        return cls(onset / rate, (end - onset) / rate, (alarm or onset) / rate)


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


def true_spans(
    truth: Truth, length_s: float, notices: list[str], start: datetime | None = None
) -> list[tuple[float, float]]:
    """In order, with those that overlap made one."""
    spans: list[tuple[float, float]] = []
    for onset, duration, _, place in seizures_among(read_events(truth, notices, start), notices):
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


def score(
    events: list[Found], truth: Truth, length_s: float, start: datetime | None = None
) -> Score:
    require("timescoring")
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    notices: list[str] = []
    length = max(round(length_s * _RATE_HZ), 1)
    true = Annotation(true_spans(truth, length_s, notices, start), _RATE_HZ, length)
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
