"""Times the public measures beside antropy, on one thread, on the Bonn recordings.

Usage: python tests/benchmarks/against_antropy.py FOLDER_OF_BONN_FILES
"""

import os
import sys
import time
from pathlib import Path

os.environ["NUMBA_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import antropy
import numpy as np

import cortexity
from cortexity.native import BEST_PATH, PATH_NAMES

SAMPLES = 2000
ROUNDS = 15


def peer_lempel_ziv(windows):
    # Bools are antropy's fastest input.
    return [antropy.lziv_complexity(x >= np.median(x), normalize=True) for x in windows]


def peer_higuchi(windows):
    return [antropy.higuchi_fd(x, kmax=8) for x in windows]


def microseconds_a_window(jobs):
    """The best round of each job. Taking turns spreads the machine's moods over all of them."""
    best = [float("inf")] * len(jobs)
    for _ in range(ROUNDS):
        for i, (function, windows) in enumerate(jobs):
            began = time.perf_counter()
            function(windows)
            best[i] = min(best[i], (time.perf_counter() - began) / len(windows) * 1e6)
    return best


def compare(ours, peer, batch, peer_windows, goal):
    np.testing.assert_allclose(ours(batch), peer(peer_windows), atol=1e-6)
    one_by_one = (lambda windows: [ours(x) for x in windows], list(batch))
    theirs, *times = microseconds_a_window([(peer, peer_windows), one_by_one, (ours, batch)])
    for how, time_taken in zip(("a call a window", "one batch"), times, strict=True):
        print(
            f"{ours.__name__:11} {how:16} {time_taken:6.2f} us   antropy {theirs:6.1f} us   "
            f"{theirs / time_taken:5.1f} x (goal {goal} x)"
        )


def main(folder):
    files = sorted(Path(folder).glob("*.[tT][xX][tT]"))
    if not files:
        sys.exit(f"no Bonn recordings in {folder}")
    batch = np.array([np.loadtxt(file, dtype=np.int16)[:SAMPLES] for file in files])
    print(f"{len(batch)} windows of {SAMPLES} int16 samples, {PATH_NAMES[BEST_PATH]} path")
    compare(cortexity.lempel_ziv, peer_lempel_ziv, batch, list(batch), goal=25)
    # antropy computes in float64, so it gets that ready made.
    compare(cortexity.higuchi, peer_higuchi, batch, list(batch.astype(np.float64)), goal=3)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
