"""Tells an amplifier's range, at whose ends a signal clips, from one fitted to the data."""

import dataclasses

import numpy as np

from cortexity.base._channels import Channel
from cortexity.files.edf._file import EdfFile, EdfSignal


def _is_an_amplifiers(signal: EdfSignal) -> bool:
    """Such as ±3200, -200 to 199.99, or 0 to 5. A signal's own extremes are not so even."""
    (bottom, top), (low, high) = signal.physical, signal.digital
    reach, step = max(abs(bottom), abs(top)), abs(top - bottom) / max(abs(high - low), 1)
    is_even = abs(top + bottom) <= max(1.5 * step, 1e-5 * reach) or 0 in (bottom, top)
    return is_even and (float(f"{reach:.4g}") == reach or np.log2(reach) % 1 == 0)


def with_true_rails(file: EdfFile, signals: list[EdfSignal], forms: list[Channel]) -> list[Channel]:
    """Moves out each end of a doubtful range that the signal touches but never stays at."""
    rows = [row for row, signal in enumerate(signals) if not _is_an_amplifiers(signal)]
    if not rows:
        return forms
    ends = np.array([[forms[row].low, forms[row].high] for row in rows]).T
    inward = ends * [[1], [-1]]
    touched, held = np.zeros((2, 2, len(rows)), np.bool_)
    before = np.zeros((2, len(rows), 2), np.bool_)
    for counts in file.counts([signals[row] for row in rows]):
        reached = np.array([counts.min(axis=1), -counts.max(axis=1)]) <= inward
        touched |= reached
        last = np.zeros_like(before)
        for end, row in zip(*reached.nonzero(), strict=True):
            beyond = counts[row] >= ends[end, row] if end else counts[row] <= ends[end, row]
            at_end = np.concatenate([before[end, row], beyond])
            held[end, row] |= (at_end[2:] & at_end[1:-1] & at_end[:-2]).any()
            last[end, row] = at_end[-2:]
        before = last
    forms = list(forms)
    for row, (lower, higher) in zip(rows, (touched & ~held).T.tolist(), strict=True):
        form = forms[row]
        forms[row] = dataclasses.replace(form, low=form.low - lower, high=form.high + higher)
    return forms
