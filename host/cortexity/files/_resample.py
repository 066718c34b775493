"""Brings a fast signal down to a slower rate, a block at a time."""

import dataclasses
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cortexity.base._checks import check_range
from cortexity.base._extras import require
from cortexity.files._source import Block, Piece, Source, block_length

# The filter passes up to 0.4 of the new rate, and is 89 dB down from 0.5 of it.
_CUTOFF = 0.45
_REACH = 30  # new samples, to either side
_KAISER_BETA = 9.0
_MOST_DOWN = 50_000
RESAMPLED = "resampled from"  # its notice begins so


def _taps(up: int, down: int) -> NDArray[np.float64]:
    places = np.arange(-_REACH * down, _REACH * down + 1)
    taps = np.sinc(2 * _CUTOFF * places / down) * np.kaiser(len(places), _KAISER_BETA)
    # Each phase sums to the same, or an electrode's offset would come out as a tone.
    phases = places % up
    return np.asarray(taps / np.bincount(phases, taps)[phases] / up)


def _with_margins(source: Source, step: int, margin: int) -> Iterator[Block]:
    """Each `step` samples with `margin` more on either side, which are NaN beyond the ends."""
    rows, blocks = len(source.channels), source.blocks()
    held = np.full((rows, margin), np.nan)
    for start in range(0, source.samples, step):
        parts, wanted = [held], min(step, source.samples - start) + 2 * margin
        count = held.shape[1]
        while count < wanted:
            block = next(blocks, None)
            parts.append(np.full((rows, wanted - count), np.nan) if block is None else block)
            count += parts[-1].shape[1]
        held = np.concatenate(parts, axis=1)
        yield held[:, :wanted]
        held = held[:, step:]


def _bridged(values: NDArray[np.float64]) -> NDArray[np.float64]:
    present = np.flatnonzero(np.isfinite(values))
    if len(present) in (0, len(values)):
        return values
    return np.interp(np.arange(len(values)), present, values[present])


def resampled(source: Source, rate: float, always_filter: bool = False) -> Source:
    """The first sample keeps its time. What was missing, clipped or flat still is.

    With `always_filter`, a signal that already has the rate loses the same band as faster ones do.
    """
    least = source.rate / _MOST_DOWN
    if rate > source.rate:
        raise ValueError(f"is at {source.rate:g} Hz, and --resample cannot raise that to {rate:g}")
    check_range("the rate to resample to", rate, least, source.rate, "Hz")
    up, down = Fraction(rate / source.rate).limit_denominator(_MOST_DOWN).as_integer_ratio()
    if up == down and not always_filter:
        return source
    require("scipy")
    from scipy.signal import resample_poly

    if abs(source.rate * up / down / rate - 1) > 1e-7:
        rate = source.rate * up / down
    taps, turns = _taps(up, down), -(-_REACH // up)  # a turn is `down` samples in and `up` out
    step = down * max(block_length(len(source.channels)) // down, 8 * turns)
    margin = down * turns

    def filtered(values: NDArray[np.float64]) -> NDArray[np.float64]:
        if up == down:  # where scipy would not filter
            return np.convolve(values, taps, "same")
        return np.asarray(resample_poly(values, up, down, window=taps))

    def slowed(values: NDArray[np.float64], row: int) -> NDArray[np.float64]:
        own = values[margin:-margin]
        firsts = np.arange(-(-len(own) * up // down)) * down // up
        slow = filtered(_bridged(values))[up * turns :][: len(firsts)]
        slow = np.where(np.isclose(slow, own[firsts], rtol=1e-12, atol=0), own[firsts], slow)
        lowest, highest = np.minimum.reduceat(own, firsts), np.maximum.reduceat(own, firsts)
        if rails := source.limits[row]:
            slack = (source.steps[row] or 0) / 2
            slow = np.where(lowest <= rails[0] + slack, lowest, slow)
            slow = np.where(highest >= rails[1] - slack, highest, slow)
        return np.where(np.isfinite(lowest + highest), slow, np.nan)

    def pieces() -> Iterator[Piece]:
        for number, block in enumerate(_with_margins(source, step, margin)):
            if not np.isnan(block).all():
                slow = [slowed(values, row) for row, values in enumerate(block)]
                yield number * step * up // down, np.array(slow)

    notice = f"{RESAMPLED} {source.rate:g} to {rate:.10g} Hz; all below {0.4 * rate:g} Hz is kept"
    return dataclasses.replace(
        source,
        rate=float(rate),
        samples=-(-source.samples * up // down),
        pieces=pieces,
        measured_rate=source.measured_rate and source.measured_rate * up / down,
        notices=[*source.notices, notice],
    )
