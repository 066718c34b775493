"""Lines that misbehave, between the real client and the real core."""

import math

import numpy as np

from cortexity import Device
from cortexity.link._frames import Splitter
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport


def virtual_transport(signal=None, speed=math.inf):
    return VirtualTransport(VirtualDevice(signal or synthetic_signal(2), speed))


class Meddler:
    """Passes each frame through a function that gives back a frame, bytes or None."""

    def __init__(self, transport, incoming=None, outgoing=None):
        self.transport = transport
        self.incoming, self.outgoing = incoming, outgoing
        self._in, self._out = Splitter(), Splitter()

    @staticmethod
    def _pass(splitter, change, data):
        results = [change(frame) if change else frame for frame in splitter.feed(data)]
        return b"".join(r if isinstance(r, bytes) else r.encode() for r in results if r)

    def read(self):
        return self._pass(self._in, self.incoming, self.transport.read())

    def write(self, data):
        self.transport.write(self._pass(self._out, self.outgoing, data))

    def close(self):
        self.transport.close()


def meddled(incoming=None, outgoing=None, signal=None, timeout=5.0):
    return Device(Meddler(virtual_transport(signal), incoming, outgoing), timeout=timeout)


def on_nth(frame_type, n, change):
    """Changes the n-th frame of a type, counting from 0, however often it is sent."""
    seen = []

    def meddle(frame):
        if frame.type == frame_type and frame not in seen and len(seen) <= n:
            seen.append(frame)
        return change(frame) if [frame] == seen[n:] else frame

    return meddle


def flip(offset, mask=1):
    """Changes a payload and gives it a good CRC, as a device with a fault would."""

    def change(frame):
        payload = bytearray(frame.payload)
        payload[offset] ^= mask
        return frame._replace(payload=bytes(payload))

    return change


def noisy(seed, share):
    """Damages a byte in that share of frames."""
    random = np.random.default_rng(seed)

    def change(frame):
        wire = bytearray(frame.encode())
        if random.random() < share:
            wire[random.integers(len(wire))] ^= int(random.integers(1, 256))
        return bytes(wire)

    return change
