"""The device's filter twice over: bit for bit in integers that cannot overflow, and in float64."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import Floats

Integers = NDArray[Any]  # int64, or Python's own

NOTCH_WIDTH_HZ = 4.0
Q30 = 1 << 30
LEFT_OUT = (1.0, 0.0, 0.0, 0.0, 0.0)

_BLOCK = 100
_STATE = 7  # the baseline and the history


def design(rate: float, highpass: float, lowpass: float, notch: float) -> tuple[float, ...]:
    """Bilinear designs: the high-pass's K / (1 + K), then b0, b1, b2, a1, a2 of each section."""

    def warp(frequency: float) -> float:
        return math.tan(math.pi * frequency / rate)

    butterworth: tuple[float, ...] = LEFT_OUT
    if lowpass:
        k = warp(lowpass)
        a0 = 1 + math.sqrt(2) * k + k * k
        a1, a2 = 2 * (k * k - 1), 1 - math.sqrt(2) * k + k * k
        butterworth = tuple(term / a0 for term in (k * k, 2 * k * k, k * k, a1, a2))
    rejection: tuple[float, ...] = LEFT_OUT
    if notch:
        gain = 1 / (1 + warp(NOTCH_WIDTH_HZ))
        middle = -2 * gain * math.cos(2 * math.pi * notch / rate)
        rejection = (gain, middle, gain, middle, 2 * gain - 1)
    return (warp(highpass) / (1 + warp(highpass)), *butterworth, *rejection)


@dataclass
class IntegerFilter:
    """Follows docs/kernels.md. `history` has the last two outputs of each stage, newest first."""

    coefficients: Sequence[int]
    shift: int
    baseline: int = 0
    history: list[int] = field(default_factory=lambda: [0] * 6)
    started: bool = False
    _saturated: set[int] = field(default_factory=set, init=False, repr=False, compare=False)

    def run(self, counts: ArrayLike) -> tuple[NDArray[np.int64], set[int]]:
        """The 16-bit samples, and the positions at which some stage saturated."""
        self._saturated = set()
        inputs = np.asarray(counts, np.int64 if self._fits_64_bits() else object)
        if len(inputs) == 0:
            return np.empty(0, np.int64), set()
        centred = self._highpass(inputs)
        if not self.started:
            self.history, self.started = [int(centred[0])] * 6, True
        past = self.history
        smooth = self._section(self.coefficients[1:6], centred, past[0:4])
        clean = self._section(self.coefficients[6:11], smooth, past[2:6])
        self.history = [
            int(value)
            for stage, outputs in enumerate((centred, smooth, clean))
            for value in (outputs[-1], outputs[-2] if len(outputs) > 1 else past[2 * stage])
        ]
        return self._limit((clean + 2048) >> 12, 16).astype(np.int64), self._saturated

    def _fits_64_bits(self) -> bool:
        """True of any sound device. A faulty one can report any state and coefficients."""
        return (
            0 <= self.coefficients[0] <= Q30 // 2
            and max(map(abs, self.coefficients)) <= 2 * Q30
            and max(map(abs, self.history)) <= Q30
            and abs(self.baseline) <= Q30 * Q30
            and abs(self.shift) < 24
        )

    def _limit(self, values: Integers, bits: int) -> Integers:
        most = (1 << bits - 1) - 1
        limited: Integers = np.minimum(np.maximum(values, -most - 1), most)
        self._saturated.update((limited != values).nonzero()[0].tolist())
        return limited

    def _highpass(self, counts: Integers) -> Integers:
        inputs = self._limit(counts, 24) << 36
        pull, dropped = self.coefficients[0], 24 + self.shift
        baseline = int(inputs[0]) if pull and not self.started else self.baseline
        # Only the baseline feeds back, so only it is worked out a sample at a time.
        first, twice = baseline, 2 * pull
        later = [
            baseline := baseline + twice * ((rounding_up - baseline) >> 30)
            for rounding_up in (inputs + Q30 // 2).tolist()
        ]
        self.baseline = later.pop()
        excess = inputs - np.fromiter([first, *later], inputs.dtype, len(inputs))
        half_moves = pull * ((excess + Q30 // 2) >> 30)
        return self._limit((excess - half_moves + (1 << dropped - 1)) >> dropped, 31)

    def _section(self, terms: Sequence[int], inputs: Integers, past: list[int]) -> Integers:
        b0, b1, b2, a1, a2 = terms
        if (b0, b1, b2, a1, a2) == (Q30, 0, 0, 0, 0):
            return inputs
        x1, x2, y1, y2 = past
        x = np.concatenate([np.array([x2, x1], inputs.dtype), inputs])
        outputs: list[int] = []
        least, most = -Q30, Q30 - 1
        for forward in (b0 * x[2:] + b1 * x[1:-1] + b2 * x[:-2] + Q30 // 2).tolist():
            y1, y2 = (forward - a1 * y1 - a2 * y2) >> 30, y1
            if y1 < least or y1 > most:
                y1 = most if y1 > 0 else least
                self._saturated.add(len(outputs))
            outputs.append(y1)
        return np.fromiter(outputs, inputs.dtype, len(outputs))


def _fits(values: Integers, bits: int) -> NDArray[np.bool_]:
    """For each column."""
    return np.asarray(np.maximum(values.max(axis=0), ~values.min(axis=0)) < 1 << bits - 1)


def _sections_side_by_side(terms: Sequence[int], x: Integers, y: Integers) -> None:
    """Fills `y`. The first two rows of each are its history, oldest first."""
    b0, b1, b2, a1, a2 = np.array(terms)
    if tuple(terms) == (Q30, 0, 0, 0, 0):
        y[2:] = x[2:]
        return
    y[2:] = b0 * x[2:] + b1 * x[1:-1] + b2 * x[:-2] + Q30 // 2
    for y2, y1, now in zip(y, y[1:], y[2:], strict=False):
        now -= a1 * y1 + a2 * y2
        now >>= 30


def run_side_by_side(
    filters: Sequence[IntegerFilter], counts: ArrayLike
) -> list[tuple[NDArray[np.int64], IntegerFilter] | None]:
    """For filters of one design, and a row of counts for each: its samples, and the filter after.

    It leaves to `IntegerFilter.run`, by giving None, any that is yet to start or that saturates.
    """
    usable = np.array([each.started and each._fits_64_bits() for each in filters])
    if not usable.any():
        return [None] * len(filters)
    columns = np.asarray(counts).T.astype(np.int64, order="C")  # a filter in each
    usable &= _fits(columns, 24)
    pull, *terms = filters[0].coefficients
    dropped = 24 + np.array([each.shift for each in filters])

    baseline, twice = np.array([each.baseline for each in filters], np.int64), np.int64(2 * pull)
    centred = (columns << 36) + Q30 // 2
    for excess in centred:  # which the loop makes it, plus the half that rounds it
        excess -= baseline
        baseline += twice * (excess >> 30)
    centred -= pull * (centred >> 30) + (Q30 // 2 - (1 << dropped - 1))

    stages = np.empty((3, 2 + len(columns), len(filters)), np.int64)
    stages[:, 1::-1] = np.array([each.history for each in filters]).T.reshape(3, 2, -1)
    stages[0, 2:] = centred >> dropped
    _sections_side_by_side(terms[:5], stages[0], stages[1])
    _sections_side_by_side(terms[5:], stages[1], stages[2])
    samples = (stages[2, 2:] + 2048) >> 12
    usable &= _fits(stages.reshape(-1, len(filters)), 31) & _fits(samples, 16)

    histories = stages[:, :-3:-1].reshape(6, -1).T.tolist()
    ends = zip(filters, samples.T, baseline.tolist(), histories, usable, strict=True)
    return [
        (own, replace(each, baseline=last, history=history)) if is_usable else None
        for each, own, last, history, is_usable in ends
    ]


def _float_stages(
    coefficients: Sequence[float], state: Iterable[Any], counts: Iterable[Any]
) -> tuple[list[Any], list[Any]]:
    """The outputs, and the state after them."""
    pull, b0, b1, b2, a1, a2, n0, n1, n2, m1, m2 = coefficients
    baseline, x1, x2, y1, y2, z1, z2 = state
    outputs = []
    for count in counts:
        x = (count - baseline) * (1 - pull)
        baseline = baseline + 2 * pull * (count - baseline)
        y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2
        z = n0 * y + n1 * y1 + n2 * y2 - m1 * z1 - m2 * z2
        x2, x1, y2, y1, z2, z1 = x1, x, y1, y, z1, z
        outputs.append(z)
    return outputs, [baseline, x1, x2, y1, y2, z1, z2]


@lru_cache(maxsize=16)
def _block_matrix(coefficients: tuple[float, ...]) -> Floats:
    """The stages are linear: this takes a state and a block of counts to a state and outputs."""
    units = np.eye(_STATE + _BLOCK)
    outputs, state = _float_stages(coefficients, units[:_STATE], units[_STATE:])
    return np.array(state + outputs)


@dataclass
class FloatFilter:
    """The same stages with nothing rounded or saturated. Everything is in counts."""

    coefficients: Sequence[float]
    baseline: float = 0.0
    history: list[float] = field(default_factory=lambda: [0.0] * 6)
    started: bool = False

    def _start(self, counts: Sequence[float] | Floats) -> None:
        if len(counts) and not self.started:
            self.baseline = float(counts[0]) if self.coefficients[0] else 0.0
            self.history, self.started = [float(counts[0]) - self.baseline] * 6, True

    def run(self, counts: Sequence[float]) -> list[float]:
        self._start(counts)
        state = [self.baseline, *self.history]
        outputs, (self.baseline, *self.history) = _float_stages(self.coefficients, state, counts)
        return outputs

    def run_in_blocks(self, counts: ArrayLike) -> Floats:
        """The same for finite counts, but for rounding, and far faster."""
        inputs = np.asarray(counts, np.float64)
        self._start(inputs)
        outputs = np.empty(len(inputs))
        whole = len(inputs) - len(inputs) % _BLOCK
        # Measured from the baseline, an electrode's offset costs no precision.
        matrix = _block_matrix(tuple(self.coefficients))
        blocks = (inputs[:whole] - self.baseline).reshape(-1, _BLOCK) @ matrix[:, _STATE:].T
        states, carried = [np.array([0.0, *self.history])], matrix[:_STATE, :_STATE].copy()
        for block in blocks[:, :_STATE]:
            states.append(carried.dot(states[-1]) + block)
        from_states = np.array(states)[:-1] @ matrix[_STATE:, :_STATE].T
        outputs[:whole] = (blocks[:, _STATE:] + from_states).ravel()
        moved, *self.history = states[-1].tolist()
        self.baseline += moved
        outputs[whole:] = self.run(inputs[whole:].tolist())
        return outputs
