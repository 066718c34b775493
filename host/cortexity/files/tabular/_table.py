"""From a table's rows, whether of text or of an array, to a source of samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._formulas import from_text
from cortexity.base._summaries import counted
from cortexity.files._kinds import kind_of
from cortexity.files._moments import from_unix
from cortexity.files._names import Role, role_of
from cortexity.files._recording import GAP, Annotation
from cortexity.files._runs import MAX_RUNS, Runs, gap_annotations, mark
from cortexity.files._source import Block, NoRateError, Piece, Source
from cortexity.files.tabular._clock import Clock
from cortexity.files.tabular._interval import Interval
from cortexity.files.tabular._layout import Head, Layout, unix_unit

_ASK = "give it with --rate HZ, or rate= in Python"
_SURELY_SECONDS = 0.0201  # a shorter step, in milliseconds, would mean 50 kHz or more
_SLOWEST_EEG = 20  # Hz


@dataclass(frozen=True)
class Rows:
    """Consecutive rows. The counter, the times and the markers come only when asked for."""

    signals: Block
    counts: NDArray[np.float64] | None = None
    times: NDArray[np.float64] | None = None
    markers: list[NDArray[Any]] = field(default_factory=list)


# Begins at the first row. The argument asks for all columns, and for notices.
Reader = Callable[[bool], Iterator[Rows]]


def _samples_among(rows: Rows, layout: Layout) -> NDArray[np.bool_]:
    if layout.event_rows:
        return np.asarray(~np.isnan(rows.signals).all(axis=0))
    return np.ones(rows.signals.shape[1], np.bool_)


class _FirstPass:
    """What one pass over the rows shows."""

    def __init__(self, read: Reader, layout: Layout) -> None:
        self.clock, self.empty, self.length = Clock(layout.packet), Runs(), 0
        self.markers = [Runs(MAX_RUNS) for _ in layout.markers]
        self.events: list[tuple[int, str]] = []
        for rows in read(True):
            kept = _samples_among(rows, layout)
            for runs, values in zip(self.markers, rows.markers, strict=True):
                runs.feed(values[kept])
                for row in np.flatnonzero(~kept & values.astype(bool)):
                    self.events.append((self.length + int(kept[:row].sum()), str(values[row])))
            self.empty.feed(np.asarray(np.isnan(rows.signals).all(axis=0))[kept])
            self.length += int(kept.sum())
            if layout.is_timed and kept.any():
                absent = np.full(len(kept), np.nan)
                counts, times = (absent if c is None else c for c in (rows.counts, rows.times))
                self.clock.feed(counts[kept], times[kept])
        self.losses = self.clock.finish()


def _rate_of_times(
    interval: Interval, layout: Layout, given: float | None, notices: list[str]
) -> float:
    unit = layout.seconds_per_unit or 1.0
    measured = 1 / (interval.period * unit)
    if layout.program and measured < _SLOWEST_EEG:
        is_mind_monitor = layout.program == "Mind Monitor"
        remedy = "; set its recording interval to Constant" if is_mind_monitor else ""
        raise ValueError(
            f"has a row every {1 / measured:.3g} s, so {layout.program} saved glimpses of the EEG "
            f"and not the signal{remedy}"
        )
    computed = interval.exact and not layout.program
    if computed:
        rate, slack = interval.rate(unit), 2 * interval.doubt
    else:
        rate, slack = interval.usual_rate(unit), 0.01
    if given and (rate is None or abs(given / rate - 1) <= slack):
        if abs(given / measured - 1) > 0.02 + interval.doubt:
            notices.append(f"the times show {measured:.4g} Hz, but {given:g} Hz was given")
        return given
    # A board has a usual rate, so any other means that it lost samples all along.
    if not (rate := rate or (None if layout.program else interval.rate(unit))):
        raise ValueError(
            f"states no sample rate, and its times show only about {measured:.3g} Hz; {_ASK}"
        )
    if not computed or interval.doubt > 0.001:
        notices.append(f"the rate is taken as {rate:g} Hz, as the times show {measured:.5g} Hz")
    return rate


def _rate(
    interval: Interval | None, head: Head, layout: Layout, given: float | None, notices: list[str]
) -> float:
    if layout.rate:
        if interval and layout.seconds_per_unit:
            measured = 1 / (interval.period * layout.seconds_per_unit)
            if abs(measured / layout.rate - 1) > 0.02 + interval.doubt:
                notices.append(f"the file states {layout.rate:g} Hz, but its times {measured:.4g}")
        return layout.rate
    if interval and layout.seconds_per_unit:
        return _rate_of_times(interval, layout, given, notices)
    if given:
        return given
    if not interval or layout.time is None:
        raise NoRateError(f"states no sample rate; {_ASK}")
    name = head.names[layout.time]
    if role_of(name) is not Role.TIME or not 1e-5 < interval.period < _SURELY_SECONDS:
        raise NoRateError(f"states no sample rate, nor the unit of its times; {_ASK}")
    notices.append(f"{name!r} is taken to be in seconds")
    return _rate_of_times(interval, layout, None, notices)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _annotations(
    seen: _FirstPass, head: Head, layout: Layout, rate: float, notices: list[str]
) -> list[Annotation]:
    losses = seen.losses
    last = seen.length - 1
    found = [Annotation(losses.place(min(at, last)) / rate, 0.0, text) for at, text in seen.events]
    for column, runs in zip(layout.markers, seen.markers, strict=True):
        name = head.names[column] or f"column {column + 1}"
        if column == layout.channel_of_row:
            continue
        if runs.too_many:
            notices.append(f"{name} changes over {MAX_RUNS} times, so it gives no markers")
        for first, end, value in runs.found:
            if column == layout.made_up:
                texts = ["BAD interpolated"]
            elif layout.exported:
                texts = [text for text in from_text(_text(value)).split("; ") if text != GAP]
            else:
                texts = [
                    f"{name}: {_text(value)}"
                    if set(layout.markers) - {column, layout.made_up, layout.channel_of_row}
                    else _text(value)
                ]
            span = losses.place(first), losses.place(end - 1) + 1
            found += [mark(*span, text, rate) for text in texts]
    empty = [(losses.place(first), losses.place(end - 1) + 1) for first, end, _ in seen.empty.found]
    return sorted(found + gap_annotations(empty + losses.spans(), rate))


def _check_one_channel(seen: _FirstPass, head: Head, layout: Layout) -> None:
    for column, runs in zip(layout.markers, seen.markers, strict=True):
        changes = runs.too_many or any(end - first < seen.length for first, end, _ in runs.found)
        if column == layout.channel_of_row and changes:
            raise ValueError(
                f"has rows of several channels, by its column {head.names[column]!r}; give each "
                "channel a column of its own, as a pivot table does"
            )


def _timing_notices(seen: _FirstPass, layout: Layout) -> Iterator[str]:
    clock, losses = seen.clock, seen.losses
    if losses.total:
        witnesses = [
            n for n, used in (("counter", clock.counter), ("times", clock.interval)) if used
        ]
        yield (
            f"{losses.total} samples are missing in {counted(len(losses.spans()), 'place')}, "
            f"by the file's {' and '.join(witnesses)}"
        )
    if clock.restarts:
        places = counted(clock.restarts, "place")
        yield f"the times go back in {places}, but rows are taken as consecutive"
    if layout.is_timed and seen.length > 2 and not (clock.counter or clock.interval):
        yield "the counter or the times do not advance evenly, so lost samples cannot be seen"
    if len(layout.signals) > max(seen.length, 16):
        yield f"{seen.length} rows are taken for samples, and the columns for channels"


def _start(head: Head, layout: Layout) -> datetime | None:
    if layout.start or head.start or layout.time is None:
        return layout.start or head.start
    times = head.values[layout.time]
    unit = unix_unit(times)
    return from_unix(float(times[times > 0][0]) * unit) if unit else None


def open_table(
    head: Head, layout: Layout, read: Reader, rate: float | None, notices: list[str]
) -> Source:
    if not (rate or layout.rate) and layout.time is None:
        raise NoRateError(f"states no sample rate; {_ASK}")  # before a long file is gone through
    seen = _FirstPass(read, layout)
    if not seen.length:
        raise ValueError("holds no samples")
    _check_one_channel(seen, head, layout)
    interval = seen.clock.interval
    rate = _rate(interval, head, layout, rate, notices)
    annotations = _annotations(seen, head, layout, rate, notices)
    notices += _timing_notices(seen, layout)

    def blocks() -> Iterator[Block]:
        left = seen.length  # a file that still grows is taken as it was
        for rows in read(False):
            signals = rows.signals
            if layout.event_rows:
                signals = signals[:, _samples_among(rows, layout)]
            yield signals[:, :left].copy()
            if (left := left - signals.shape[1]) <= 0:
                return
        raise ValueError("became shorter while it was read")

    def pieces() -> Iterator[Piece]:
        return seen.losses.spread(blocks())

    measured = None
    if interval and layout.seconds_per_unit and (layout.program or not interval.exact):
        measured = (
            1 / (interval.period * layout.seconds_per_unit) if interval.doubt < 0.002 else None
        )
    return Source(
        rate=rate,
        channels=[label for label, _ in layout.signals.values()],
        units=[unit for _, unit in layout.signals.values()],
        kinds=[kind_of(*layout.signals[c], layout.types.get(c, "")) for c in layout.signals],
        start=_start(head, layout),
        format=layout.program,
        stored_as=tuple(layout.stored_as.values())
        if len(layout.stored_as) == len(layout.signals)
        else (),
        samples=seen.length + seen.losses.total,
        pieces=pieces,
        annotations=annotations,
        notices=notices,
        measured_rate=measured,
        synthetic=layout.synthetic,
    )
