"""What the virtual device has in place of an ADC."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cortexity.base._channels import Channel, Counts, Digitised, to_values
from cortexity.base._checks import check_range, check_rate
from cortexity.files._recording import Recording
from cortexity.native import lib
from cortexity.simulation._synthetic import (
    CYCLE_S,
    DEFAULT_CHANNELS,
    synthetic_channels,
    synthetic_counts,
)

_LONGEST_RECORDING_S = 3600


class SignalLostError(Exception):
    """A signal's pieces raise it to end the stream with a fault, which is a cx_end."""

    def __init__(self, reason: int) -> None:
        self.reason = reason


@dataclass(frozen=True, kw_only=True)
class AdcSignal:
    """`pieces(rate)` gives counts as channels × samples, or the length of a gap.

    A `live` signal keeps its own pace, and gives 0 when it has nothing yet.
    """

    inputs: tuple[Channel, ...]
    pieces: Callable[[float], Iterator[Counts | int]]
    rates: tuple[float, ...] = ()
    synthetic: bool = False
    finite: bool = False
    live: bool = False
    notices: tuple[str, ...] = ()
    name: str = "virtual device"
    close: Callable[[], None] = lambda: None


def synthetic_signal(channels: int = DEFAULT_CHANNELS, rate: float | None = None) -> AdcSignal:
    if rate is not None:
        check_rate(rate)
    check_range("the number of channels", channels, 1, lib.CX_MAX_CHANNELS)
    return AdcSignal(
        inputs=synthetic_channels(channels),
        pieces=lambda rate: synthetic_counts(channels, rate),
        rates=() if rate is None else (rate,),
        synthetic=True,
    )


def synthetic_recording(channels: int, rate: float, seconds: float) -> Recording:
    inputs = synthetic_signal(channels, rate).inputs
    check_range("the duration", seconds, 1 / rate, _LONGEST_RECORDING_S, "s of synthetic input")
    cycles = itertools.islice(synthetic_counts(channels, rate), int(seconds // CYCLE_S) + 1)
    return Recording(
        data=to_values(np.hstack(list(cycles))[:, : round(seconds * rate)], inputs),
        rate=rate,
        channels=[channel.label for channel in inputs],
        synthetic=True,
        _stored_as=inputs,
    )


def recorded_signal(signal: Digitised) -> AdcSignal:
    check_rate(signal.rate)
    return AdcSignal(
        inputs=signal.channels,
        pieces=lambda _: signal.pieces(),
        rates=(signal.rate,),
        synthetic=signal.synthetic,
        finite=True,
        notices=signal.notices,
    )
