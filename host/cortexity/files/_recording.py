"""A signal in memory."""

import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Choice, Digitised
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

GAP = "gap"
MAX_VALUES = 2**29  # 4 GiB of float64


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
    """Something that happened in a recording.

    Attributes
    ----------
    onset_s : float
        In seconds from the recording's start.
    duration_s : float
        In seconds. It is 0 for a moment.
    text : str
    """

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
        from cortexity.files._digitise import digitise  # both import this module
        from cortexity.files._source import source_of

        return digitise(source_of(self), channels, most)
