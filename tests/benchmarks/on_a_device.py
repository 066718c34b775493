"""The kernels' instructions on real recordings: python tests/benchmarks/on_a_device.py TARGET"""

import dataclasses
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import cortexity
from cortexity.bench._stepper import KERNELS
from cortexity.bench._target import Image, kernel_cost, worst_window

PIECES, PIECE = 8, 4000


def pieces(path):
    """Spread evenly over the surgery."""
    whole = cortexity.read(path)
    for start in np.linspace(0, whole.data.shape[1] - PIECE, PIECES, dtype=int):
        yield dataclasses.replace(whole, data=whole.data[:, start : start + PIECE])


def groups(folder):
    for name in "ZONFS":
        files = sorted(folder.glob(f"bonn/{name}*"))
        yield f"Bonn {name}", [cortexity.read(file, 173.61) for file in files]
    cases = sorted(folder.glob("anaesthesia/*.edf"))
    yield "anaesthesia", [piece for case in cases for piece in pieces(case)]


def measured(image, recordings):
    for recording in recordings:
        try:
            yield kernel_cost(image, recording, cortexity.preset())
        except ValueError as error:
            print(f"left out: {error}", file=sys.stderr)


def main(target):
    print("signal", "windows", *KERNELS, "together", "worst window", sep=" | ")
    with tempfile.TemporaryDirectory() as scratch:
        image = Image(target, 2000, Path(scratch))
        for name, recordings in groups(Path(os.environ["CORTEXITY_RECORDINGS"])):
            costs = list(measured(image, recordings))
            assert all(cost.proof.ok for cost in costs)
            windows = [cost.proof.windows_with_values for cost in costs]
            parts = np.average([list(cost.parts.values()) for cost in costs], 0, windows)
            means = (f"{mean:.0f}" for mean in (*parts, parts.sum()))
            print(name, sum(windows), *means, worst_window(costs), sep=" | ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
