"""Turns a signal of any length into counts for a device, in flat memory.

One pass finds each channel's range, and a second its typical step and where it clips.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Choice, Counts, Digitised, choose, stretches
from cortexity.files._bad_spans import is_bad
from cortexity.files._kinds import EEG
from cortexity.files._source import Piece, Source, block_length
from cortexity.files._units import MICROVOLT
from cortexity.native import lib

Floats = NDArray[np.float64]
Pieces = Callable[[], Iterator[Piece]]

_REACH_UV = 5000.0
_REACH_STEPS = 512
_LARGEST_STEP = 2**16  # a typical step of this size already asks for the whole range
_DWELLING = 0.15  # of a second
_KEPT_VALUES = 2**21  # so few are read only once


def _are_counts(steps: Floats, tolerance: float) -> bool:
    whole = np.round(steps)
    in_range = whole.min() >= lib.CX_MIN_COUNT and whole.max() <= lib.CX_MAX_COUNT
    return bool(in_range and np.abs(steps - whole).max() <= tolerance)


def _counts(values: Floats, channel: Channel) -> Counts:
    return np.round((values - channel.offset) / channel.scale).astype(np.int32)


class _Range:
    """The first pass over a channel. `exact` has the forms whose counts give all its values."""

    def __init__(self, plain: Channel, stored: tuple[Channel, ...]) -> None:
        self._plain = plain
        self.ends = np.array([math.inf, -math.inf])
        self.exact = [
            (dataclasses.replace(form, label=plain.label, microvolts=plain.microvolts), 1e-4)
            for form in stored
        ] + [(plain, 0.0)]

    def add(self, values: Floats) -> None:
        self.ends = np.array([min(self.ends[0], values.min()), max(self.ends[1], values.max())])
        self.exact = [
            (form, tolerance)
            for form, tolerance in self.exact
            if _are_counts((values - form.offset) / form.scale, tolerance)
        ]

    def form(self) -> Channel:
        """The file's own integers, or whole values, or else floats spread over 23 bits."""
        if self.exact:
            return self.exact[0][0]
        least, greatest = self.ends.tolist()
        _, exponent = math.frexp(greatest / 2 - least / 2)
        scale = max(math.ldexp(1, exponent - 22), math.ulp(0.0))
        return dataclasses.replace(self._plain, scale=scale, offset=least / 2 + greatest / 2)


class _Habits:
    """The second pass over a channel: the sizes of its steps, and whether it dwells at an end."""

    def __init__(self, form: Channel, ends: Floats, rate: float) -> None:
        least, greatest = sorted(_counts(ends, form).tolist())
        middle = (least + greatest) // 2
        # Without a high-pass, an offset that dwarfs the signal would use up the range.
        moved = middle if abs(middle) > greatest - least else 0
        self.form = dataclasses.replace(
            form,
            offset=form.offset + moved * form.scale,
            low=form.low - moved,
            high=form.high - moved,
        )
        self._ends = sorted(_counts(ends, self.form).tolist())
        self._second = max(round(rate), 2)
        self._steps = np.zeros(_LARGEST_STEP + 1, np.int64)  # how many there are of each size
        self._seen = self._last = 0
        self._held = [0, 0]  # at each end, in the second that has begun
        self._dwells = [False, False]

    def add(self, values: Floats) -> None:
        counts = _counts(values, self.form)
        steps = np.abs(np.diff(counts, prepend=self._last if self._seen else counts[0]))
        sizes = np.bincount(np.minimum(steps, _LARGEST_STEP))
        self._steps[: len(sizes)] += sizes
        begun = max(self._seen - 1, 0) // self._second
        last = max(self._seen + len(counts) - 2, 0) // self._second - begun
        for side, level in enumerate(self._ends):
            held = np.flatnonzero((steps == 0) & (counts == level)) + self._seen - 1
            by_second = np.bincount(held[held >= 0] // self._second - begun, minlength=last + 2)
            by_second[0] += self._held[side]
            self._held[side] = by_second[(self._seen + len(counts) - 1) // self._second - begun]
            self._dwells[side] |= int(by_second.max()) >= max(_DWELLING * self._second, 2)
        self._seen, self._last = self._seen + len(counts), counts[-1]

    def for_filter(self) -> Channel:
        """Gives the filter's 16 bits the finest steps that hold the signal, or ±5 mV of it.

        A signal at some other gain than its unit says gets room by its own typical step instead.
        """
        least, greatest = self._ends
        reach = float(max(greatest - least, abs(least), abs(greatest), 1))
        if self.form.microvolts:
            middle = [(self._seen - 1) // 2, self._seen // 2]
            median_step = np.searchsorted(self._steps.cumsum(), middle, side="right").mean()
            reach = min(reach, max(_REACH_UV / abs(self.form.scale), _REACH_STEPS * median_step))
        shift = math.ceil(math.log2(reach / np.iinfo(np.int16).max))
        return dataclasses.replace(
            self.form, shift=min(max(shift, lib.CX_MIN_SHIFT), lib.CX_MAX_SHIFT)
        )

    def with_rails(self, channel: Channel) -> Channel:
        """A file may not tell where its amplifier clipped, but a signal that dwells there does."""
        (least, greatest), (at_least, at_greatest) = self._ends, self._dwells
        if least == greatest:
            return channel
        return dataclasses.replace(
            channel,
            low=max(least, channel.low) if at_least else channel.low,
            high=min(greatest, channel.high) if at_greatest else channel.high,
        )


def _in_large_blocks(source: Source, rows: list[int]) -> Pieces:
    """Only those rows. A .cxr's pieces are frames, which are too small for numpy."""

    def blocks() -> Iterator[Piece]:
        held: list[Floats] = []
        first = end = 0
        for start, block in source.pieces():
            if held and (start != end or end - first >= block_length(len(rows))):
                yield first, np.hstack(held)
                held.clear()
            first, end = first if held else start, start + block.shape[1]
            held.append(block[rows])
        if held:
            yield first, np.hstack(held)

    return list(blocks()).__iter__ if source.samples * len(rows) <= _KEPT_VALUES else blocks


def _pass_over(blocks: Pieces, takers: Sequence[_Range | _Habits]) -> tuple[int, int]:
    """Returns how many samples all the channels have, and how many only some have."""
    whole = partial = 0
    for _, block in blocks():
        finite = np.isfinite(block)
        present = finite.all(axis=0)
        whole += int(present.sum())
        partial += int((finite.any(axis=0) & ~present).sum())
        if present.any():
            for taker, values in zip(takers, block, strict=True):
                taker.add(values[present])
    return whole, partial


def _counted(blocks: Pieces, channels: list[Channel], length: int) -> Iterator[Counts | int]:
    position = 0
    for start, block in blocks():
        present = np.asarray(np.isfinite(block).all(axis=0))
        for first, end in stretches(present):
            if present[first]:
                if start + first > position:
                    yield start + first - position
                yield np.array(list(map(_counts, block[:, first:end], channels)))
                position = start + end
    if length > position:
        yield length - position


def digitise(source: Source, channels: Choice, most: int) -> Digitised:
    """Without chosen `channels`, it takes the first `most`."""
    notices = list(source.notices)
    if channels is None and len(source.channels) > most:
        channels = most
        notices.append(f"only the first {most} of {len(source.channels)} channels are used")
    if any(is_bad(note.text) for note in source.annotations):
        notices.append("what the file marks as bad is played like the rest; analyze flags it")
    rows = choose(source.channels, channels)
    blocks = _in_large_blocks(source, rows)
    ranges = [
        _Range(
            Channel(label=source.channels[row], microvolts=source.units[row] == MICROVOLT),
            source.stored_as[row : row + 1],
        )
        for row in rows
    ]
    whole, partial = _pass_over(blocks, ranges)
    if not whole:
        raise ValueError("no sample is present in all chosen channels; choose other channels")
    if partial:
        notices.append(f"{partial} samples that some channels lack are a gap in all of them")
    habits = [_Habits(found.form(), found.ends, source.rate) for found in ranges]
    _pass_over(blocks, habits)

    described = []
    for row, found in zip(rows, habits, strict=True):
        channel = dataclasses.replace(found.for_filter(), is_eeg=source.kinds[row] == EEG)
        described.append(found.with_rails(channel))
        if described[-1] != channel:
            notices.append(f"{channel.label} dwells at its extreme, which is taken as clipping")
    if rounded := [found.form() for found in ranges if not found.exact]:
        step = f"{max(channel.scale for channel in rounded):.3g}"
        notices.append(
            f"{len(rounded)} channels are rounded to steps of at most {step}"
            if rounded[1:]
            else f"{rounded[0].label} is rounded to steps of {step}"
        )
    return Digitised(
        pieces=lambda: _counted(blocks, described, source.samples),
        length=source.samples,
        channels=tuple(described),
        rate=source.rate,
        synthetic=source.synthetic,
        notices=tuple(notices),
    )
