"""What a cell of text means: a number, a missing value, a time of day or a marker."""

import datetime
import functools
import math
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}([,.' \u202f\u2019]\d{3})+([.,]\d+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SPOILT = re.compile(r"[-+]?inf(inity)?|#[A-Z/0]+[!?]|[-+(]?\d[\d.,\uff0e]*[-)]?", re.IGNORECASE)
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "<na>"}
_DAY_S, _HOUR_S, _NEAR_S = 86400, 3600, 2


def is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell)) or cell.lower() in _MISSING


def is_spoilt(cell: str) -> bool:
    """Whether it stands where a number should, and cannot be a name."""
    return bool(_SPOILT.fullmatch(cell))


def number_or_nan(cell: str) -> float:
    value = float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else math.nan
    return value if math.isfinite(value) else math.nan


@functools.lru_cache(maxsize=1024)
def marker(cell: str) -> str:
    """Empty for none. A code is spelt one way, so that 1 and 1.000 are the same."""
    cell = cell.strip()
    if NUMBER.fullmatch(cell):
        return f"{code:.15g}" if (code := float(cell.replace(",", "."))) else ""
    return "" if cell.lower() in _MISSING else cell


class Numbers:
    """Reads cells, and makes sure in the end that their commas can mean only one thing."""

    def __init__(self) -> None:
        self.has_point = self.has_decimal_comma = False
        self._comma = ""

    def read(self, cell: str, line: int) -> float:
        if not NUMBER.fullmatch(cell):
            if cell.lower() in _MISSING:
                return math.nan
            hint = "remove its separators" if _GROUPED.fullmatch(cell) else "correct or empty it"
            raise ValueError(f"has {cell[:40]!r} on line {line}, which is not a number; {hint}")
        if "," in cell:
            self._comma = self._comma or f"{cell!r} on line {line}"
            self.has_decimal_comma |= not _THOUSANDS.fullmatch(cell)
        elif "." in cell:
            self.has_point = True
        if math.isinf(value := float(cell.replace(",", "."))):
            raise ValueError(f"has {cell[:40]!r} on line {line}, which is beyond float64")
        return value

    def check(self) -> None:
        if self._comma and (self.has_point or not self.has_decimal_comma):
            raise ValueError(
                f"has {self._comma}, where the comma may mark decimals or thousands; "
                "save it with decimal points and no thousands separators"
            )


@functools.lru_cache(maxsize=64)
def _minute_s(date: str | None, hour: str, minute: str) -> float:
    try:
        days = datetime.date.fromisoformat(date).toordinal() - 730_000 if date else 0
    except ValueError:
        return math.nan
    return days * _DAY_S + int(hour) * 3600 + int(minute) * 60


def _clock_s(cell: str) -> float:
    if time := CLOCK.search(cell):
        return _minute_s(*time.group(1, 2, 3)) + float(time[4].replace(",", "."))
    if cell.strip().lower() in _MISSING:
        return math.nan
    raise ValueError(f"has {cell[:40]!r} among its times; correct or remove that line")


def date_in(cell: str) -> datetime.datetime | None:
    try:
        return datetime.datetime.fromisoformat(cell) if CLOCK.match(cell) else None
    except ValueError:
        return None


class ClockTimes:
    """Reads times of day as seconds that go on evenly at midnight, and when the clocks change."""

    def __init__(self) -> None:
        self.changes = 0
        self._last, self._added = math.nan, 0.0

    def read(self, cells: Iterable[str]) -> NDArray[np.float64]:
        seconds = np.array(list(map(_clock_s, cells)))
        known = np.flatnonzero(~np.isnan(seconds))
        if len(known):
            shown = seconds[known]
            steps = np.nan_to_num(np.diff(shown, prepend=self._last))
            added = _DAY_S * np.maximum(np.round(-steps / _DAY_S), 0)
            steps += added
            # Summer time begins and ends on the hour.
            changed = (np.abs(np.abs(steps) - _HOUR_S) < _NEAR_S) & (shown % _HOUR_S < _NEAR_S)
            added = self._added + np.cumsum(added - changed * np.sign(steps) * _HOUR_S)
            seconds[known] += added
            self.changes += int(changed.sum())
            self._last, self._added = shown[-1], added[-1]
        return seconds
