"""Which columns of a table are what, by their names or by their content."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel
from cortexity.base._formulas import from_text
from cortexity.files._kinds import names_the_brain
from cortexity.files._names import Role, names_channels_of_rows, role_of
from cortexity.files._units import RATE_UNIT, hertz, microvolts_per, seconds_per
from cortexity.files.tabular._clock import UNIX_S
from cortexity.files.tabular._counter import learn_counter

_UNIT = re.compile(
    r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|[ _/]([nuµμm]V|(?:micro|milli)volts?))", re.IGNORECASE
)
_OTHER_SENSOR = re.compile(
    r"\b(acc|gyr|imu|mot|mag|aux|ppg|temp|audio|video|e[cmo]g)", re.IGNORECASE
)
_STATED_RATE = re.compile(
    r"(?:(?<![a-z])sampl\w*[ _]?(?:rate|freq\w*)|\b(?:fs|sfreq|srate)|^\W*rate)"
    rf"(?:[ _(\[]+({RATE_UNIT})[)\]]?)?"
    r"[\s:=,;|\"]+(?![1-9]\d{0,2},\d{3}\b|[1-9]\d?\.000\b(?! ?k))"
    rf"(\d+(?:[.,]\d+)?(?:e\+?\d\d?)?)(?![\d.]|[ ']\d{{3}})"
    rf"(?! *(?:k|mhz|m?s|\w* ?/ ?min)\b(?!/s))\s*({RATE_UNIT})?",
    re.IGNORECASE | re.MULTILINE,
)
_NEW_RATE = re.compile(rf"(?:sampled|decimated) to ([\d.]+ ?{RATE_UNIT})", re.IGNORECASE)
_ENOUGH_ROWS = 20  # to tell a column of times from a signal that happens to rise


@dataclass(frozen=True, kw_only=True)
class Head:
    """The beginning of a table. `values` is columns × rows, with NaN for what is not a number.

    `names` are empty where there are none. `text` are the columns of words, and `clocks` those
    among them that tell the time. `blank` have only empty cells. `title` is all that
    stands above the table.
    """

    names: list[str]
    values: NDArray[np.float64]
    text: frozenset[int] = frozenset()
    clocks: frozenset[int] = frozenset()
    blank: frozenset[int] = frozenset()
    start: datetime | None = None  # of the first row, if a column has its date
    title: str = ""


@dataclass(kw_only=True)
class Layout:
    """`signals` gives a column's label, and its unit if known."""

    signals: dict[int, tuple[str, str]] = field(default_factory=dict)
    types: dict[int, str] = field(default_factory=dict)
    stored_as: dict[int, Channel] = field(default_factory=dict)
    start: datetime | None = None
    made_up: int | None = None  # a marker column that tells which samples were interpolated
    channel_of_row: int | None = None  # a marker column, which must name one channel throughout
    counter: int | None = None
    time: int | None = None
    seconds_per_unit: float | None = None
    markers: list[int] = field(default_factory=list)
    rate: float | None = None
    program: str = ""  # if known; then the times are a computer's, and not the board's
    packet: int = 1
    event_rows: bool = False  # a row without values is an event, and not a missing sample
    exported: bool = False  # by us
    synthetic: bool = False

    @property
    def is_timed(self) -> bool:
        return self.counter is not None or self.time is not None


def unix_unit(values: NDArray[np.float64]) -> float | None:
    """Seconds per unit, if these are moments of one day by the Unix clock."""
    values = values[values > 0]
    for unit in (1.0, 1e-3, 1e-6, 1e-9) if len(values) else ():
        least, greatest = values.min() * unit, values.max() * unit
        if UNIX_S[0] < least <= greatest < min(UNIX_S[1], least + 86400):
            return unit if np.sum(np.diff(values) < 0) <= len(values) / 10 else None
    return None


def _by_steps(values: NDArray[np.float64]) -> Role:
    steps = np.diff(values)
    typical = np.median(steps)
    even = typical > 0 and np.mean(np.abs(steps - typical) <= typical / 2) >= 0.9
    if even and not np.sum(values % 1) and np.mean(steps == typical) >= 0.9:
        return Role.COUNTER if (steps > 0).all() or values.max() >= 200 else Role.SIGNAL
    if not (even and (steps > 0).all()):
        return Role.SIGNAL
    early, late = np.array_split(steps[steps < 1.6 * typical], 2)
    steady = len(late) and abs(late.mean() / early.mean() - 1) < 0.02  # unlike a drifting electrode
    return Role.TIME if steady else Role.SIGNAL


def _by_content(head: Head, column: int, before: list[Role]) -> Role:
    name, values = head.names[column], head.values[column]
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    if len(steps) < 2 or microvolts_per(label_and_unit(name, 0)[1]):
        return Role.SIGNAL
    if not name and unix_unit(values) and steps.any():
        return Role.TIME
    is_index = not (column or name) and any(head.names)
    if len(steps) < _ENOUGH_ROWS and not is_index:
        return Role.SIGNAL
    follows_index = set(before) == {Role.COUNTER} and np.median(steps) != 1
    from_zero = not name and 0 <= values[0] <= steps.max()
    if column and not (follows_index or from_zero or seconds_per(name)):
        return Role.SIGNAL
    role = _by_steps(values)
    return Role.TIME if role is Role.COUNTER and (follows_index or seconds_per(name)) else role


def _wanders(values: NDArray[np.float64]) -> bool:
    return len(values) > _ENOUGH_ROWS and bool(np.mean(np.diff(values) < 0) > 0.2)


def _roles(head: Head) -> list[Role]:
    roles = [role_of(name) for name in head.names]
    for column, role in enumerate(roles):
        if column in head.clocks:
            roles[column] = Role.TIME
        elif column in head.text:
            roles[column] = role if role is Role.MARKER else Role.OTHER
        elif role is Role.TIME and len(head.names[column]) <= 2 and _wanders(head.values[column]):
            roles[column] = Role.SIGNAL  # T for temporal
        elif column in head.blank and not head.names[column]:
            # A separator at the end of each line; elsewhere, a channel that begins with a gap.
            is_last = head.blank.issuperset(range(column, len(roles))) or any(head.names)
            roles[column] = Role.OTHER if is_last else role
    for column, role in enumerate(roles):
        if role is Role.SIGNAL and roles.count(Role.SIGNAL) > 1:
            roles[column] = _by_content(head, column, roles[:column])
    if Role.SIGNAL not in roles and Role.COUNTER in roles:  # as in "time, sample"
        column = len(roles) - 1 - roles[::-1].index(Role.COUNTER)
        roles[column] = Role.COUNTER if learn_counter(head.values[column]) else Role.SIGNAL
    return [Role.SIGNAL] if len(roles) == 1 and not head.text else roles


def label_and_unit(name: str, number: int) -> tuple[str, str]:
    """A unit that is no voltage stays in the label too, since it may be no unit at all."""
    parts = _UNIT.fullmatch(name)
    unit = (parts[2] or parts[3]).strip() if parts else ""
    return from_text(parts[1] if parts and microvolts_per(unit) else name) or f"ch{number}", unit


def _stated_rates(title: str) -> list[float]:
    """Without those of other sensors, and only those of the EEG if any is said to be."""
    rates: list[tuple[bool, float]] = []
    after = 0
    for stated in _STATED_RATE.finditer(title):
        owner = title[max(title.rfind("\n", 0, stated.start()) + 1, after) : stated.start()]
        owner, after = re.split("[,;]", owner)[-1], stated.end()
        is_former = re.search(r"\borig", owner, re.IGNORECASE)
        if not is_former and (not _OTHER_SENSOR.search(owner) or names_the_brain(owner)):
            rate = hertz(stated[2] + (stated[1] or stated[3] or ""))
            rates.append((names_the_brain(owner) or "exg" in owner.lower(), rate))
    found = {rate for is_eeg, rate in rates if rate and is_eeg == max(rates)[0]}
    return sorted(found | set(map(hertz, _NEW_RATE.findall(title))) if found else found)


def _channel_of_row(head: Head, signals: list[int]) -> int | None:
    """The column that says whose sample each row is: by name, or by numbers that come in turn."""
    for column, (name, values) in enumerate(zip(head.names, head.values, strict=True)):
        if names_channels_of_rows(name) and set(signals) - {column}:
            turn = len(np.unique(values))
            if column in head.text or np.array_equal(values[turn:], values[:-turn]):
                return column if 2 * turn <= len(values) else None
    return None


def general_layout(head: Head) -> Layout:
    roles = _roles(head)
    naming = _channel_of_row(head, [c for c, role in enumerate(roles) if role is Role.SIGNAL])
    if naming is not None:
        roles[naming] = Role.MARKER
    found = {role: [c for c, other in enumerate(roles) if other is role] for role in Role}
    layout = Layout(
        signals={c: label_and_unit(head.names[c], n) for n, c in enumerate(found[Role.SIGNAL], 1)},
        counter=next(iter(found[Role.COUNTER]), None),
        markers=found[Role.MARKER],
        channel_of_row=naming,
    )
    units = {
        c: 1.0 if c in head.clocks else seconds_per(head.names[c]) or unix_unit(head.values[c])
        for c in found[Role.TIME]
    }
    if units:
        layout.time = min(units, key=lambda c: (units[c] is None, c in head.clocks))
        layout.seconds_per_unit = units[layout.time]
    if len(rates := _stated_rates(head.title)) == 1:
        layout.rate = rates[0]
    return layout


def layout_notices(head: Head, layout: Layout) -> Iterator[str]:
    """What was left out, and what was guessed."""
    used = {*layout.signals, *layout.markers, layout.counter, layout.time}
    left_out = [
        name or f"column {column + 1}{' (empty at first)' if column in head.blank else ''}"
        for column, name in enumerate(head.names)
        if column not in used
    ]
    if left_out:
        more = f" and {len(left_out) - 6} more" if len(left_out) > 6 else ""
        yield f"left out, as not EEG: {', '.join(left_out[:6])}{more}"
    if layout.program:
        return
    for column, role in ((layout.counter, "counts samples"), (layout.time, "holds times")):
        if column is not None and role_of(head.names[column]) is Role.SIGNAL:
            yield f"column {column + 1} {role}, by the look of it, and is no channel"
    if len(rates := _stated_rates(head.title)) > 1:
        yield f"none of the title's rates is used: {', '.join(map('{:g}'.format, rates))}"
    # A logger that writes a counter or the time writes its other sensors too.
    nameless = [column for column in layout.signals if not head.names[column]]
    few_valued = any(len(np.unique(head.values[column])) <= 2 for column in nameless)
    if nameless[1:] and (layout.is_timed or (few_valued and head.values.shape[1] > _ENOUGH_ROWS)):
        yield (
            f"{len(nameless)} columns without names are taken for channels; if some are not EEG, "
            "choose with --channels"
        )
