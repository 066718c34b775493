"""The virtual device: the real firmware core, with a signal for its ADC and a simulated clock."""

import math
import time
from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Counts
from cortexity.base._checks import check_range
from cortexity.link._transport import Transport
from cortexity.native import lib
from cortexity.native._core import Core
from cortexity.native._storage import Storage
from cortexity.simulation._signals import AdcSignal, SignalLostError

_TICK_S = 0.01
_PATIENCE_S = 0.5
_OUTBOX_BYTES = 2**14
_ROWS_A_TURN = 4096


class VirtualDevice:
    """Bytes go into `inbox` and come out of `outbox`; `run` does the work in between.

    Up to speed 1 it is like hardware, which loses data to a host that does not read. At higher
    speeds, up to infinity, it always `waits_for_host`.
    """

    def __init__(
        self,
        signal: AdcSignal,
        speed: float = 1.0,
        *,
        waits_for_host: bool = False,
        storage: Storage | None = None,
    ) -> None:
        check_range("the speed", speed, 0.001, math.inf)
        flags = lib.CX_BOARD_VIRTUAL
        if signal.synthetic:
            flags |= lib.CX_BOARD_SYNTHETIC
        if signal.finite:
            flags |= lib.CX_BOARD_FINITE
        self.inbox = bytearray()
        self.outbox = bytearray()
        self.wakers: list[int] = []
        self._core = Core(signal.name, signal.inputs, signal.rates, flags)
        self._storage = storage
        if storage:
            self._core.attach(storage)
        self.signal = signal
        self.speed = speed
        self.waits_for_host = waits_for_host or speed > 1
        self._pieces: Iterator[Counts | int] | None = None
        self._piece: Counts | int = 0
        self._rows = 0
        self._now_us = self._began_us = 0
        self._began, self._waits_until = 0.0, math.inf

    def run(self) -> float:
        """Does a bounded turn of work. Returns how many seconds it can now be left alone."""
        if self.inbox:
            self._waits_until = math.inf
        self._work()
        rows = 0
        while rows < _ROWS_A_TURN:
            if self._must_wait():
                return _TICK_S
            if not (sampled := self._sample()):
                self._work()
                return _TICK_S
            self._work()
            rows += sampled
        return 0.0

    def _must_wait(self) -> bool:
        """An armed device needs no host, so it gives up on one that has stopped reading."""
        now = time.monotonic()
        if not (self.waits_for_host and len(self.outbox) >= _OUTBOX_BYTES):
            if now < self._waits_until:
                self._waits_until = math.inf
            return False
        if self._core.is_armed:
            self._waits_until = min(self._waits_until, now + _PATIENCE_S)
            if now >= self._waits_until:
                self.outbox.clear()
        return bool(self.outbox)

    def _work(self) -> None:
        core = self._core
        while True:
            if self.inbox:
                del self.inbox[: core.receive(bytes(self.inbox))]
            step = core.work(self._now_us)
            if step == lib.CX_STEP_START_ADC:
                self._start()
            elif step == lib.CX_STEP_STOP_ADC:
                self._stop()
            elif step == lib.CX_STEP_IDLE:
                has_room = self.waits_for_host or len(self.outbox) < _OUTBOX_BYTES
                if not (has_room and (data := core.transmit())):
                    return
                self.outbox += data

    def close(self) -> None:
        self._stop()
        self.signal.close()
        if self._storage:
            self._storage.close()

    def _stop(self) -> None:
        if isinstance(self._pieces, Generator):
            self._pieces.close()
        self._pieces = None

    def _start(self) -> None:
        self._stop()
        self._pieces, self._piece = self.signal.pieces(self._core.rate), 0
        self._rows, self._began_us, self._began = 0, self._now_us, time.monotonic()

    def _due(self) -> float:
        """How many rows the stream should have by now."""
        if self.speed == math.inf:
            return math.inf
        return (time.monotonic() - self._began) * self.speed * self._core.rate

    def _sample(self) -> int:
        """Gives the core rows that are due, and returns how many."""
        if self._pieces is None:
            return 0
        if (self._piece if isinstance(self._piece, int) else self._piece.shape[1]) == 0:
            try:
                self._piece = next(self._pieces)
            except (StopIteration, SignalLostError) as end:
                self._core.finish(getattr(end, "reason", lib.CX_END_OF_SIGNAL))
                return 0

        # Half the room, so that the core never takes a burst of ours for a slow line.
        rows = int(max(min(max(self._core.room // 2, 1), self._due() - self._rows), 0))
        if isinstance(self._piece, int):
            rows = min(rows, self._piece)
            self._core.skip(rows)
            self._piece -= rows
        else:
            counts, self._piece = self._piece[:, :rows], self._piece[:, rows:]
            rows = counts.shape[1]
            self._core.push(counts.T, self._time_us(self._rows + np.arange(rows)))
        self._rows += rows
        self._now_us = int(self._time_us(np.array(self._rows)))
        return rows

    def _time_us(self, rows: NDArray[np.int64]) -> NDArray[np.int64]:
        return self._began_us + np.round(rows * 1e6 / self._core.rate).astype(np.int64)


class VirtualTransport(Transport):
    """A virtual device in this process. It runs while it is read."""

    def __init__(self, device: VirtualDevice) -> None:
        self._device = device
        self.in_real_time = device.speed == 1 or device.signal.live
        self.waits_for_host = device.waits_for_host and not device.signal.live
        self.notices = device.signal.notices
        self.not_eeg = tuple(n for n, c in enumerate(device.signal.inputs) if not c.is_eeg)

    def read(self) -> bytes:
        rest_s = self._device.run()
        data = bytes(self._device.outbox)
        self._device.outbox.clear()
        if not data:
            time.sleep(rest_s)
        return data

    def write(self, data: bytes) -> None:
        self._device.inbox += data

    def close(self) -> None:
        self._device.close()
