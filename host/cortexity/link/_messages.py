"""The payloads of commands and replies. docs/protocol.md describes every field."""

import dataclasses
import functools
import operator
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

from cortexity.base._channels import Channel
from cortexity.native import PATH_NAMES, ffi, lib
from cortexity.reference._rules import RuleLimits
from cortexity.reference._seizures import Limits

MAX_U16 = 2**16 - 1
REPLY = struct.Struct("<HBB")
LIMIT = struct.Struct("<I")
_IDENTITY = struct.Struct(
    f"<H{lib.CX_MAX_TEXT}s{lib.CX_SERIAL_SIZE}s4B3H3I{lib.CX_MAX_ADC_RATES}II"
)
_IDENTITY_END = struct.Struct("<IH")
_INPUT = struct.Struct(f"<{lib.CX_MAX_TEXT}sqbqbiib?")
_CONFIG = struct.Struct("<HBBQQ4IHII4B3H4B2i2HB")
_ENTRY = struct.Struct("<BbiiH")
_OPTIONS = struct.Struct("<B3HBi6i2i5HB")
_QUIET = struct.Struct("<H")
_TAG = struct.Struct("<BH")
_GRID = struct.Struct("<HIIH")
_RULE = struct.Struct("<3B2i4H")
SPOTS = struct.Struct("<II")
STATES = struct.Struct("<I")
_DESCRIPTION = struct.Struct("<BQH11i")


def _text(field: bytes) -> str:
    return field.rstrip(b"\0").decode(errors="ignore")


@dataclass(frozen=True, kw_only=True)
class Identity:
    """Who a device is, and its limits.

    Attributes
    ----------
    name, serial : str
    core_version : int
    kernels : str
        Which build of the kernels it runs, such as "avx2".
    synthetic, finite, virtual : bool
        Whether its ADC's signal is made up, whether that has an end, and whether the device runs
        on this computer.
    input_count, max_channels : int
        How many inputs its ADC has, and how many channels a stream can have.
    max_window, queue_rows : int
        The longest window, and how much can wait to be measured, in samples a channel.
    max_payload, receive_window, memory, start_room : int
        In bytes. docs/protocol.md explains them.
    measures, tags : int
        A bit for each measure, and each further kind of setting, that it was built with.
    rates : tuple of float
        Those of its ADC, in Hz. Empty means any.
    has_trigger, has_test_signals : bool
    baud : int
        Of its UART, or 0 if it has none.
    """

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
    tags: int = 0
    start_room: int = 0

    @property
    def _longest_start(self) -> int:
        return self.max_payload + self.start_room

    def _takes(self, tag: int) -> bool:
        """Whether START may have a block with this tag."""
        return bool(
            (self.tags << lib.CX_FIRST_TAG | (self.measures if self.tags else 0)) >> tag & 1
        )


def unpack_identity(body: bytes) -> Identity:
    version, name, serial, flags, path, inputs, channels, *rest = _IDENTITY.unpack_from(body)
    window, payload, queue_rows, receive_window, memory, measures, *rates, baud = rest
    end = body[_IDENTITY.size :].ljust(_IDENTITY_END.size, b"\0")  # which the first release lacks
    tags, start_room = _IDENTITY_END.unpack_from(end)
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
        tags=tags,
        start_room=start_room,
        rates=tuple(rate / lib.CX_MICROHERTZ for rate in rates if rate),
    )


def unpack_chip_ids(body: bytes) -> tuple[int, ...]:
    """From the reply to INPUT. The first release's firmware gives none."""
    return tuple(body[_INPUT.size :][:2])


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


class Options(NamedTuple):
    """What follows the channels in START, for the further measures and the seizure detector."""

    order: int
    delay: int
    clip_most: int
    shortest: int
    quiet_block: int
    pull: int
    weights: tuple[int, ...]
    detector: Limits
    quiet: tuple[int, ...]

    def pack(self) -> bytes:
        head = _OPTIONS.pack(*self[:6], *self.weights, *self.detector)
        return head + b"".join(map(_QUIET.pack, self.quiet))

    @classmethod
    def unpack(cls, payload: bytes, channels: int) -> Self:
        order, delay, clip_most, shortest, block, pull, *rest = _OPTIONS.unpack_from(payload)
        weights, detector = tuple(rest[: lib.CX_DEPTH_TERMS]), Limits(*rest[lib.CX_DEPTH_TERMS :])
        quiet = struct.unpack_from(f"<{channels}H", payload, _OPTIONS.size)
        return cls(order, delay, clip_most, shortest, block, pull, weights, detector, quiet)


NO_DETECTOR = Limits(*[0] * len(Limits._fields))


def _no_options(channels: int) -> Options:
    return Options(0, 0, 0, 0, 0, 0, (0,) * lib.CX_DEPTH_TERMS, NO_DETECTOR, (0,) * channels)


class GridConfig(NamedTuple):
    """Windows of one length at one hop, and the mask of what is measured on them."""

    window: int
    hop: int
    measures: int
    clip_most: int

    def windows(self, origin: int, index: int) -> int:
        """Of the windows that are full before `index`, in a stream that began at `origin`."""
        return max((index - origin - self.window) // self.hop + 1, 0)

    def next_start(self, origin: int, index: int) -> int:
        return origin + self.hop * self.windows(origin, index)


def _unpack_blocks(data: bytes) -> tuple[tuple[int, bytes], ...]:
    blocks = []
    while len(data) >= _TAG.size:
        (tag, size), data = _TAG.unpack_from(data), data[_TAG.size :]
        blocks.append((tag, data[:size]))
        data = data[size:]
    return tuple(blocks)


# The most that any device takes.
_ANY_BOARD = {
    "max_channels": lib.CX_MAX_CHANNELS,
    "input_count": 255,
    "queue_rows": MAX_U16,
    "max_payload": lib.CX_MAX_PAYLOAD,
    "flags": lib.CX_BOARD_SIGNALS,
}
_RULE_FIELDS = [f"rule_{name}" for name in RuleLimits._fields[:-2]]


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
    options: Options | None = None
    blocks: tuple[tuple[int, bytes], ...] = ()  # by tag; they need the options before them

    @property
    def rate_hz(self) -> float:
        return float(self.rate / lib.CX_MICROHERTZ)

    @property
    def sends_samples(self) -> bool:
        return bool(self.send & lib.CX_SEND_SAMPLES)

    @property
    def sends_windows(self) -> bool:
        return bool(self.send & lib.CX_SEND_WINDOWS)

    def tagged(self, tag: int) -> bytes:
        return next((data for own, data in self.blocks if own == tag), b"")

    def with_block(self, tag: int, data: bytes) -> Self:
        """An empty one is left out."""
        blocks = sorted((dict(self.blocks) | {tag: data}).items())
        options = self.options or (_no_options(len(self.channels)) if data else None)
        return dataclasses.replace(self, options=options, blocks=tuple(b for b in blocks if b[1]))

    @cached_property
    def grids(self) -> list[GridConfig]:
        clip_most = self.options.clip_most if self.options else 0
        further = map(GridConfig._make, _GRID.iter_unpack(self.tagged(lib.CX_TAG_GRIDS)))
        return [GridConfig(self.window, self.hop, self.measures, clip_most), *further]

    def with_further_grids(self, grids: Sequence[GridConfig]) -> Self:
        return self.with_block(lib.CX_TAG_GRIDS, b"".join(_GRID.pack(*grid) for grid in grids))

    def grid_of(self, bit: int) -> int:
        """The number of the grid that has a measure. The seizure alarm is on the first."""
        return next((n for n, grid in enumerate(self.grids) if grid.measures >> bit & 1), 0)

    def grid_with(self, bit: int) -> GridConfig:
        return self.grids[self.grid_of(bit)]

    @property
    def all_measures(self) -> int:
        return functools.reduce(operator.or_, (grid.measures for grid in self.grids))

    @cached_property
    def rules(self) -> list[RuleLimits]:
        if block := self.tagged(lib.CX_TAG_RULES):
            return list(map(RuleLimits._make, _RULE.iter_unpack(block)))
        own = RuleLimits(*(getattr(self, name) for name in _RULE_FIELDS))
        return [] if own.measure == lib.CX_NO_RULE else [own]

    def with_rules(self, rules: Sequence[RuleLimits]) -> Self:
        """One plain rule goes in the head, which every device reads. Any more take a block.

        So does one beside further grids, as the head must make sense without the blocks.
        """
        is_plain = len(rules) == len(self.grids) == 1 and not (rules[0].rest or rules[0].longest)
        in_head = rules[0] if is_plain else RuleLimits(lib.CX_NO_RULE, *[0] * 6)
        fields: dict[str, Any] = dict(zip(_RULE_FIELDS, in_head, strict=False))
        block = b"" if is_plain else b"".join(_RULE.pack(*rule) for rule in rules)
        return dataclasses.replace(self, **fields).with_block(lib.CX_TAG_RULES, block)

    @property
    def spot_period(self) -> int:
        """Samples from one spot check to the next, or 0 if there are none."""
        block = self.tagged(lib.CX_TAG_SPOTS)
        return int(SPOTS.unpack_from(block)[0]) if len(block) >= SPOTS.size else 0

    def pack(self) -> bytes:
        *head, entries, _, _ = dataclasses.astuple(self)
        parts = [_CONFIG.pack(*head, len(entries)), *(_ENTRY.pack(*entry) for entry in entries)]
        if self.options:
            parts.append(self.options.pack())
        parts += [_TAG.pack(tag, len(data)) + data for tag, data in self.blocks]
        return b"".join(parts)

    @classmethod
    def unpack(cls, payload: bytes) -> Self:
        board, read = ffi.new("cx_board *", _ANY_BOARD), ffi.new("cx_config *")
        if lib.cx_config_read(read, board, payload, len(payload)).status != lib.CX_OK:
            raise struct.error("no device runs a stream with these settings")
        *head, count = _CONFIG.unpack_from(payload)
        entries = tuple(
            ChannelConfig(*_ENTRY.unpack_from(payload, _CONFIG.size + i * _ENTRY.size))
            for i in range(count)
        )
        return cls(
            **dict(zip((field.name for field in dataclasses.fields(cls)), head, strict=False)),
            channels=entries,
            options=Options.unpack(payload[read.options :], count) if read.options else None,
            blocks=_unpack_blocks(payload[lib.cx_config_untagged(read) : read.size]),
        )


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
