"""The kernels' instructions on real recordings: python tests/benchmarks/on_a_device.py TARGET"""

import dataclasses
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import cortexity
from cortexity.bench._stepper import KERNELS, Stepper
from cortexity.bench._target import Image, kernel_cost, worst_window

FURTHER = ("permutation_entropy", "line_length", "variance", "suppression", "depth")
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


def a_window(image, recording, **changes):
    """All instructions of a stream, for each window; and its longest slice."""
    board = image.boot()
    stepper = Stepper(board, image.functions)
    with cortexity.Device(stepper, image.build.target, timeout=120) as device:
        device.play(recording, cortexity.preset(highpass=0, **changes))
        report = cortexity.verify(device)
    assert report.ok
    return board.tally.total / report.windows, stepper.longest_slice


def further(image, folder):
    """What each adds to a stream with no measure, on a surgery played as if it were at 250 Hz."""
    whole = cortexity.read(folder / "anaesthesia/case17.edf")
    recording = dataclasses.replace(whole, data=whole.data[:, 15_000:23_000], rate=250)
    choices = {name: {"measures": name} for name in FURTHER}
    choices["order 6"] = {"measures": "permutation_entropy", "order": 6}
    choices["detector"] = {"measures": (), "detector": cortexity.Detector(), "window": 500}
    print("measure | instructions a window | longest slice")
    for name, changes in choices.items():
        cost, longest = a_window(image, recording, **changes)
        bare, _ = a_window(image, recording, measures=(), window=changes.get("window", 2000))
        print(name, round(cost - bare), longest, sep=" | ", flush=True)


def with_blocks(target, scratch, folder):
    """The same for what the usual build of a small chip leaves out."""
    whole = cortexity.read(folder / "anaesthesia/case17.edf")
    recording = dataclasses.replace(whole, data=whole.data[:, 15_000:24_000], rate=250)
    for name, window in (("seizure_score", 500), ("relative_powers", 2000), ("depth", 2000)):
        image = Image(target, 2000, scratch, measures=name)
        lengths = {"window": window, "hop": 250 if window == 500 else 1000}
        cost, longest = a_window(image, recording, measures=name, **lengths)
        bare, _ = a_window(image, recording, measures=(), **lengths)
        print(name, round(cost - bare), longest, image.built.sizes, sep=" | ", flush=True)


def main(target):
    with tempfile.TemporaryDirectory() as scratch:
        image = Image(target, 2000, Path(scratch))
        further(image, Path(os.environ["CORTEXITY_RECORDINGS"]))
        with_blocks(target, Path(scratch), Path(os.environ["CORTEXITY_RECORDINGS"]))
        image = Image(target, 2000, Path(scratch))
        print("signal", "windows", *KERNELS, "together", "worst window", sep=" | ")
        for name, recordings in groups(Path(os.environ["CORTEXITY_RECORDINGS"])):
            costs = list(measured(image, recordings))
            assert all(cost.proof.ok for cost in costs)
            windows = [cost.proof.windows_with_values for cost in costs]
            parts = np.average([list(cost.parts.values()) for cost in costs], 0, windows)
            means = (f"{mean:.0f}" for mean in (*parts, parts.sum()))
            print(name, sum(windows), *means, worst_window(costs), sep=" | ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
