"""Makes a live source of floats into the virtual device's ADC."""

import contextlib
import math
import time
from collections.abc import Callable, Collection, Generator, Iterator
from typing import Protocol
from urllib.parse import parse_qsl, unquote

import numpy as np

from cortexity.base._channels import Channel, Choice, Counts, choose
from cortexity.base._checks import check_range
from cortexity.files._kinds import EEG, kind_of
from cortexity.native import lib
from cortexity.simulation._signals import AdcSignal, SignalLostError
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport
from cortexity.sources._kind import ConnectArguments, Kind, scheme
from cortexity.sources.bridges._losses import Arrived, Counter, Floats, LossCounter

STEP_UV = 0.1  # 24 bits then span ±839 mV, which holds any electrode's offset
_REACH_UV = 5000.0
_FINEST_ADC_UV = 0.02


class Bridge(Protocol):
    name: str
    rate: float
    inputs: tuple[Channel, ...]
    counter: Counter | None
    synthetic: bool
    notices: list[str]

    def start(self) -> None: ...

    def read(self) -> tuple[Floats, Floats, Floats | None]:
        """What has come, without waiting: values as inputs × samples, stamps and packet numbers."""

    def stop(self) -> None: ...

    def close(self) -> None: ...


def parse(source: str, known: Collection[str]) -> tuple[str, dict[str, str]]:
    """SCHEME:NAME?key=value&key=value"""
    name, _, query = source.partition(":")[2].partition("?")
    options = {}
    for key, value in parse_qsl(query.replace("+", "%2B"), keep_blank_values=True):
        if key.replace("-", "_") not in known:
            raise ValueError(f"{source} has the option {key!r}, but takes: {', '.join(known)}")
        options[key.replace("-", "_")] = value
    return unquote(name), options


def step_option(options: dict[str, str]) -> float | None:
    if "step" not in options:
        return None
    try:
        step = float(options["step"])
    except ValueError:
        raise ValueError(f"step is {options['step']!r}, but must be a number") from None
    check_range("step", step, 1e-15, 1e6)
    return step


def input_of(label: str, step: float | None, *, bits: int = 24, microvolts: bool = True) -> Channel:
    """The filter's 16 bits get the finest steps that hold the range, or ±5 mV of it.

    With no `step`, the values are the counts of an unknown ADC.
    """
    high = 2 ** (bits - 1) - 1
    reach = min(high, _REACH_UV / (step or _FINEST_ADC_UV))
    shift = math.ceil(math.log2(reach / np.iinfo(np.int16).max))
    return Channel(
        label=label,
        scale=step or 1.0,
        microvolts=microvolts,
        low=-high - 1,
        high=high,
        shift=min(max(shift, lib.CX_MIN_SHIFT), lib.CX_MAX_SHIFT),
        is_eeg=kind_of(label) == EEG,
    )


def check_source_rate(source: str, rate: float) -> None:
    limits = float(lib.CX_MIN_RATE_HZ), lib.CX_MAX_RATE_HZ
    check_range(f"the rate of {source}", rate, *limits, "Hz for the core")


def bridged(usage: str, open_bridge: Callable[[ConnectArguments], Bridge]) -> Kind:
    def open_transport(request: ConnectArguments) -> VirtualTransport:
        with contextlib.ExitStack() as stack:
            bridge = stack.enter_context(contextlib.closing(open_bridge(request)))
            signal = live_signal(bridge, request.inputs, max(request.timeout, request.reconnect))
            stack.pop_all()
        return VirtualTransport(VirtualDevice(signal, math.inf))

    return Kind(
        usage=usage,
        matches=scheme(usage[: usage.index(":") + 1]),
        open=open_transport,
        takes_recordings=False,
        narrows_to=lambda _: True,
    )


def live_signal(source: Bridge, wanted: Choice, patience_s: float) -> AdcSignal:
    """A source that sends nothing for `patience_s` has stalled."""
    notices = list(source.notices)
    if wanted is None and len(source.inputs) > lib.CX_MAX_CHANNELS:
        wanted = lib.CX_MAX_CHANNELS
        notices.append(f"only the first {wanted} of {len(source.inputs)} channels are used")
    rows = choose([channel.label for channel in source.inputs], wanted)
    check_range("the number of channels", len(rows), 1, lib.CX_MAX_CHANNELS)
    inputs = tuple(source.inputs[row] for row in rows)
    scales = np.array([[channel.scale] for channel in inputs])
    return AdcSignal(
        name=source.name,
        inputs=inputs,
        pieces=lambda _: _pieces(source, rows, scales, patience_s),
        rates=(source.rate,),
        synthetic=source.synthetic,
        live=True,
        notices=tuple(notices),
        close=source.close,
    )


def _pieces(
    source: Bridge, rows: list[int], scales: Floats, patience_s: float
) -> Generator[Counts | int, None, None]:
    losses = LossCounter(len(rows), source.rate, source.counter)
    source.start()
    heard_at = time.monotonic()
    try:
        while True:
            values, stamps, numbers = source.read()
            if len(stamps):
                heard_at = time.monotonic()
            elif time.monotonic() - heard_at > patience_s:
                raise SignalLostError(lib.CX_END_STALLED)
            yield from _digitised(losses.add(values[rows], stamps, numbers), scales)
            yield 0  # the device's turn ends here
    except SignalLostError:
        yield from _digitised(losses.flush(), scales)
        raise
    finally:
        source.stop()


def _digitised(block: Arrived, scales: Floats) -> Iterator[Counts | int]:
    """A sample that is not a number in some channel is a gap in all of them."""
    missing = np.asarray(~np.isfinite(block.values).all(axis=0))
    with np.errstate(over="ignore"):
        steps = np.round(np.where(missing, 0.0, block.values) / scales)
    counts = np.clip(steps, lib.CX_MIN_COUNT, lib.CX_MAX_COUNT).astype(np.int32)
    edges = np.flatnonzero((block.lost > 0) | np.diff(missing, prepend=~missing[:1])).tolist()
    for start, end in zip(edges, [*edges[1:], len(missing)], strict=False):
        if gap := int(block.lost[start]) + (end - start if missing[start] else 0):
            yield gap
        if not missing[start]:
            yield counts[:, start:end]
