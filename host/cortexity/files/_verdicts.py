"""What a person's marks say of a detector's alarms."""

from collections.abc import Iterable

from cortexity.files._events import is_seizure
from cortexity.files._recording import Annotation

REJECTED = "rejected alarm"


def _overlap(one: Annotation, other: Annotation) -> bool:
    last_onset = max(one.onset_s, other.onset_s)
    first_end = min(one.onset_s + one.duration_s, other.onset_s + other.duration_s)
    return last_onset < first_end or one.onset_s == other.onset_s


def verdict_of(mark: Annotation) -> str | None:
    if mark.text == REJECTED:
        return "rejected"
    return "confirmed" if is_seizure(mark.text) else None


def verdict_on(alarm: Annotation, marks: Iterable[Annotation]) -> str | None:
    """Any overlap counts, so a verdict outlasts a change of detector."""
    given = {verdict_of(mark) for mark in marks if _overlap(mark, alarm)}
    return next((verdict for verdict in ("confirmed", "rejected") if verdict in given), None)
