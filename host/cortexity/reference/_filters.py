"""The device's filter twice over: bit for bit in Python's unbounded integers, and in float64."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

NOTCH_WIDTH_HZ = 4.0
Q30 = 1 << 30
LEFT_OUT = (1.0, 0.0, 0.0, 0.0, 0.0)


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

    def run(self, counts: Sequence[int]) -> tuple[list[int], set[int]]:
        """The 16-bit samples, and the positions at which some stage saturated."""
        self._saturated = set()
        if not counts:
            return [], set()
        centred = self._highpass(counts)
        if not self.started:
            self.history, self.started = [centred[0]] * 6, True
        past = self.history
        smooth = self._section(self.coefficients[1:6], centred, past[0:4])
        clean = self._section(self.coefficients[6:11], smooth, past[2:6])
        self.history = [
            value
            for stage, outputs in enumerate((centred, smooth, clean))
            for value in (outputs[-1], outputs[-2] if len(outputs) > 1 else past[2 * stage])
        ]
        return self._limit([(value + 2048) >> 12 for value in clean], 16), self._saturated

    def _limit(self, values: Sequence[int], bits: int) -> list[int]:
        most = (1 << bits - 1) - 1
        if -most - 1 <= min(values) and max(values) <= most:
            return list(values)
        limited = [min(max(value, -most - 1), most) for value in values]
        self._saturated.update(i for i, value in enumerate(values) if value != limited[i])
        return limited

    def _highpass(self, counts: Sequence[int]) -> list[int]:
        counts = self._limit(counts, 24)
        pull, dropped = self.coefficients[0], 24 + self.shift
        half_step = 1 << dropped - 1
        baseline = counts[0] << 36 if pull and not self.started else self.baseline
        outputs = []
        for count in counts:
            excess = (count << 36) - baseline
            half_move = pull * ((excess + Q30 // 2) >> 30)
            baseline += 2 * half_move
            outputs.append((excess - half_move + half_step) >> dropped)
        self.baseline = baseline
        return self._limit(outputs, 31)

    def _section(self, terms: Sequence[int], inputs: list[int], past: list[int]) -> list[int]:
        b0, b1, b2, a1, a2 = terms
        if (b0, b1, b2, a1, a2) == (Q30, 0, 0, 0, 0):
            return inputs
        x1, x2, y1, y2 = past
        outputs: list[int] = []
        for x in inputs:
            y = (b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2 + Q30 // 2) >> 30
            if not -Q30 <= y < Q30:
                y = Q30 - 1 if y > 0 else -Q30
                self._saturated.add(len(outputs))
            outputs.append(y)
            x2, x1, y2, y1 = x1, x, y1, y
        return outputs


@dataclass
class FloatFilter:
    """The same stages with nothing rounded or saturated. Everything is in counts."""

    coefficients: Sequence[float]
    baseline: float = 0.0
    history: list[float] = field(default_factory=lambda: [0.0] * 6)
    started: bool = False

    def run(self, counts: Iterable[float]) -> list[float]:
        pull, b0, b1, b2, a1, a2, n0, n1, n2, m1, m2 = self.coefficients
        baseline, (x1, x2, y1, y2, z1, z2) = self.baseline, self.history
        outputs = []
        for count in counts:
            if not self.started:
                baseline = count if pull else 0.0
                x1 = x2 = y1 = y2 = z1 = z2 = count - baseline
                self.started = True
            x = (count - baseline) * (1 - pull)
            baseline += 2 * pull * (count - baseline)
            y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2
            z = n0 * y + n1 * y1 + n2 * y2 - m1 * z1 - m2 * z2
            x2, x1, y2, y1, z2, z1 = x1, x, y1, y, z1, z
            outputs.append(z)
        self.baseline, self.history = baseline, [x1, x2, y1, y2, z1, z2]
        return outputs
