"""Searches for the 2000 bits whose parse takes a Cortex-M0 longest, for cortexity/bench/_hard.py.

python tests/benchmarks/hard_windows.py [TRIES]

It starts from those found before and from flawed patterns, and keeps each change that costs more.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np

from cortexity import preset
from cortexity.bench._hard import WINDOW, hard_bits
from cortexity.bench._plain_calls import Processor

N = WINDOW
FAST_WORDS, MOST_RUNS = 151, 601  # as cx_lz.h and cx_runs.h have them


def cost(processor, bits, parser):
    """0 for bits that the other parser takes."""
    if (np.count_nonzero(np.diff(bits)) < MOST_RUNS) != (parser == "runs"):
        return 0
    before = processor.tally.total
    processor.lempel_ziv(bits.astype(np.int16), preset(threshold="midpoint"), FAST_WORDS)
    return processor.tally.total - before


def flawed_patterns(random):
    shapes = [(1, 0), (1, 1), (1, 2), (1, 4), (1, 5), (2, 3), (2, 4), (3, 3), (4, 4), (1, 15)]
    for (ones, zeros), share in itertools.product(shapes, (0.005, 0.01, 0.02, 0.04, 0.08, 0.5)):
        pattern = np.resize([True] * ones + [False] * zeros, 2 * N)
        yield pattern[:N] ^ (random.random(N) < share)
        yield pattern[random.random(2 * N) > share / 2][:N]
        yield np.repeat(pattern, 1 + (random.random(2 * N) < share))[:N]


def changed(bits, random):
    at, other = random.integers(N, size=2)
    length = int(2 ** random.uniform(0, 7))
    piece = bits[at : at + length]
    choices = (
        np.r_[bits[:at], ~bits[at : at + 1], bits[at + 1 :]],
        np.r_[bits[:at], bits[at + length :], bits[-length:]],
        np.r_[bits[:other], piece, bits[other:]],
        np.r_[bits[:other], piece, bits[other + len(piece) :]],
    )
    return np.resize(choices[random.integers(len(choices))], N)


def main(tries):
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        m0 = Processor("cortex-m0", Path(folder))
        for parser in ("runs", "words"):
            starts = [*hard_bits(), *flawed_patterns(random)]
            most, best = max(((cost(m0, b, parser), b) for b in starts), key=lambda pair: pair[0])
            print(parser, "starts at", most, flush=True)
            for _ in range(tries):
                if (found := cost(m0, bits := changed(best, random), parser)) >= most:
                    most, best = found, bits
            print(parser, most, np.packbits(best).tobytes().hex(), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
