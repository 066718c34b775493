"""Two ADS1299s that have a clock each, as on a PiEEG-16, made to look like one of 16 inputs.

The clocks differ by up to a few in a thousand, so to pair their samples would drop or repeat one
every few seconds. Instead each chip is read on its own data-ready, and the second's signal is
interpolated to the times of the first's samples. That holds a row back by 40 ms.
"""

import dataclasses
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from cortexity.native import lib
from cortexity.native._adc import Adc, Bus, Chip, Conversion

_INPUTS = 8
_PERIOD_US = 4000
_TAPS = 16
_KAISER_BETA = 7.0  # errors stay below 0.2 % up to 85 Hz
_OFFSETS = np.arange(_TAPS) - (_TAPS - 1) / 2
_LOST = Conversion(lib.CX_END_GARBLED)


class BusWithEdges(Bus, Protocol):
    def edges_by_chip(self) -> list[list[int]]: ...


class _Timed(NamedTuple):
    edge_us: int
    reading: Conversion


def _interpolated(around: list[_Timed], at_us: int) -> Conversion:
    """By a windowed sinc. A count that is clipped anywhere in its span stays clipped."""
    times = np.array([timed.edge_us - at_us for timed in around])
    if len(around) < _TAPS or np.diff(times).max() > 1.5 * _PERIOD_US:
        return _LOST
    # A line through the times takes out the jitter of the kernel's stamps.
    away = _OFFSETS + times.mean() * (_OFFSETS @ _OFFSETS) / (_OFFSETS @ times)
    window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (2 * away / _TAPS) ** 2, 0)))
    weights = np.sinc(away) * window
    rows = np.array([timed.reading.counts for timed in around])
    counts = np.rint(weights @ rows / weights.sum()).astype(int)
    for limit in (lib.CX_MIN_COUNT, lib.CX_MAX_COUNT):
        counts[(rows == limit).any(axis=0)] = limit
    lead_off = np.bitwise_or.reduce([timed.reading.lead_off for timed in around])
    return Conversion(lib.CX_END_NONE, counts.tolist(), int(lead_off))


class TwoClocks:
    """A `Driver`. Take its edges in place of the bus's own."""

    def __init__(self, adc: Adc, bus: BusWithEdges) -> None:
        self._bus = bus
        self._chips = [Chip(dataclasses.replace(adc, inputs=_INPUTS), bus, n) for n in range(2)]
        self._first: deque[_Timed] = deque()
        self._second: deque[_Timed] = deque(maxlen=4 * _TAPS)
        self._row = _LOST
        self._is_running = self._has_begun = False

    @property
    def ids(self) -> list[int]:
        return [chip.id for chip in self._chips]

    def start(self, used: int, signal: int) -> int:
        self._first.clear()
        self._second.clear()
        for number, chip in enumerate(self._chips):
            if fault := chip.start(used >> _INPUTS * number & 0xFF, signal):
                return fault
        self._is_running, self._has_begun = True, False
        return int(lib.CX_END_NONE)

    def stop(self) -> None:
        self._is_running = False
        for chip in self._chips:
            chip.stop()

    def read(self) -> Conversion:
        return self._row

    def _take(self, number: int, edges_us: list[int]) -> Iterator[_Timed]:
        """A chip holds one sample, so only that of its last edge can be read, and not for long."""
        for edge_us in edges_us[-1:]:
            if self._is_running:
                reading = self._chips[number].read()
                if self._bus.now_us() - edge_us < 0.75 * _PERIOD_US:
                    yield _Timed(edge_us, reading)

    def _joined(self, first: _Timed) -> Conversion:
        before = [timed for timed in self._second if timed.edge_us <= first.edge_us]
        after = [timed for timed in self._second if timed.edge_us > first.edge_us]
        around = before[-_TAPS // 2 :] + after[: _TAPS // 2]
        if fault := max(timed.reading.fault for timed in (first, *around)):
            return Conversion(fault)
        second = _interpolated(around, first.edge_us) if around else _LOST
        lead_off = first.reading.lead_off | second.lead_off << _INPUTS
        return Conversion(second.fault, [*first.reading.counts, *second.counts], lead_off)

    def edges_us(self) -> Iterator[int]:
        """The time of each row that is now whole. Until the next is taken, `read` gives it."""
        of_first, of_second = self._bus.edges_by_chip()
        self._first.extend(self._take(0, of_first))
        self._second.extend(self._take(1, of_second))
        held_us = (_TAPS // 2 + 1.5) * _PERIOD_US
        while self._first and self._first[-1].edge_us - self._first[0].edge_us > held_us:
            first = self._first.popleft()
            self._row = self._joined(first)
            self._has_begun |= not self._row.fault
            if self._has_begun:
                yield first.edge_us
