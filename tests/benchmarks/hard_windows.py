"""Searches for the 2000 bits whose parse takes a Cortex-M0 longest, for cortexity/bench/_hard.py.

python tests/benchmarks/hard_windows.py [TRIES]

It starts from those found before and from flawed patterns, and keeps each change that costs more.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
from unicorn import arm_const as arm

from cortexity.bench._hard import WINDOW, hard_bits
from cortexity.bench._machine import BUFFER
from cortexity.bench._target import Image
from cortexity.native import lib

N = WINDOW
PARSER, BITS, SPACE = BUFFER, BUFFER + 128, BUFFER + 1024


class Parse:
    """The two parsers of the real image."""

    def __init__(self, image):
        self.board, self.at = image.boot(), image.functions
        stack = self.board.cpu.reg_read(arm.UC_ARM_REG_SP) - 8
        self.board.cpu.reg_write(arm.UC_ARM_REG_SP, stack)
        self.board.cpu.mem_write(stack, (N // 2).to_bytes(4, "little"))  # the fifth argument

    def cost(self, bits, parser):
        board, before = self.board, self.board.tally.total
        board.cpu.mem_write(BITS, np.packbits(bits, bitorder="little").tobytes())
        if parser == "words":
            board.call(self.at["cx_lz_begin"], PARSER, BITS, N, 1)
            board.call(self.at["cx_lz_parse"], lib.CX_PATH_PLAIN, PARSER, 2**31)
        elif board.call(self.at["cx_runs_begin"], PARSER, BITS, N, SPACE):
            board.call(self.at["cx_runs_parse"], PARSER, 2**31)
        return board.tally.total - before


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
        parse = Parse(Image("nrf51", N, Path(folder)))
        for parser in ("runs", "words"):
            starts = [*hard_bits(), *flawed_patterns(random)]
            most, best = max(((parse.cost(b, parser), b) for b in starts), key=lambda pair: pair[0])
            print(parser, "starts at", most, flush=True)
            for _ in range(tries):
                if (cost := parse.cost(bits := changed(best, random), parser)) >= most:
                    most, best = cost, bits
            print(parser, most, np.packbits(best).tobytes().hex(), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
