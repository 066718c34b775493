"""The table of "A wearable for a night". Eight stretches of a recording stand for 8 channels:

PYTHONPATH=tests python tests/benchmarks/wearable_budget.py FILE MICROVOLTS_A_COUNT
"""

import dataclasses
import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np

import cortexity
from cortexity import Device, arm, preset
from cortexity.firmware._build import Build
from cortexity.firmware._cortex_m import build_image
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation.chips._ads1299 import Ads1299
from support.sd_pins import WithCard
from support.storage import BLOCK, Card, Wearable

MODES = {
    "samples and results": preset(),
    "spot checks": preset(send="windows", prove_every=50),
    "results only": preset(send="windows"),
}
SECONDS = 1000


def bytes_a_second(microvolts, settings):
    """Sent and written, by the virtual device with an ADS1299's steps."""
    signal = synthetic_signal(8, None)
    counts = np.round(microvolts / signal.inputs[0].scale).astype(np.int32)
    signal = dataclasses.replace(signal, pieces=lambda _: itertools.repeat(counts))
    wearable = Wearable(Card(2**14), signal=signal)
    with wearable.connect() as device:
        arm(device, settings)
    sent, writes = 0, wearable.card.writes
    for _ in range(SECONDS):
        wearable.live(1)
        sent += len(wearable.device.outbox)
        wearable.device.outbox.clear()
    return sent / SECONDS, (wearable.card.writes - writes) * BLOCK / SECONDS


def load(image, microvolts, settings, logs):
    """The share of the time that the processor is awake, over two hops after the first window."""

    def signal(sample, row):
        return float(microvolts[row, sample // 2])  # the ADC runs at twice the stream's rate

    board = WithCard(image, lambda clock: [Ads1299(clock, signal)])
    with Device(board, timeout=600) as device:
        arm(device, settings) if logs else device.start(settings)
        marks = []
        for wait_us in (10e6, 8e6):
            until = board.now + wait_us
            while board.now < until:
                board.read()
            marks.append((board.now, board.asleep_us))
        device.detach()
    elapsed, asleep = np.subtract(*marks[::-1])
    return 1 - asleep / elapsed


def main(path, scale):
    signal = cortexity.read(path, 250).data[0] * float(scale)
    microvolts = signal[: len(signal) // 8 * 8].reshape(8, -1)
    with tempfile.TemporaryDirectory() as folder:
        image = build_image(Build(target="stm32f405", store="sd"), Path(folder)).files[1]
        for name, settings in MODES.items():
            sent, written = bytes_a_second(microvolts, settings)
            live, logged = (load(image, microvolts, settings, logs) for logs in (False, True))
            print(f"{name}: {live:.1%}, {logged:.1%}; sent {sent:.0f}, written {written:.0f} B/s")


if __name__ == "__main__":
    main(*sys.argv[1:])
