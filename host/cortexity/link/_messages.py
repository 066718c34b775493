"""The payloads of commands and replies. docs/protocol.md describes every field."""

import dataclasses
import struct
from dataclasses import dataclass
from typing import NamedTuple, Self

from cortexity.base._channels import Channel
from cortexity.native import PATH_NAMES, THRESHOLDS, TIES, ffi, lib
from cortexity.reference._seizures import Limits

MAX_U16 = 2**16 - 1
REPLY = struct.Struct("<HBB")
LIMIT = struct.Struct("<I")
_IDENTITY = struct.Struct(
    f"<H{lib.CX_MAX_TEXT}s{lib.CX_SERIAL_SIZE}s4B3H3I{lib.CX_MAX_ADC_RATES}II"
)
_INPUT = struct.Struct(f"<{lib.CX_MAX_TEXT}sqbqbiib?")
_CONFIG = struct.Struct("<HBBQQ4IHII4B3H4B2i2HB")
_ENTRY = struct.Struct("<BbiiH")
_EXTRAS = struct.Struct("<B3HBi6i2i5HB")
_QUIET = struct.Struct("<H")
_DESCRIPTION = struct.Struct("<BQH11i")


def _text(field: bytes) -> str:
    return field.rstrip(b"\0").decode(errors="ignore")


@dataclass(frozen=True, kw_only=True)
class Identity:
    """Who a device is, and its limits. An empty `rates` means any, and a `baud` of 0 no UART."""

    name: str
    serial: str
    core_version: int
    kernels: str
    synthetic: bool
    finite: bool
    virtual: bool
    input_count: int
    max_channels: int
    max_window: int
    max_payload: int
    queue_rows: int
    receive_window: int
    memory: int
    measures: int
    rates: tuple[float, ...]
    has_trigger: bool
    has_test_signals: bool
    baud: int


def unpack_identity(body: bytes) -> Identity:
    version, name, serial, flags, path, inputs, channels, *rest = _IDENTITY.unpack_from(body)
    window, payload, queue_rows, receive_window, memory, measures, *rates, baud = rest
    return Identity(
        name=_text(name),
        serial=serial.hex(),
        core_version=version,
        kernels=PATH_NAMES.get(path, f"path {path}"),
        synthetic=bool(flags & lib.CX_BOARD_SYNTHETIC),
        finite=bool(flags & lib.CX_BOARD_FINITE),
        virtual=bool(flags & lib.CX_BOARD_VIRTUAL),
        has_trigger=bool(flags & lib.CX_BOARD_TRIGGER),
        has_test_signals=bool(flags & lib.CX_BOARD_SIGNALS),
        input_count=inputs,
        max_channels=channels,
        max_window=window,
        max_payload=payload,
        queue_rows=queue_rows,
        receive_window=receive_window,
        memory=memory,
        measures=measures,
        baud=baud,
        rates=tuple(rate / lib.CX_MICROHERTZ for rate in rates if rate),
    )


def unpack_input(body: bytes) -> Channel:
    label, *decimals, low, high, shift, microvolts = _INPUT.unpack_from(body)
    return Channel(
        label=_text(label),
        scale=float(f"{decimals[0]}e{decimals[1]}"),
        offset=float(f"{decimals[2]}e{decimals[3]}"),
        microvolts=microvolts,
        low=low,
        high=high,
        shift=shift,
    )


class ChannelConfig(NamedTuple):
    input: int
    shift: int
    low: int
    high: int
    artefact: int


class Extras(NamedTuple):
    """The end of START's payload, for the further measures and the seizure detector."""

    order: int
    delay: int
    clip_most: int
    shortest: int
    block: int
    pull: int
    weights: tuple[int, ...]
    detector: Limits
    quiet: tuple[int, ...]

    def pack(self) -> bytes:
        head = _EXTRAS.pack(*self[:6], *self.weights, *self.detector)
        return head + b"".join(map(_QUIET.pack, self.quiet))

    @classmethod
    def unpack(cls, payload: bytes, channels: int) -> Self:
        order, delay, clip_most, shortest, block, pull, *rest = _EXTRAS.unpack_from(payload)
        weights, detector = tuple(rest[: lib.CX_DEPTH_TERMS]), Limits(*rest[lib.CX_DEPTH_TERMS :])
        quiet = struct.unpack_from(f"<{channels}H", payload, _EXTRAS.size)
        return cls(order, delay, clip_most, shortest, block, pull, weights, detector, quiet)


@dataclass(frozen=True, kw_only=True)
class Config:
    """The payload of START, in the order and the units of the wire."""

    stream: int
    source: int
    send: int
    first_index: int
    length: int
    rate: int
    highpass: int
    lowpass: int
    notch: int
    window: int
    hop: int
    measures: int
    threshold: int
    ties: int
    kmin: int
    kmax: int
    settle: int
    flat_run: int
    block: int
    signal: int = lib.CX_SIGNAL_ELECTRODES
    rule_measure: int = lib.CX_NO_RULE
    rule_channel: int = 0
    rule_above: int = 0
    rule_on: int = 0
    rule_off: int = 0
    rule_hold: int = 0
    rule_refractory: int = 0
    channels: tuple[ChannelConfig, ...]
    extras: Extras | None = None

    @property
    def rate_hz(self) -> float:
        return float(self.rate / lib.CX_MICROHERTZ)

    @property
    def sends_samples(self) -> bool:
        return bool(self.send & lib.CX_SEND_SAMPLES)

    @property
    def sends_windows(self) -> bool:
        return bool(self.send & lib.CX_SEND_WINDOWS)

    def pack(self) -> bytes:
        *head, entries, _ = dataclasses.astuple(self)
        basic = _CONFIG.pack(*head, len(entries)) + b"".join(_ENTRY.pack(*e) for e in entries)
        return basic + (self.extras.pack() if self.extras else b"")

    @classmethod
    def unpack(cls, payload: bytes) -> Self:
        *head, count = _CONFIG.unpack_from(payload)
        entries = tuple(
            ChannelConfig(*_ENTRY.unpack_from(payload, _CONFIG.size + i * _ENTRY.size))
            for i in range(count)
        )
        names = [field.name for field in dataclasses.fields(cls)]
        rest = payload[_CONFIG.size + count * _ENTRY.size :]
        has_extras = len(rest) >= _EXTRAS.size + count * _QUIET.size
        extras = Extras.unpack(rest, count) if has_extras else None
        config = cls(**dict(zip(names[:-2], head, strict=True)), channels=entries, extras=extras)
        if not config._is_possible():
            raise struct.error("no device runs a stream with these settings")
        return config

    def _is_possible(self) -> bool:
        corners = ffi.new(
            "cx_filter_corners *", [self.rate, self.highpass, self.lowpass, self.notch]
        )
        has_higuchi = self.measures >> lib.CX_MEASURE_HIGUCHI & 1
        return (
            lib.cx_filter_design(corners, ffi.new("cx_filter_coefficients *")) == lib.CX_OK
            and not (has_higuchi and lib.cx_higuchi_check(self.window, self.kmin, self.kmax))
            and min(self.window - 1, self.hop, len(self.channels)) >= 1
            and self.threshold in THRESHOLDS.values()
            and self.ties in TIES.values()
            and all(lib.CX_MIN_SHIFT <= entry.shift <= lib.CX_MAX_SHIFT for entry in self.channels)
            and self._extras_are_possible()
        )

    def _extras_are_possible(self) -> bool:
        fields = {"window": self.window, "measures": self.measures, "corners": {"rate": self.rate}}
        fields |= {"channels": len(self.channels), "has_extras": self.extras is not None}
        return bool(lib.cx_config_check_extras(ffi.new("cx_config *", fields), self.pack()) == 0)


@dataclass(frozen=True)
class Description:
    """The reply to START and DESCRIBE. `index` is that of the next sample that the device sends."""

    ended: int
    index: int
    first_sequence: int
    coefficients: tuple[int, ...]
    config: Config

    def pack(self) -> bytes:
        head = _DESCRIPTION.pack(self.ended, self.index, self.first_sequence, *self.coefficients)
        return head + self.config.pack()

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        ended, index, first, *coefficients = _DESCRIPTION.unpack_from(body)
        config = Config.unpack(body[_DESCRIPTION.size :])
        return cls(ended, index, first, tuple(coefficients), config)
