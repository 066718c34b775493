"""What a stream is, and how much of it has arrived."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cortexity.base._channels import Channel
from cortexity.link._calibration import Calibration
from cortexity.link._errors import LinkError
from cortexity.link._messages import Config, Description, Identity
from cortexity.measures._descriptors import value_names
from cortexity.measures.on_device._state import classes_in
from cortexity.native import lib


class Grid(NamedTuple):
    """Windows of `window` samples that start `hop` apart, and the names of their values."""

    window: int
    hop: int
    measures: list[str]


@dataclass(frozen=True, kw_only=True)
class Stream:
    """What a stream is, as the device runs it.

    Attributes
    ----------
    identity : Identity
    channels : tuple of Channel
    synthetic : bool
        Whether the signal is made up.
    notices : tuple of str
        Which settings had to be adapted, and how.
    calibration : Calibration or None
        The one that corrects its µV.
    """

    identity: Identity
    channels: tuple[Channel, ...]
    synthetic: bool
    notices: tuple[str, ...] = ()
    calibration: Calibration | None = None
    _description: Description = field(repr=False)
    _first_sequence: int = field(repr=False)

    @property
    def rate(self) -> float:
        """Samples a second, in Hz."""
        return self._config.rate_hz

    @property
    def window(self) -> int:
        """The length of a window, in samples."""
        return self._config.window

    @property
    def hop(self) -> int:
        """From one window's start to the next, in samples."""
        return self._config.hop

    @property
    def measures(self) -> list[str]:
        """The names in the windows' `values`."""
        return value_names(self._config.all_measures)

    @property
    def grids(self) -> list[Grid]:
        """The first has the stream's `window` and `hop`. Any others are a measure's own."""
        return [Grid(g.window, g.hop, value_names(g.measures)) for g in self._config.grids]

    @property
    def states(self) -> list[str]:
        """The names of the classes that the measure "state" numbers from 0, if it is taken."""
        block = self._config.tagged(lib.CX_MEASURE_STATE)
        return classes_in(block) if block else []

    def baseline(self, channel: int, measure: str) -> float:
        """Gives the subject's baseline, as `calibrate` saved it.

        Parameters
        ----------
        channel : int
            Its place in `channels`, from 0.
        measure : {"lz", "higuchi"}

        Returns
        -------
        float
            NaN if none was saved under these settings.
        """
        label = self.channels[channel].label
        return (
            self.calibration._baseline(label, measure, self._config)
            if self.calibration
            else math.nan
        )

    @property
    def _config(self) -> Config:
        return self._description.config


@dataclass(kw_only=True)
class Health:
    """What has arrived of a stream so far, and what was lost.

    Attributes
    ----------
    samples, samples_lost : int
        Of each channel.
    windows, windows_lost : int
        Over all channels.
    frames, frames_lost, frames_recovered, frames_skipped : int
        The frames that arrived, never came, came when asked for again, and made no sense.
    bytes_discarded : int
        Those that were part of no sound frame.
    resets : int
        How often the device began again.
    measured_rate : float or None
        The ADC's rate in Hz, by this computer's clock.
    ended : str or None
        Why the stream ended, once it has.
    fault : bool
        Whether it broke off.
    """

    samples: int = 0
    samples_lost: int = 0
    windows: int = 0
    windows_lost: int = 0
    frames: int = 0
    frames_lost: int = 0
    frames_recovered: int = 0
    frames_skipped: int = 0
    bytes_discarded: int = 0
    resets: int = 0
    measured_rate: float | None = None
    ended: str | None = None
    fault: bool = False


def numbered(found: Channel, number: int) -> Channel:
    return replace(found, label=found.label or f"CH{number + 1}")


def stream_of(
    identity: Identity,
    inputs: Sequence[Channel],
    now: Description,
    first_sequence: int,
    calibration: Calibration | None,
    notices: list[str],
) -> Stream:
    if any(entry.input >= len(inputs) for entry in now.config.channels):
        raise LinkError(f"{identity.name} streams an input that it does not have")
    if calibration and calibration.scale != inputs[0].scale:
        notices = [*notices, "the calibration is for another gain, and is not used"]
        calibration = None
    if calibration:
        notices = [*notices, f"using the calibration of {calibration.made}"]
        inputs = tuple(map(calibration._correct, inputs))
    return Stream(
        identity=identity,
        channels=tuple(
            replace(inputs[entry.input], shift=entry.shift) for entry in now.config.channels
        ),
        synthetic=identity.synthetic,
        notices=tuple(notices),
        calibration=calibration,
        _description=now,
        _first_sequence=first_sequence,
    )
