"""lsl:NAME as a source."""

import time
from typing import Any, NamedTuple

import numpy as np

from cortexity.base._channels import Channel
from cortexity.files._units import microvolts_per
from cortexity.link._errors import LinkError
from cortexity.native import lib
from cortexity.simulation._signals import SignalLostError
from cortexity.sources.bridges._libraries import load_pylsl
from cortexity.sources.bridges._losses import Counter, Floats
from cortexity.sources.bridges._signal import (
    STEP_UV,
    bridged,
    check_source_rate,
    input_of,
    parse,
    step_option,
)

_PROPERTIES = ("type", "source_id", "hostname")
_LOOK_S = 1.0  # long enough for every stream to answer, so that a namesake is noticed
_ROWS_A_READ = 1024
# As XDF spells them, and as the powers of ten that MNE-LSL writes.
_SYMBOLS = {"volts": "V", "millivolts": "mV", "nanovolts": "nV", "0": "V", "-3": "mV", "-6": "uV"}


class _Column(NamedTuple):
    label: str
    unit: str
    kind: str


def _microvolts_per(unit: str) -> float | None:
    word = unit.strip().casefold()
    if word.endswith("volt"):
        word += "s"
    return microvolts_per(_SYMBOLS.get(word, word))


def _find(pylsl: Any, source: str, wanted: dict[str, str], timeout: float) -> Any:
    deadline = time.monotonic() + timeout
    while True:
        seen = pylsl.resolve_streams(_LOOK_S)
        named = [s for s in seen if all(getattr(s, key)() == wanted[key] for key in wanted)]
        signals = [s for s in named if s.nominal_srate() and s.channel_format() != pylsl.cf_string]
        if len(signals) == 1:
            return signals[0]
        if signals:
            choices = (f"source_id={s.source_id()}&hostname={s.hostname()}" for s in signals)
            raise ValueError(
                f"{len(signals)} streams fit {source}; add ?{' or ?'.join(sorted(choices))}"
            )
        if named:
            raise ValueError(f"{source} is no signal: it carries text, or has no regular rate")
        if time.monotonic() > deadline:
            names = ", ".join(sorted({repr(s.name()) for s in seen}))
            remedy = f"choose from {names}" if seen else "start it, and check the firewall"
            raise LinkError(f"found no stream {source} in {timeout:g} s; {remedy}")


def _columns(info: Any) -> list[_Column]:
    columns, entry = [], info.desc().child("channels").child("channel")
    for number in range(1, info.channel_count() + 1):
        label, unit, kind = map(entry.child_value, ("label", "unit", "type"))
        columns.append(_Column(label or f"CH{number}", unit, kind))
        entry = entry.next_sibling("channel")
    return columns


class LslSource:
    counter: Counter | None = None

    def __init__(self, source: str, timeout: float) -> None:
        name, options = parse(source, [*_PROPERTIES, "unit", "step"])
        wanted = {key: options[key] for key in _PROPERTIES if key in options}
        wanted |= {"name": name} if name else {}
        if not wanted:
            raise ValueError(f"{source} names no stream; write lsl:NAME, or lsl:?type=EEG")
        if "unit" in options and _microvolts_per(options["unit"]) is None:
            raise ValueError(f"the unit is {options['unit']!r}, but must be V, mV, uV or nV")
        step = step_option(options)
        self._source, self._timeout = source, timeout
        self._lsl = load_pylsl()
        self._info = _find(self._lsl, source, wanted, timeout)
        self._inlet: Any = None
        self.name = f"LSL {self._info.name()}"
        self.rate = float(self._info.nominal_srate())
        check_source_rate(source, self.rate)
        try:
            described = self._lsl.StreamInlet(self._info).info(timeout)
        except RuntimeError as error:
            raise self._unreachable() from error
        self.synthetic = described.desc().child("acquisition").child_value("synthetic") == "true"
        self._describe(_columns(described), options.get("unit"), step)

    def _describe(self, columns: list[_Column], unit: str | None, step: float | None) -> None:
        eeg = [row for row, column in enumerate(columns) if column.kind.casefold() == "eeg"]
        self._rows = eeg or list(range(len(columns)))
        factors = [_microvolts_per(unit or columns[row].unit) for row in self._rows]
        self._factors = np.array([[factor or 1.0] for factor in factors])
        form = self._info.channel_format()
        is_whole = form not in (self._lsl.cf_float32, self._lsl.cf_double64)
        bits = {self._lsl.cf_int8: 8, self._lsl.cf_int16: 16}.get(form, 24)

        def channel(label: str, factor: float | None) -> Channel:
            if is_whole and not step:
                return input_of(label, factor, bits=bits, microvolts=bool(factor))
            return input_of(label, step or STEP_UV, microvolts=bool(factor))

        labels = [columns[row].label for row in self._rows]
        self.inputs = tuple(map(channel, labels, factors))
        self.notices = []
        if left_out := len(columns) - len(self._rows):
            self.notices.append(
                f"{left_out} of {len(columns)} channels are not EEG, and are left out"
            )
        if None in factors:
            self.notices.append("the stream states no known unit; if it is volts, add ?unit=V")
        if step or not is_whole:
            in_uv = " µV" if all(factors) else ""
            self.notices.append(f"samples are rounded to steps of {step or STEP_UV:g}{in_uv}")

    def _unreachable(self) -> LinkError:
        return LinkError(f"found {self._source}, but cannot connect to it; check the firewall")

    def start(self) -> None:
        """A new inlet, so that nothing is left over from an earlier stream."""
        self._inlet = self._lsl.StreamInlet(self._info)
        try:
            self._inlet.open_stream(self._timeout)
        except RuntimeError as error:
            raise self._unreachable() from error

    def read(self) -> tuple[Floats, Floats, None]:
        try:
            rows, stamps = self._inlet.pull_chunk(0.0, _ROWS_A_READ)
        except RuntimeError as error:
            raise SignalLostError(lib.CX_END_GONE) from error
        table = np.array(rows, np.float64).reshape(len(stamps), self._inlet.channel_count)
        return table.T[self._rows] * self._factors, np.array(stamps, np.float64), None

    def stop(self) -> None:
        self._inlet = None

    def close(self) -> None:
        self.stop()


LSL = bridged("lsl:NAME", lambda request: LslSource(request.source, request.timeout))
