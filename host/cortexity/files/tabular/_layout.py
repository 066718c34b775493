"""Which columns of a table are what: by the program that wrote it, by name, or by content."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cortexity.base._formulas import from_text
from cortexity.files._names import Role, role_of
from cortexity.files._units import RATE_UNIT, hertz, microvolts_per, seconds_per
from cortexity.files.tabular._clock import UNIX_S
from cortexity.files.tabular._counter import learn_counter

_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(\w+)\s*[)\]]|[ _]([nuµμm]V))", re.IGNORECASE)
_STATED_RATE = re.compile(
    r"(?:\bsampl\w*[ _]?(?:rate|freq\w*)|\b(?:fs|sfreq|srate)|^\W*rate)"
    rf"(?:[ _(\[]+({RATE_UNIT})[)\]]?)?"
    r"[\s:=,;|\"]+(?![1-9]\d{0,2},\d{3}\b)"
    rf"(\d+(?:[.,]\d+)?(?:e\+?\d\d?)?)(?![\d.]|[ ']\d{{3}})\s*({RATE_UNIT})?",
    re.IGNORECASE | re.MULTILINE,
)
_ENOUGH_ROWS = 20  # to tell a column of times from a signal that happens to rise
_MUSE_PACKET = 12
# BrainFlow names neither columns nor board. For each width, the EEG that all such boards have.
_BRAINFLOW_EEG = {
    **{4: 1, 6: 2, 7: 4, 8: 4, 11: 4, 12: 4, 13: 8, 14: 8, 15: 4, 19: 8, 22: 8, 24: 8, 25: 4},
    **{27: 23, 29: 16, 32: 16, 34: 24, 35: 32, 36: 32, 38: 32, 62: 32, 70: 64, 94: 64, 131: 128},
}
_BRAINFLOW_SHARED = (11, 12, 22, 25)  # some boards of these widths have more
_UNICORN, _GALEA = 19, 29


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
    title: str = ""


@dataclass(kw_only=True)
class Layout:
    """`signals` gives a column's label, and its microvolts per unit if known."""

    signals: dict[int, tuple[str, float | None]] = field(default_factory=dict)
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


def _unix_unit(values: NDArray[np.float64]) -> float | None:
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
    if len(steps) < 2 or _signal(name, 0)[1]:
        return Role.SIGNAL
    if not name and _unix_unit(values) and steps.any():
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


def _signal(name: str, number: int) -> tuple[str, float | None]:
    parts = _UNIT.fullmatch(name)
    if parts and (factor := microvolts_per(parts[2] or parts[3])):
        return from_text(parts[1]) or f"ch{number}", factor
    return from_text(name) or f"ch{number}", None


def _general(head: Head) -> Layout:
    roles = _roles(head)
    found = {role: [c for c, other in enumerate(roles) if other is role] for role in Role}
    layout = Layout(
        signals={c: _signal(head.names[c], n) for n, c in enumerate(found[Role.SIGNAL], 1)},
        counter=next(iter(found[Role.COUNTER]), None),
        markers=found[Role.MARKER],
    )
    units = {
        c: 1.0 if c in head.clocks else seconds_per(head.names[c]) or _unix_unit(head.values[c])
        for c in found[Role.TIME]
    }
    if units:
        layout.time = min(units, key=lambda c: (units[c] is None, c in head.clocks))
        layout.seconds_per_unit = units[layout.time]
    if stated := _STATED_RATE.search(head.title):
        layout.rate = hertz(stated[2] + (stated[1] or stated[3] or "")) or None
    return layout


def _named(head: Head, pattern: str) -> dict[int, tuple[str, float | None]]:
    """The columns of microvolts whose names match, labelled with the pattern's group."""
    matches = (re.fullmatch(pattern, name, re.IGNORECASE) for name in head.names)
    return {column: (match[1], 1.0) for column, match in enumerate(matches) if match}


def _old_openbci(head: Head, layout: Layout) -> None:
    """Before version 5: an index, the channels, then accelerations and perhaps times."""
    columns = [column for column in layout.signals if column]
    stated = re.search(r"number of channels\W+(\d+)", head.title, re.IGNORECASE)
    usual = next((count for count in (16, 8, 4) if count <= len(columns)), len(columns))
    count = int(stated[1]) if stated else usual
    layout.signals = {c: (f"EXG Channel {c - 1}", 1.0) for c in columns[:count]}
    layout.counter = None if layout.time == 0 else 0


def _brainflow(width: int, layout: Layout, notices: list[str]) -> None:
    """A counter, the channels, whatever else the board has, the time and a marker."""
    first, count = {_UNICORN: 0, _GALEA: 9}.get(width, 1), _BRAINFLOW_EEG[width]
    layout.signals = {first + n: (f"EEG {n + 1}", 1.0) for n in range(count)}
    layout.counter, layout.markers = 15 if width == _UNICORN else 0, [width - 1]
    layout.time, layout.seconds_per_unit = width - 2, 1.0
    if width in _BRAINFLOW_SHARED:
        notices.append(
            f"BrainFlow's boards with {width} columns have {count} channels of EEG or more; "
            "to read more, add a first line that names the columns"
        )


def _brainflow_width(head: Head) -> int | None:
    """Without the empty columns that a spreadsheet may add."""
    width = len(head.names)
    while width not in _BRAINFLOW_EEG or not _unix_unit(head.values[width - 2]):
        if width < min(_BRAINFLOW_EEG) or not np.isnan(head.values[width - 1]).all():
            return None
        width -= 1
    unmarked = np.mean(np.nan_to_num(head.values[width - 1]) == 0) >= 0.5
    in_seconds = _unix_unit(head.values[width - 2]) == 1
    return width if in_seconds and unmarked and not (any(head.names) or head.text) else None


def find_layout(head: Head, notices: list[str]) -> Layout:
    layout, names = _general(head), [name.casefold() for name in head.names]
    if exg := _named(head, r"(EXG[ _]Channel[ _]\d+)"):
        layout.program, layout.signals = "OpenBCI", exg
        if "timestamp" in names[:-1] and names[after := names.index("timestamp") + 1] == "other":
            layout.markers.append(after)  # version 5 has no name for it
    elif "openbci raw" in head.title.casefold() and not any(names):
        layout.program = "OpenBCI"
        _old_openbci(head, layout)
    elif raw := _named(head, r"RAW[ _](TP9|AF7|AF8|TP10|FP1|FP2)"):
        layout.program, layout.signals = "Mind Monitor", raw
        layout.event_rows, layout.packet = True, _MUSE_PACKET
    elif "timestamps" in names and len(muse := _named(head, "(TP9|AF7|AF8|TP10)")) == 4:
        layout.program, layout.packet, layout.seconds_per_unit = "muse-lsl", _MUSE_PACKET, 1.0
        layout.signals = muse
    elif width := _brainflow_width(head):
        layout.program = "BrainFlow"
        _brainflow(width, layout, notices)
    elif names[0] == "time (s)" and re.fullmatch(r"annotation( \(synthetic eeg\))?", names[-1]):
        layout.exported, layout.synthetic = True, "synthetic" in names[-1]
        layout.signals = {c: _signal(head.names[c], c) for c in range(1, len(names) - 1)}
        layout.counter, layout.time, layout.markers = None, 0, [len(names) - 1]
    if not layout.signals:
        raise ValueError("has no column that is a signal")
    used = {*layout.signals, *layout.markers, layout.counter, layout.time}
    left_out = [
        name or f"column {column + 1}{' (empty at first)' if column in head.blank else ''}"
        for column, name in enumerate(head.names)
        if column not in used
    ]
    if left_out:
        more = f" and {len(left_out) - 6} more" if len(left_out) > 6 else ""
        notices.append(f"left out, as not EEG: {', '.join(left_out[:6])}{more}")
    for column, role in ((layout.counter, "counts samples"), (layout.time, "holds times")):
        if column is not None and not layout.program and role_of(names[column]) is Role.SIGNAL:
            notices.append(f"column {column + 1} {role}, by the look of it, and is no channel")
    return layout
