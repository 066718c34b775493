"""What the virtual device has in place of an ADC."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from cortexity.link._channels import Channel, Counts, Digitised
from cortexity.link._settings import check_range, check_rate
from cortexity.native import lib
from cortexity.simulation._synthetic import DEFAULT_CHANNELS, synthetic_channels, synthetic_counts


@dataclass(frozen=True, kw_only=True)
class Signal:
    """`pieces(rate)` gives counts as channels × samples, or the length of a gap."""

    inputs: tuple[Channel, ...]
    pieces: Callable[[float], Iterator[Counts | int]]
    rates: tuple[float, ...] = ()
    synthetic: bool = False
    finite: bool = False
    notices: tuple[str, ...] = ()


def synthetic_signal(channels: int = DEFAULT_CHANNELS, rate: float | None = None) -> Signal:
    if rate is not None:
        check_rate(rate)
    check_range("the number of channels", channels, 1, lib.CX_MAX_CHANNELS)
    return Signal(
        inputs=synthetic_channels(channels),
        pieces=lambda rate: synthetic_counts(channels, rate),
        rates=() if rate is None else (rate,),
        synthetic=True,
    )


def recorded_signal(signal: Digitised) -> Signal:
    check_rate(signal.rate)
    return Signal(
        inputs=signal.channels,
        pieces=lambda _: (
            end - start if missing else signal.counts[:, start:end]
            for start, end, missing in signal.runs()
        ),
        rates=(signal.rate,),
        synthetic=signal.synthetic,
        finite=True,
        notices=signal.notices,
    )
