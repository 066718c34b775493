"""The real core and the real host, joined by a simulated line, in simulated time.

The first channel counts the crystal's ticks, so every sample tells when it was truly taken.
"""

import heapq
import itertools
import math
import threading
import time
from collections import deque

import numpy as np

from cortexity import Channel, Device, LinkError, Transport
from cortexity.base import _posix
from cortexity.link._acquisition import BackgroundAcquisition
from cortexity.simulation._signals import AdcSignal
from cortexity.simulation._virtual import VirtualDevice

RATE, TRUE_RATE = 250, 250.02
PORT_BUFFER = 4096


def noise(ticks):
    return (np.asarray(ticks, np.int64) ** 2 % 65_521 * 40_503 >> 4) % 4096 - 2048


class Board(VirtualDevice):
    def __init__(self, world, channels):
        inputs = tuple(Channel(label=f"E{n}") for n in range(channels))
        super().__init__(AdcSignal(inputs=inputs, pieces=self._counts, synthetic=True))
        self._world, self._first = world, 0

    def _counts(self, _):
        self._first = math.ceil(self._world.now * TRUE_RATE)
        others = range(len(self.signal.inputs) - 1)
        return (
            np.array([ticks % 2**23, *(noise(ticks + n) for n in others)], np.int32)
            for ticks in (np.arange(at, at + 1000) for at in itertools.count(self._first, 1000))
        )

    def _due(self):
        return math.floor(self._world.now * TRUE_RATE) + 1 - self._first


class Wire:
    """One direction: packets, lost in bursts of about three."""

    def __init__(self, world):
        self._world, self._flying = world, deque()
        self._free_at, self._is_bad = 0.0, False
        self.bytes_sent = 0

    def send(self, waiting, since):
        world = self._world
        self._free_at = max(self._free_at, since)
        while waiting and self._free_at < world.now + 0.05:
            packet = bytes(waiting[: world.packet])
            del waiting[: world.packet]
            self._free_at += len(packet) / world.bytes_a_second
            self.bytes_sent += len(packet)
            if world.loss or self._is_bad:
                chance = 2 / 3 if self._is_bad else world.loss / 3 / (1 - world.loss)
                self._is_bad = world.random.random() < chance
            if world.is_up and not self._is_bad:
                self._flying.append((self._free_at + world.latency, packet))

    @property
    def next_at(self):
        return self._flying[0][0] if self._flying else math.inf

    def arrived(self):
        data = b""
        while self._flying and self._flying[0][0] <= self._world.now:
            data += self._flying.popleft()[1]
        return data


class Port(Transport):
    can_reopen = True

    def __init__(self, world):
        self._world, self.received = world, b""
        self.is_cut = self.has_vanished = False
        world.port = self

    def reopen(self):
        if self._world.is_plugged:
            yield Port(self._world)

    def read(self):
        self._world.step()
        if self.is_cut:
            raise LinkError("the cable was pulled")
        data, self.received = self.received, b""
        return data

    def write(self, data):
        if not (self.is_cut or self.has_vanished):
            self._world.to_device += data

    def close(self):
        self.is_cut = True


class AwaitedAcquisition(BackgroundAcquisition):
    """Its thread begins once the test waits for the stream.

    Reading makes time pass, so otherwise minutes could go by between two lines of a test.
    """

    def __init__(self, receiver):
        self._is_awaited = threading.Event()
        super().__init__(receiver)

    def _read(self):
        while not (self._is_awaited.wait(0.01) or self.receiver.is_interrupted):
            pass
        super()._read()

    def poll(self):
        self._is_awaited.set()
        return super().poll()

    def run_to_its_end(self):
        self._is_awaited.set()
        self._thread.join()


class World:
    """Time passes only when the host reads or sleeps. `patch` is pytest's MonkeyPatch."""

    def __init__(self, patch, seed=0, channels=2, *, radio=False, bytes_a_second=None):
        self.random = np.random.default_rng(seed)
        self.now, self._slept, self._channels = 1.0, 0.0, channels
        self.packet, self.latency, self.loss = (20, 0.2, 0.0) if radio else (256, 0.001, 0.0)
        self.bytes_a_second = bytes_a_second or (2000 if radio else 11_520)
        self.is_up = self.is_plugged = True
        self.to_device, self.port = bytearray(), None
        self.up, self.down = Wire(self), Wire(self)
        self.rises, self._pin = [], False  # of the trigger pin
        self._plans, self._order = [], itertools.count()
        self.reset()
        behind = _posix._BEHIND_AT_FIRST_S
        patch.setattr(time, "monotonic", lambda: self.now - self._slept)
        patch.setattr(time, "clock_gettime", lambda _: self.now + behind)
        patch.setattr(time, "time", lambda: 1.7e9 + self.now)
        patch.setattr(time, "sleep", self._sleep)
        patch.setattr("cortexity.link._device.BackgroundAcquisition", AwaitedAcquisition)

    def connect(self, reconnect=math.inf):
        return Device(Port(self), clock=time.monotonic, reconnect=reconnect)

    def at(self, moment, action):
        heapq.heappush(self._plans, (moment, next(self._order), action))

    def during(self, start, seconds, name, value):
        before = getattr(self, name)
        self.at(start, lambda: setattr(self, name, value))
        self.at(start + seconds, lambda: setattr(self, name, before))

    def reset(self):
        self.board = Board(self, self._channels)

    def unplug(self, seconds):
        self.port.close()
        self.during(self.now, seconds, "is_plugged", False)

    def wait(self, seconds):
        """The host is held up, so nothing that was planned happens meanwhile."""
        until = self.now + seconds
        while self.now < until:
            self._run(min(0.05, until - self.now) + 1e-9)

    def _sleep(self, seconds):
        until = self.now + seconds
        while self.now < until:
            self.step()

    def suspend(self, seconds):
        self.wait(seconds)
        self._slept += seconds

    def step(self):
        """A read returns soon after the first byte has come, or after 50 ms."""
        wait_s = min(self.down.next_at, self.up.next_at, self.now + 0.05) - self.now
        self._run(max(wait_s, 0) + self.random.uniform(0.001, 0.01))
        while self._plans and self._plans[0][0] <= self.now:
            heapq.heappop(self._plans)[2]()

    def _run(self, seconds):
        before, self.now = self.now, self.now + seconds
        self.up.send(self.to_device, before)
        self.board.run()
        if commands := self.up.arrived():
            self.board.inbox += commands
            self.board.run()
        if (pin := bool(self.board._core.trigger)) and not self._pin:
            self.rises.append(self.now)
        self._pin = pin
        self.down.send(self.board.outbox, self.now)
        data, port = self.down.arrived(), self.port
        if not (port.is_cut or port.has_vanished):
            port.received = (port.received + data)[:PORT_BUFFER]


def true_times(recording):
    """Checks every sample. Returns the indices of those present, and when each was taken."""
    present = np.flatnonzero(np.isfinite(recording.data[0]))
    ticks = recording.data[0, present].astype(np.int64)
    ticks += 2**23 * np.cumsum(np.diff(ticks, prepend=ticks[0]) < 0)
    assert np.array_equal(recording.data[1, present], noise(ticks))
    assert np.all(np.diff(ticks)[np.diff(present) == 1] == 1)
    return present, ticks / TRUE_RATE


def marker_errors(recording):
    """Each marker's text is the true time at which it was set."""
    present, times = true_times(recording)
    errors = []
    for note in recording.annotations:
        if note.text.replace(".", "").isdecimal():
            index = round(note.onset_s * RATE)
            before = max(np.searchsorted(present, index, "right") - 1, 0)
            errors.append(times[before] + (index - present[before]) / TRUE_RATE - float(note.text))
    return np.array(errors)


def gap_errors(recording):
    """By how many seconds each gap's length is wrong."""
    present, times = true_times(recording)
    ends = np.flatnonzero(np.diff(present) > 1)
    return np.diff(present)[ends] / TRUE_RATE - np.diff(times)[ends]
