"""Storage that can be slow, fail or lose its power, and a wearable that is run by hand."""

import dataclasses
import functools
import itertools
import math
import time

import cortexity
from cortexity.native import lib
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation._virtual import VirtualDevice

BLOCK = lib.CX_BLOCK_SIZE


class Card:
    """Writes stay in `unsynced` until a sync. At a cut each is kept, torn or lost, in any order."""

    def __init__(self, blocks=4096, random=None):
        self.blocks, self._random = blocks, random
        self.image = bytearray(blocks * BLOCK)
        self.unsynced = {}
        self.writes = self.syncs = 0
        self.cut_at = math.inf  # a number of writes and syncs
        self.is_busy = self.fails = False

    @property
    def is_cut(self):
        return self.writes + self.syncs >= self.cut_at

    def _trouble(self):
        if self.is_cut or self.fails:
            return lib.CX_IO_FAILED
        return lib.CX_IO_BUSY if self.is_busy else None

    def read(self, block, into):
        into[:] = self.unsynced.get(block, self.image[block * BLOCK : (block + 1) * BLOCK])
        return self._trouble() or lib.CX_IO_DONE

    def write(self, block, data):
        if trouble := self._trouble():
            return trouble
        self.unsynced[block] = bytes(data)
        self.writes += 1
        return lib.CX_IO_DONE

    def sync(self):
        if trouble := self._trouble():
            return trouble
        for block, data in self.unsynced.items():
            self.image[block * BLOCK : (block + 1) * BLOCK] = data
        self.unsynced.clear()
        self.syncs += 1
        return lib.CX_IO_DONE

    def lose_power(self):
        for block, data in self.unsynced.items():
            size = self._random.choice([0, BLOCK, self._random.integers(BLOCK)])
            self.image[block * BLOCK : block * BLOCK + size] = data[:size]
        self.unsynced.clear()
        self.cut_at = math.inf

    def close(self):
        pass


@functools.cache
def _signal(channels):
    """One cycle of the synthetic EEG, over and over, since making it takes a while."""
    signal = synthetic_signal(channels, None)
    cycle = next(signal.pieces(250.0))
    return dataclasses.replace(signal, pieces=lambda _: itertools.repeat(cycle))


class Wearable:
    """The virtual device on a card. Its time passes only in `live`, or at each read."""

    def __init__(self, card, channels=2, signal=None):
        self.card, self._signal = card, signal or _signal(channels)
        self.in_range, self.pace_s, self.now = True, 0.0, 0.0
        self.switch_on()

    def switch_on(self):
        self.device = VirtualDevice(self._signal, storage=self.card)
        self._allowed = 0
        self.device._due = lambda: self._allowed
        start = self.device._start

        def start_from_zero():
            self._allowed = 0
            start()

        self.device._start = start_from_zero
        self.device.run()
        return self

    @property
    def sampled_s(self):
        return self.device._rows / 250

    def live(self, seconds, step_s=1.0):
        """With nobody listening. It ends early if the card loses its power."""
        for _ in range(round(seconds / step_s)):
            if not self.card.is_cut:
                self._pass(step_s)

    def _pass(self, seconds):
        self.now += seconds
        self._allowed += 250 * seconds
        while self.device.run() == 0:
            pass

    def connect(self, **options):
        self.device.outbox.clear()
        return cortexity.Device(Line(self), clock=lambda: self.now, **options)


class Line(cortexity.Transport):
    can_reopen = True

    def __init__(self, wearable):
        self._wearable = wearable

    def _check_range(self):
        if not self._wearable.in_range:
            raise cortexity.LinkError("out of range")

    def read(self):
        wearable = self._wearable
        self._check_range()
        wearable._pass(wearable.pace_s)
        data = bytes(wearable.device.outbox)
        wearable.device.outbox.clear()
        if not data:
            time.sleep(0.001)
        return data

    def write(self, data):
        self._check_range()
        self._wearable.device.inbox += data

    def reopen(self):
        if self._wearable.in_range:
            yield self

    def close(self):
        pass
