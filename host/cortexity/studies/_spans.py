"""The columns of a design that say which stretch of a file a row means."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cortexity.files._typed_tables import Sheet
from cortexity.files._units import seconds_per

_ROLES = {
    "start": "start|begin|onset|from",
    "end": "end|stop|finish|to|until",
    "duration": "duration|length",
}
_IN_SECONDS = ("onset", "duration")  # as BIDS has them
_LOOKS_LIKE_A_TIME = re.compile(
    r"start|begin|onset|offset|stop|finish|until|durat|\bend|end\b|\b(from|to)\b"
    r"|^(t ?(0|1|2|min|max|on|off)|length|interval|span)$|\b(s|ms|secs?|seconds?)$"
)
_MAY_HOLD_SPANS = re.compile(
    r"\b(times?|window|epoch|period|segment|stretch|min(ute)?s?|h(ours?)?)$"
)
_SPAN = re.compile(r"[\d.,:]+\s*[a-zA-Z]{0,7}\s*(-|–|to)\s*[\d.,:]+\s*[a-zA-Z]{0,7}")
_NUMBER_OR_CLOCK = re.compile(r"-?[\d.,:]+(\s*(-|–|to)\s*[\d.,:]+)?\s*[a-zA-Z]{0,7}|.*\d:\d\d.*")


class TimeColumn(NamedTuple):
    name: str
    seconds: float  # in one of its units


def _understood(name: str) -> tuple[str, TimeColumn] | None:
    """The role of a heading such as "start_s", "End time (min)" or "onset"."""
    *words, unit = re.split(r"[\W_]+", f"{name}_s" if name in _IN_SECONDS else name.strip("_)]"))
    if not (seconds := seconds_per(unit)):
        return None
    for role, forms in _ROLES.items():
        if re.fullmatch(f"(time|t)?({forms})(time|at)?(in)?", "".join(words)):
            return role, TimeColumn(name, seconds)
    return None


def _looks_like_times(name: str, cells: list[str]) -> bool:
    words = re.sub(r"[\W_]+", " ", name).strip()
    if _LOOKS_LIKE_A_TIME.search(words):
        return any(map(_NUMBER_OR_CLOCK.fullmatch, cells))
    return bool(_MAY_HOLD_SPANS.search(words)) and any(map(_SPAN.fullmatch, cells))


def time_columns(sheet: Sheet, names: Sequence[str]) -> dict[str, TimeColumn]:
    """Those among `names`, by role. One that only looks like a time is refused, not ignored."""
    columns: dict[str, TimeColumn] = {}
    for name in names:
        if found := _understood(name):
            role, column = found
            if columns.setdefault(role, column) != column:
                other = columns[role].name
                raise ValueError(f"{sheet.name} has two {role} times, {other!r} and {name!r}")
        elif _looks_like_times(name, [row[name] for _, row in sheet.rows]):
            raise ValueError(
                f"{sheet.name} has a column {name!r}, which looks like a time but is not "
                "understood. For seconds from the start of the file, name it start_s or end_s "
                "(or start_min, start_h). If it is something else, rename or remove it"
            )
    return columns


def span(
    place: str, row: Mapping[str, str], columns: Mapping[str, TimeColumn]
) -> tuple[float, float]:
    """A row's start and end in seconds. Either is infinite if it is left open."""
    times = {
        role: Sheet.number(place, row, name) * seconds
        for role, (name, seconds) in columns.items()
        if row[name]
    }
    start, end = times.get("start", -math.inf), times.get("end", math.inf)
    if "duration" in times:
        if "start" not in times:
            raise ValueError(f"{place} has a duration but no start; add a column start_s")
        if "end" in times and not math.isclose(end, start + times["duration"], abs_tol=1e-3):
            raise ValueError(f"{place} has a start, an end and a duration that disagree")
        end = start + times["duration"]
    if end <= start:
        raise ValueError(f"{place} has an end_s that is not after its start_s")
    return start, end
