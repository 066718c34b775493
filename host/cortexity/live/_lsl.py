"""Publishes a stream on the Lab Streaming Layer."""

import math
import time
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cortexity._version import VERSION
from cortexity.base._channels import Channel
from cortexity.base._events import Event, Gap, Marker, Samples, Window
from cortexity.link._device import Device
from cortexity.live._held import Held
from cortexity.live._words import happening
from cortexity.measures._descriptors import VALUES
from cortexity.sources.bridges._libraries import load_pylsl

DEFAULT_NAME = "Cortexity"
_FLAGS = "flags"
_LONGEST_FILL_S = 10.0
_LINGER_S = 0.5


def check_outlet(name: str) -> None:
    """Refuses what LslOutlet would, before a device is opened."""
    # LSL puts names into its queries between apostrophes.
    if not name or "'" in name or not name.isprintable():
        raise ValueError(f"the LSL name is {name!r}, but must be printable, with no apostrophe")
    load_pylsl()


class LslOutlet:
    """Publishes a device's stream on the Lab Streaming Layer (LSL).

    Time stamps follow `Device.time_of`, and so the ADC's own clock.

    Parameters
    ----------
    device : Device
        One whose stream has been started.
    name : str
        The LSL streams are NAME, NAME-measures and NAME-markers.
    """

    def __init__(self, device: Device, name: str = DEFAULT_NAME) -> None:
        check_outlet(name)
        self._lsl = load_pylsl()
        self._device = device
        self._stream = stream = device.stream
        self._anchor = stream._description.index, time.monotonic()
        self._latest: dict[str, float] = {}
        self._outlets: dict[str, Any] = {}
        self._row: list[Window] = []
        self._held = Held(stream)
        self._columns = [m for m in stream.measures if m != "checksum"]
        self._columns.append(_FLAGS)
        if stream._config.sends_samples:
            inputs = [
                {"label": channel.label, "type": "EEG", "unit": _unit(channel, 1)}
                for channel in stream.channels
            ]
            self._open(name, "EEG", stream.rate, inputs)
        if stream._config.sends_windows:
            columns = [_column(c, measure) for c in stream.channels for measure in self._columns]
            self._open(f"{name}-measures", "Measures", stream.rate / stream.hop, columns)
        self._open(f"{name}-markers", "Markers", 0.0, [{"label": "text", "type": "Marker"}])

    def publish(self, events: Iterable[Event]) -> None:
        """Sends events on.

        Parameters
        ----------
        events : iterable
            The device itself, for all of its stream, or a list of events from a loop of your own.
        """
        if not self._outlets:
            raise ValueError("the outlet is closed")
        if self._device.stream is not self._stream:
            raise ValueError("the device has started another stream; make a new outlet for it")
        for event in self._held.first_grid(events):
            if isinstance(event, Samples):
                self._push("EEG", event.index, event.data.T)
            elif isinstance(event, Window):
                self._gather(event)
            else:
                if isinstance(event, Gap):
                    self._fill(event)
                text = (
                    event.text if isinstance(event, Marker) else happening(event, self._stream.rate)
                )
                self._outlets["Markers"].push_sample([text], self._time_of(event.index))

    def close(self) -> None:
        """Ends the LSL streams."""
        self._push_row()
        # liblsl drops what it has not yet sent, and cannot be asked whether it has.
        if any(outlet.have_consumers() for outlet in self._outlets.values()):
            time.sleep(_LINGER_S)
        self._outlets.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, name: str, kind: str, rate: float, channels: list[dict[str, str]]) -> None:
        stream = self._stream
        source_id = f"cortexity {stream.identity.serial} {name}"
        form = "string" if kind == "Markers" else "double64"
        info = self._lsl.StreamInfo(name, kind, len(channels), rate, form, source_id)
        listed = info.desc().append_child("channels")
        for channel in channels:
            _describe(listed.append_child("channel"), channel)
        acquisition = {
            "model": stream.identity.name,
            "serial_number": stream.identity.serial,
            "software": f"cortexity {VERSION}",
            "synthetic": str(stream.synthetic).lower(),
        }
        _describe(info.desc().append_child("acquisition"), acquisition)
        if kind == "Measures":
            window = {"samples": str(stream.window), "hop": str(stream.hop), "stamp": "last sample"}
            _describe(info.desc().append_child("window"), window)
        try:
            self._outlets[kind] = self._lsl.StreamOutlet(info)
        except RuntimeError as error:
            raise OSError(f"cannot publish {name} on LSL; check its ports and firewall") from error

    def _time_of(self, index: int) -> float:
        """By LSL's clock. Where the device's is not known, the nominal rate carries the time on."""
        if self._device._running().clock.is_set:
            self._anchor = index, self._device.time_of(index)
        known_index, known_s = self._anchor
        # The least of a few, in case this thread is put aside between the two readings.
        to_lsl = min(-time.monotonic() + float(self._lsl.local_clock()) for _ in range(3))
        return known_s + (index - known_index) / self._stream.rate + to_lsl

    def _push(self, kind: str, index: int, rows: NDArray[np.float64]) -> None:
        steps = np.arange(len(rows)) / self._stream.rate
        # When the clock's fit moves back, stamps close up until they meet it, and never run back.
        earliest = self._latest.get(kind, -math.inf) + (steps + 1 / self._stream.rate) / 2
        stamps = np.maximum(self._time_of(index) + steps, earliest)
        self._latest[kind] = stamps[-1]
        self._outlets[kind].push_chunk(np.ascontiguousarray(rows), stamps.tolist())

    def _fill(self, gap: Gap) -> None:
        """Readers smooth short jumps of the stamps away, which would move every sample nearby."""
        if "EEG" in self._outlets and 0 < gap.length <= _LONGEST_FILL_S * self._stream.rate:
            self._push("EEG", gap.index, np.full((gap.length, len(self._stream.channels)), np.nan))

    def _gather(self, window: Window) -> None:
        if self._row and self._row[0].index != window.index:
            self._push_row()
        self._row.append(window)
        if window.channel == len(self._stream.channels) - 1:
            self._push_row()

    def _push_row(self) -> None:
        if not self._row:
            return
        row = np.full((len(self._stream.channels), len(self._columns)), np.nan)
        for window in self._row:
            values = {**window.values, _FLAGS: int(window.flags)}
            row[window.channel] = [values.get(name, math.nan) for name in self._columns]
        self._push("Measures", self._row[0].index + self._stream.window - 1, row.reshape(1, -1))
        self._row.clear()


def _unit(channel: Channel, power: int) -> str:
    if not power:
        return "none"
    if not channel.microvolts:
        return ""
    return f"microvolts^{power}" if power > 1 else "microvolts"


def _column(channel: Channel, measure: str) -> dict[str, str]:
    unit = _unit(channel, VALUES[measure].power if measure in VALUES else 0)
    return {
        "label": f"{channel.label} {measure}",
        "type": measure,
        "unit": unit,
        "input": channel.label,
    }


def _describe(element: Any, fields: dict[str, str]) -> None:
    for name, value in fields.items():
        element.append_child_value(name, value)
