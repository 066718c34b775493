"""The current source density of a file whose channels run down through the cortex."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np

from cortexity.base._formulas import as_text
from cortexity.base._writing import check_can_write, replacing, utf8
from cortexity.files._read import read
from cortexity.files._recording import GAP, MICROVOLT, Recording
from cortexity.files._source import NoRateError
from cortexity.reference._arguments import Floats
from cortexity.reference._laminar import Evoked, average_trials, csd

COLUMNS = ("channel", "depth_um", "sample", "time_s", "csd_mv_per_mm2")
MAX_ROWS = 2**24
_TEXTS_SHOWN = 8


class Trials(NamedTuple):
    """Trials lie around the annotations that read `text`, or around all if that is empty."""

    text: str
    before_s: float
    after_s: float
    within_s: tuple[float, float] = (-math.inf, math.inf)


class Sink(NamedTuple):
    channel: str
    depth_um: float
    sample: int
    time_s: float | None
    csd_mv_per_mm2: float

    def __str__(self) -> str:
        time = "" if self.time_s is None else f" ({self.time_s * 1000:.10g} ms)"
        return (
            f"the strongest sink is {self.csd_mv_per_mm2:.4g} mV/mm², at {self.depth_um:g} µm "
            f"(channel {self.channel}), sample {self.sample}{time}"
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    """`density` has a row for each channel and depth. `times` is None if the rate is unknown."""

    density: Floats
    channels: list[str]
    depths: Floats
    times: Floats | None
    trials: int | None
    notices: list[str]
    rate: float = math.nan

    def strongest_sink(self, row: int | None = None) -> Sink | None:
        """Of one row, or of all. It is sought after the stimulus, where there is one."""
        first = 0 if self.times is None else int(np.searchsorted(self.times, 0))
        searched = self.density[slice(None) if row is None else [row], first:]
        if not (searched < 0).any():
            return None
        place, column = divmod(int(np.nanargmin(searched)), searched.shape[1])
        row = place if row is None else row
        time = None if self.times is None else float(self.times[first + column])
        depth, value = float(self.depths[row]), float(searched[place, column])
        return Sink(self.channels[row], depth, first + column, time, value)

    def write(self, file: TextIO) -> None:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(COLUMNS)
        samples = self.density.shape[1]
        times = [""] * samples if self.times is None else list(map(_cell, self.times))
        for channel, depth, values in zip(self.channels, self.depths, self.density, strict=True):
            place = (as_text(channel), _cell(depth))
            table.writerows((*place, i, times[i], _cell(value)) for i, value in enumerate(values))

    def save(self, path: Path) -> None:
        with replacing(path) as file, utf8(file) as text:
            self.write(text)


def _cell(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.12g}"


def check_output(output: Path, source: Path, overwrite: bool) -> None:
    if output.suffix.lower() != ".csv":
        raise ValueError(f"{output} must end in .csv")
    if output.exists() and output.samefile(source):
        raise ValueError(f"{output} is the recording itself; choose another name")
    check_can_write(output, overwrite)


def _onsets(recording: Recording, text: str) -> list[float]:
    notes = [note for note in recording.annotations if note.text != GAP]
    if onsets := {note.onset_s for note in notes if text in ("", note.text)}:
        return sorted(onsets)
    if not notes:
        raise ValueError("the file has no annotations to cut trials at; leave out --trials")
    texts = list(dict.fromkeys(repr(note.text) for note in notes))
    more = f" and {len(texts) - _TEXTS_SHOWN} more" if len(texts) > _TEXTS_SHOWN else ""
    raise ValueError(
        f"no annotation reads {text!r}; choose from {', '.join(texts[:_TEXTS_SHOWN])}{more}"
    )


def trial_average(recording: Recording, trials: Trials, notices: list[str]) -> Evoked:
    start, end = trials.within_s
    onsets = [s for s in _onsets(recording, trials.text) if start <= s <= end - trials.after_s]
    if not onsets:
        raise ValueError(f"no whole trial lies between {start:g} and {end:g} s")
    evoked = average_trials(
        recording.data,
        rate=recording.rate,
        onsets=onsets,
        before=trials.before_s,
        after=trials.after_s,
    )
    if not evoked.trials:
        raise ValueError("every trial has a gap or runs off the file; shorten --before or --after")
    if lost := len(onsets) - evoked.trials:
        notices.append(f"left out for a gap or the file's end: {lost} of {len(onsets)} trials")
    return evoked


def profile(
    path: str,
    *,
    spacing: float,
    step: int = 2,
    first_depth: float | None = None,
    trials: Trials | None = None,
    rate: float | None = None,
    **reading: Any,
) -> Profile:
    """The CSD of a file as it stands, or of the mean of its `trials`. The rest is for `read`."""
    try:
        recording, timed = read(path, rate, **reading), True
    except NoRateError:
        if trials:
            raise
        # A derivative in depth needs no rate, so times are left out and the 1 is never used.
        recording, timed = read(path, 1, **reading), False

    notices = list(recording.notices)
    if not timed:
        notices.append("the file states no rate, so times are left empty; --rate HZ gives them")
    if others := sorted(set(recording.units) - {MICROVOLT, ""}):
        raise ValueError(
            f"some channels are in {', '.join(others)}, which is no voltage; "
            "choose the probe's contacts with --channels"
        )
    if "" in recording.units:
        notices.append("the file states no unit; its values are taken as µV")

    if trials:
        potentials, times, count = trial_average(recording, trials, notices)
    else:
        potentials, count = recording.data, None
        times = np.arange(float(potentials.shape[1])) / recording.rate
    if potentials.size > MAX_ROWS:
        raise ValueError(
            f"{len(potentials)} channels of {potentials.shape[1]} samples are more than the "
            f"{MAX_ROWS} values that are taken; average short trials with --trials"
        )
    density, depths = csd(potentials, spacing=spacing, step=step, first_depth=first_depth)
    return Profile(
        density=density,
        channels=recording.channels[step:-step],
        depths=depths,
        times=times if timed else None,
        rate=recording.rate,
        trials=count,
        notices=notices,
    )
