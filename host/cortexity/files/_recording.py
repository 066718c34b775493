"""A signal in memory, and how it becomes counts for a device."""

import dataclasses
import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Choice, Digitised, choose
from cortexity.base._lengths import in_words
from cortexity.base._summaries import some, summary
from cortexity.files._kinds import OTHER, settled_kinds
from cortexity.files._to_mne import raw_array
from cortexity.files._units import (
    MICROVOLT as MICROVOLT,
    NO_CHECKS,
    hertz,
    microvolts_per,
    unit_notices,
)
from cortexity.native import lib

GAP = "gap"
MAX_VALUES = 2**29  # 4 GiB of float64
_REACH_UV = 5000.0
_REACH_STEPS = 512
_DWELLING = 0.15  # of a second


def blank(channels: int, samples: int, present: int) -> NDArray[np.float64]:
    if channels * samples > MAX_VALUES:
        gaps = f", {samples - present} of them in gaps" if present < samples else ""
        raise ValueError(
            f"cannot be held in memory: it spans {channels} channels of {samples} samples{gaps}, "
            f"and at most {MAX_VALUES} values are read at once; use `cortexity analyze`, "
            "which takes any length, or choose fewer with --channels, or channels= in Python"
        )
    return np.full((channels, samples), np.nan)


class Annotation(NamedTuple):
    onset_s: float
    duration_s: float
    text: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording:
    """A signal in memory, and what is known of it.

    Attributes
    ----------
    data : ndarray
        Channels × samples, with NaN in gaps. Voltages are converted to µV.
    rate : float
        In Hz.
    channels : list of str
        The labels.
    units : list of str
        "µV" for each channel that is a voltage, which is the default. It may be given as "mV",
        "uV", "volts" and so on. Any other unit turns off the checks that are in µV.
    kinds : list of str
        For each channel "eeg", "emg", "ecg", "eog" or "other"; by default, as its label says.
    start : datetime or None
        When the first sample was taken. Without a time zone, it is the local time there.
    annotations : list of Annotation
        Windows that meet one whose text begins with BAD are flagged as artefacts by `analyze`.
    measured_rate : float or None
        The ADC's true rate in Hz by a computer's clock, where the file has it.
    synthetic : bool
        Whether the signal was made up.
    notices : list of str
        What the reader left out or had to assume.
    """

    data: NDArray[np.float64]
    rate: float
    channels: list[str]
    units: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)
    start: datetime | None = None
    annotations: list[Annotation] = field(default_factory=list)
    measured_rate: float | None = None
    synthetic: bool = False
    notices: list[str] = field(default_factory=list)
    _stored_as: tuple[Channel, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        data = np.asarray(self.data, np.float64)
        units = [self.units] * len(self.channels) if isinstance(self.units, str) else self.units
        units = units or [MICROVOLT] * len(self.channels)
        if data.ndim != 2 or not len(data) == len(self.channels) == len(units):
            raise ValueError(
                f"data of shape {data.shape} must be channels × samples, for "
                f"{len(self.channels)} channels with {len(units)} units"
            )
        rate = hertz(self.rate) if isinstance(self.rate, str) else self.rate
        if not 0 < rate < math.inf:
            raise ValueError(f"the rate is {rate}, but must be a number of Hz above 0")
        if not isinstance(self.start, datetime | None):
            raise ValueError(f"the start is {self.start!r}, but must be a datetime or None")
        factors = [microvolts_per(unit or "") for unit in units]
        if set(factors) - {None, 1.0}:
            data = data * np.array([[factor or 1.0] for factor in factors])
        units = [MICROVOLT if f else unit or "" for f, unit in zip(factors, units, strict=True)]
        kinds = settled_kinds(self.channels, units, self.kinds)
        unknown = unit_notices(self.channels, units, kinds)
        told = any(NO_CHECKS in notice for notice in self.notices)
        notices = self.notices if told or not unknown else [*self.notices, *unknown]
        settled = {"data": data, "rate": rate, "units": units, "kinds": kinds, "notices": notices}
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    def _repr_html_(self) -> str:
        described = zip(self.channels, self.kinds, self.units, strict=True)
        facts = {
            "Length": f"{in_words(self.data.shape[1] / self.rate)} at {self.rate:g} Hz",
            "Start": self.start,
            "Channels": some(f"{c} ({kind}, {unit or 'no unit'})" for c, kind, unit in described),
            "Annotations": some(
                f"{text} ×{n}" for text, n in Counter(a.text for a in self.annotations).items()
            ),
        }
        return summary(
            "Synthetic recording" if self.synthetic else "Recording", facts, self.notices
        )

    def to_mne(self) -> Any:
        """A copy as an `mne.io.RawArray`, in volts. Gaps stay NaN, and are annotated as bad.

        >>> Recording(data=[[10, 20]], rate=250, channels=["Cz"]).to_mne().get_data() * 1e6
        array([[10., 20.]])
        """
        return raw_array(
            self.data,
            self.rate,
            self.channels,
            kinds=[
                k if u == MICROVOLT else OTHER for k, u in zip(self.kinds, self.units, strict=True)
            ],
            in_microvolts=[unit == MICROVOLT for unit in self.units],
            start=self.start,
            annotations=[note for note in self.annotations if note.text != GAP or not note[1]],
        )

    def _digitise(self, channels: Choice, most: int) -> Digitised:
        notices = list(self.notices)
        if channels is None and len(self.channels) > most:
            channels = most
            notices.append(f"only the first {most} of {len(self.channels)} channels are used")
        rows = choose(self.channels, channels)
        finite = np.isfinite(self.data[rows])
        present = np.asarray(finite.all(axis=0))
        if not present.any():
            raise ValueError("no sample is present in all chosen channels; choose other channels")
        if partial := np.count_nonzero(finite.any(axis=0) & ~present):
            notices.append(f"{partial} samples that some channels lack are a gap in all of them")

        counts = np.zeros(finite.shape, np.int32)
        described, rounded = [], []
        for position, row in enumerate(rows):
            values = self.data[row, present]
            channel = self._exact_form(row, values)
            if channel is None:
                channel = _rounded_form(self._plain_form(row), values)
                rounded.append(channel)
            channel = _ready_for_filter(channel, _counts(values, channel))
            counts[position, present] = own = _counts(values, channel)
            described.append(_with_rails(channel, own, self.rate))
            if described[-1] != channel:
                notices.append(f"{channel.label} dwells at its extreme, which is taken as clipping")
        if rounded:
            which = f"{len(rounded)} channels are" if rounded[1:] else f"{rounded[0].label} is"
            step = f"{'at most ' if rounded[1:] else ''}{max(c.scale for c in rounded):.3g}"
            notices.append(f"{which} rounded to steps of {step}")
        return Digitised(
            counts=counts,
            missing=~present,
            channels=tuple(described),
            rate=self.rate,
            synthetic=self.synthetic,
            notices=tuple(notices),
        )

    def _plain_form(self, row: int) -> Channel:
        return Channel(label=self.channels[row], microvolts=self.units[row] == MICROVOLT)

    def _exact_form(self, row: int, values: NDArray[np.float64]) -> Channel | None:
        """The file's own integers if the data still are those, or else the values if whole."""
        plain = self._plain_form(row)
        for stored in self._stored_as[row : row + 1]:
            steps = (values - stored.offset) / stored.scale
            if _are_counts(steps, tolerance=1e-4):
                return dataclasses.replace(stored, label=plain.label, microvolts=plain.microvolts)
        return plain if _are_counts(values, tolerance=0) else None


def _are_counts(steps: NDArray[np.float64], tolerance: float) -> bool:
    whole = np.round(steps)
    in_range = whole.min() >= lib.CX_MIN_COUNT and whole.max() <= lib.CX_MAX_COUNT
    return bool(in_range and np.abs(steps - whole).max() <= tolerance)


def _counts(values: NDArray[np.float64], channel: Channel) -> NDArray[np.int32]:
    return np.round((values - channel.offset) / channel.scale).astype(np.int32)


def _rounded_form(channel: Channel, values: NDArray[np.float64]) -> Channel:
    """Spreads floats over 23 bits, which keeps them off the rails."""
    least, greatest = float(values.min()), float(values.max())
    _, exponent = math.frexp(greatest / 2 - least / 2)
    scale = max(math.ldexp(1, exponent - 22), math.ulp(0.0))
    return dataclasses.replace(channel, scale=scale, offset=least / 2 + greatest / 2)


def _ready_for_filter(channel: Channel, counts: NDArray[np.int32]) -> Channel:
    """Gives the filter's 16 bits the finest steps that hold the signal, or ±5 mV of it.

    A signal at some other gain than its unit says gets room by its own typical step instead.
    """
    least, greatest = int(counts.min()), int(counts.max())
    middle = (least + greatest) // 2
    # Without a high-pass, an offset that dwarfs the signal would use up the range.
    moved = middle if abs(middle) > greatest - least else 0
    reach = float(max(greatest - least, abs(least - moved), abs(greatest - moved), 1))
    if channel.microvolts:
        typical_step = float(np.median(np.abs(np.diff(counts, prepend=counts[0]))))
        reach = min(reach, max(_REACH_UV / abs(channel.scale), _REACH_STEPS * typical_step))
    shift = math.ceil(math.log2(reach / np.iinfo(np.int16).max))
    return dataclasses.replace(
        channel,
        offset=channel.offset + moved * channel.scale,
        low=channel.low - moved,
        high=channel.high - moved,
        shift=min(max(shift, lib.CX_MIN_SHIFT), lib.CX_MAX_SHIFT),
    )


def _with_rails(channel: Channel, counts: NDArray[np.int32], rate: float) -> Channel:
    """A file may not tell where its amplifier clipped, but a signal that dwells there does."""
    second = max(round(rate), 2)

    def dwells_at(level: int) -> bool:
        held = np.flatnonzero((counts[1:] == level) & (counts[:-1] == level))
        return bool(np.bincount(held // second, minlength=1).max() >= max(_DWELLING * second, 2))

    least, greatest = int(counts.min()), int(counts.max())
    if least == greatest:
        return channel
    return dataclasses.replace(
        channel,
        low=max(least, channel.low) if dwells_at(least) else channel.low,
        high=min(greatest, channel.high) if dwells_at(greatest) else channel.high,
    )
