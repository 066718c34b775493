"""Counted cycles on the emulated Pico: python tests/benchmarks/on_a_pico.py

It needs `make pico-emulator`. Each figure is of one hop, with the window that ends it.
"""

import numpy as np

import cortexity
from cortexity.firmware._build import Build
from cortexity.simulation._pico import EmulatedPico

HERTZ, RATE, WINDOW, HOP = 125e6, 250, 2000, 1000
AFTER = 200  # samples, by which a window's work is done


def cycles_a_second(pico, device, channels):
    """Of the interpreter and of the native modules."""
    device.start(channels=channels, duration=(WINDOW + HOP + 2 * AFTER) / RATE)
    marks = [(block.end, *pico.cycles) for block in device.samples()]
    assert device.health.samples_lost == 0
    first, last = (
        next(mark for mark in marks if mark[0] >= end + AFTER) for end in (WINDOW, WINDOW + HOP)
    )
    samples, *cycles = np.subtract(last, first)
    return np.array(cycles) / samples * RATE


def main():
    pico = EmulatedPico(Build(target="pico"))
    print("channels | MicroPython | C | cycles a sample and channel | load")
    with cortexity.Device(pico, "pico", timeout=120) as device:
        for channels in (1, min(device.identity.max_channels, 8)):
            interpreter, native = cycles = cycles_a_second(pico, device, channels)
            each = [round(own / RATE / channels) for own in (interpreter, native, cycles.sum())]
            print(channels, *each, f"{cycles.sum() / HERTZ:.1%}", sep=" | ", flush=True)


if __name__ == "__main__":
    main()
