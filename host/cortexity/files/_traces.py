"""Channels that a file keeps apart, each with its own rate and pauses, as one source."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel
from cortexity.base._lengths import in_words
from cortexity.files._arrays import Slicer, as_floats
from cortexity.files._bad_spans import BOUNDARY
from cortexity.files._kinds import OTHER
from cortexity.files._moments import moment
from cortexity.files._names import Role, role_of
from cortexity.files._rates import Offered, at_one_rate
from cortexity.files._recording import Annotation
from cortexity.files._runs import gap_annotations, joined
from cortexity.files._source import Piece, Reading, Source, block_length
from cortexity.files.tabular._clock import Clock

Values = Callable[[int, int], NDArray[Any]]  # of one channel, from one sample up to another
_RATES_DIFFER = 0.01


class Stretch(NamedTuple):
    """Samples without a pause."""

    start_s: float
    length: int
    values: Values


@dataclass(frozen=True)
class Trace:
    channel: Offered
    stretches: list[Stretch]
    stored_as: Channel | None = None


def rows_of(slicer: Slicer, count: int) -> list[Values]:
    """For channels that are stored together. Each block is read once for them all."""
    block = functools.lru_cache(maxsize=1)(slicer)

    def values(row: int, first: int, end: int) -> NDArray[Any]:
        return np.asarray(block(first, end)[row])

    return [functools.partial(values, row) for row in range(count)]


def part_of(values: Values, offset: int, scale: float = 1.0, added: float = 0.0) -> Values:
    @np.errstate(over="ignore", invalid="ignore")  # what overflows is taken as missing
    def scaled(first: int, end: int) -> NDArray[Any]:
        return as_floats(values(offset + first, offset + end)) * scale + added

    return scaled


def in_turn(
    starts_s: Sequence[float | None], lengths_s: Sequence[float], rate: float, notices: list[str]
) -> tuple[list[float], list[Annotation]]:
    """The starts of a file's blocks. One whose time is unknown or goes back follows the last."""
    placed: list[float] = []
    joins, end, shift = [], -math.inf, 0.0
    for start, length in zip(starts_s, lengths_s, strict=True):
        if placed and (start is None or start + shift < end - 1.5 / rate):
            joins.append(Annotation(end, 0.0, BOUNDARY))
            shift = shift if start is None else end - start
        placed.append(max(end, 0.0) if start is None else max(start + shift, end))
        end = placed[-1] + length
    if joins:
        notices.append(
            f"{len(joins)} of {len(placed)} blocks have no later time than the one before, so they "
            f"follow it at once; each join is marked {BOUNDARY}"
        )
    return placed, joins


class Stamped:
    """Samples that have a time each. They lie evenly at `rate`, but for pauses in their times."""

    def __init__(
        self, times: NDArray[np.float64], stated: float | None, notices: list[str]
    ) -> None:
        clock = Clock()
        for first in range(0, len(times), 2**16):
            part = times[first : first + 2**16]
            clock.feed(np.full(len(part), np.nan), part)
        losses, interval = clock.finish(), clock.interval
        self.measured_rate = 1 / interval.period if interval else None
        if not (rate := stated or (interval and interval.rate(1.0))):
            raise ValueError("states no sample rate, and its times are uneven; give it with --rate")
        self.rate, stretch = rate, 1.0
        if self.measured_rate and abs(self.measured_rate / rate - 1) > _RATES_DIFFER:
            notices.append(f"the file states {rate:g} Hz, but its times {self.measured_rate:.4g}")
            stretch = rate / self.measured_rate  # so that a pause keeps its length in seconds
        if clock.restarts:
            notices.append("the times go back, but the samples are taken as consecutive")
        lost = np.zeros(len(times))
        for row, count in losses.found:
            lost[row] = round(count * stretch)
        self._edges = [0, *np.flatnonzero(lost).tolist(), len(times)]
        self._places = np.arange(len(times)) + lost.cumsum()
        self._times = np.fmax.accumulate(times)

    def stretches(self, values: Values) -> list[Stretch]:
        return [
            Stretch(self._places[first] / self.rate, end - first, part_of(values, first))
            for first, end in itertools.pairwise(self._edges)
        ]

    def onset_s(self, time: float) -> float:
        """Of the sample that was taken at that time."""
        beyond = time - np.clip(time, self._times[0], self._times[-1])
        return round(float(np.interp(time, self._times, self._places) / self.rate + beyond), 9)


def _placed(trace: Trace, origin_s: float) -> list[tuple[int, Stretch]]:
    """Channels that share one ADC begin a part of a sample apart, which is let go."""
    rate, stretches = trace.channel.rate, [s for s in trace.stretches if s.length]
    if (stretches[0].start_s - origin_s) * rate < 0.99:
        origin_s = stretches[0].start_s
    placed, end = [], 0
    for stretch in stretches:
        first = round((stretch.start_s - origin_s) * rate)
        if first < end - 1:
            raise ValueError(f"has blocks of {trace.channel.label} that overlap")
        placed.append((max(first, end), stretch))
        end = placed[-1][0] + stretch.length
    return placed


def open_traces(
    traces: list[Trace],
    reading: Reading,
    notices: list[str],
    annotations: Sequence[Annotation] = (),
    start: datetime | None = None,
) -> Source:
    """The annotations and `start` are on the clock of the stretches, where `start` is at 0 s."""
    filled = [trace for trace in traces if any(s.length for s in trace.stretches)]
    if empty := [t.channel.label for t in traces if not any(s.length for s in t.stretches)]:
        notices.append(f"left out, as they have no sample: {', '.join(empty)}")
    traces = [filled[row] for row in at_one_rate([t.channel for t in filled], reading, notices)]
    channels = [trace.channel for trace in traces]
    if not 0 < (rate := float(channels[0].rate)) < math.inf:
        raise ValueError(f"has the rate {rate:g} Hz")
    origin_s = min(s.start_s for trace in traces for s in trace.stretches if s.length)
    placed = [_placed(trace, origin_s) for trace in traces]
    spans = joined([(first, first + s.length) for own in placed for first, s in own])
    gaps = [(before[1], after[0]) for before, after in itertools.pairwise(spans)]
    size = block_length(len(traces))

    def pieces() -> Iterator[Piece]:
        for span_first, span_end in spans:
            within = [[(at, s) for at, s in own if span_first <= at < span_end] for own in placed]
            for first in range(span_first, span_end, size):
                end = min(first + size, span_end)
                block = np.full((len(traces), end - first), np.nan)
                for row, own in zip(block, within, strict=True):
                    for at, stretch in own:
                        if (a := max(first, at)) < (b := min(end, at + stretch.length)):
                            if len(values := stretch.values(a - at, b - at)) < b - a:
                                raise ValueError("is cut short")
                            row[a - first : b - first] = values
                yield first, np.where(np.isinf(block), np.nan, block)

    if paused := sum(end - first for first, end in gaps):
        notices.append(
            f"pauses in the recording are gaps: {len(gaps)}, of {in_words(paused / rate)} in all"
        )
    notes = [
        Annotation(round(float(at - origin_s), 9), float(span), text)
        for at, span, text in annotations
    ]
    forms = [trace.stored_as for trace in traces]
    return Source(
        rate=rate,
        channels=[channel.label for channel in channels],
        units=[channel.unit for channel in channels],
        kinds=[c.kind if role_of(c.label) is Role.SIGNAL else OTHER for c in channels],
        start=moment(start, origin_s),
        samples=spans[-1][1],
        pieces=pieces,
        annotations=sorted(notes + gap_annotations(gaps, rate)),
        notices=notices,
        stored_as=tuple(filter(None, forms)) if all(forms) else (),
    )
