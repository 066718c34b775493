"""Suppression that noise, drift or a heartbeat would hide, in whole numbers as on a device."""

from collections.abc import Iterator

import numpy as np

from cortexity.reference._resample import Integers, nearest

_FINE = 16
_LOUD_COST = 3
_BURST_TURNS = 16
_LIVELY_PERCENT, _LIVELY_AMONG_BURSTS_PERCENT = 22, 40


def _sums(x: Integers, length: int) -> Integers:
    return np.asarray(x[: len(x) // length * length].reshape(-1, length).sum(axis=1))


def _moves(sums: Integers) -> Integers:
    """From one 40 ms to the next. The first ends with the fourth sum."""
    return sums[3:] + sums[2:-1] - sums[1:-2] - sums[:-3]


def has_bursts(x: Integers, limit: int, block: int) -> bool:
    length = max(block // 2, 1)
    moves = _moves(_sums(x, length))
    signs = np.sign(moves[np.abs(moves) > 3 * limit * 2 * length])
    return bool(np.count_nonzero(np.diff(signs, prepend=0)) >= _BURST_TURNS)


def _quiet(sums: Integers, baseline: int, limit: int, slew: int) -> list[bool]:
    """Whether each lies near a baseline that follows only slow drift."""
    marks = []
    for value in sums.tolist():
        error = _FINE * value - baseline
        baseline += min(max(3 * error >> 4, -slew), slew)
        marks.append(5 * abs(error) <= 4 * limit)
    return marks


def _stretches(quiet: list[bool], needed: int) -> Iterator[tuple[int, int]]:
    """Those in which quiet outweighs the rest by `needed`."""
    start = end = score = best = 0
    for after, is_quiet in enumerate(quiet, 1):
        score += 1 if is_quiet else -_LOUD_COST
        if score > best:
            best, end = score, after
        if score <= 0 or best - score > needed or after == len(quiet):
            if best >= needed:
                yield start, end
            start, score, best = after, 0, 0


def lulls(
    x: Integers, limit: int, shortest: int, block: int, floor_percent: int, among_bursts: bool
) -> int | None:
    """How many samples lie in lulls, or None if a long one is silent."""
    length = max(block // 2, 1)
    sums, needed, fine_limit = _sums(x, length), nearest(shortest, length), _FINE * length * limit
    baseline = nearest(int(x[:shortest].sum()) * _FINE * length, len(x[:shortest]))
    quiet = _quiet(sums, baseline, fine_limit, nearest(3 * fine_limit, needed))
    lively = _LIVELY_AMONG_BURSTS_PERCENT if among_bursts else _LIVELY_PERCENT
    samples = 0
    for start, end in _stretches(quiet, needed):
        marks = np.array(quiet[start:end])
        all_four = marks[3:] & marks[2:-1] & marks[1:-2] & marks[:-3]
        moves = np.abs(_moves(sums[start:end]))[all_four]
        moved, whole = 100 * int(moves.sum()), len(moves) * 2 * length * limit
        if floor_percent * whole <= moved <= lively * whole:
            samples += (end - start) * length
        elif moved < floor_percent * whole and end - start >= 2 * needed:
            return None
    return samples
