"""Finds seizures in a recording."""

import dataclasses
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cortexity.analysis._analyze import analyze
from cortexity.analysis._recipe import make_recipe
from cortexity.base._channels import Choice
from cortexity.base._events import Flag, Seizure, Window, seizure_spans
from cortexity.base._lengths import in_words, on_the_clock
from cortexity.base._summaries import some, summary
from cortexity.base._telling import progress, telling
from cortexity.base._writing import check_can_write
from cortexity.files._bids import write_events
from cortexity.files._digitise import digitise
from cortexity.files._read import open_recording
from cortexity.files._recording import Annotation
from cortexity.files._source import Piece, Source, chosen
from cortexity.link._measures_plan import limits_of
from cortexity.models._scoring import Found, Score, Truth, score
from cortexity.models._single_measure import departures
from cortexity.native import lib
from cortexity.reference._arguments import check_positive
from cortexity.rig._job import Job
from cortexity.settings._settings import DETECTOR_WINDOWS, SEIZURE, Detector
from cortexity.sources._connect import connect
from cortexity.sources._sim import SIM

_SINGLE_WINDOWS = {"window": "8s", "hop": "2s"}
_TRUSTED_DESPITE = Flag.ARTEFACT | Flag.UNDEFINED


@dataclass(frozen=True, kw_only=True)
class Detection:
    """`watched_s` is the part of `duration_s` in which an alarm could have been raised."""

    events: list[Found]
    duration_s: float
    watched_s: float
    channels: list[str]
    notices: list[str]

    def _repr_html_(self) -> str:
        events = (f"{on_the_clock(e.onset_s)} for {in_words(e.duration_s)}" for e in self.events)
        facts = {
            "Seizures": some(events),
            "Watched": f"{in_words(self.watched_s)} of {in_words(self.duration_s)}",
            "Channels": some(self.channels),
        }
        return summary("Detection", facts, self.notices)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the events as a BIDS table."""
        check_table(Path(path), overwrite)
        write_events(Path(path), (Annotation(*event[:2], SEIZURE) for event in self.events))

    def score(self, truth: Truth) -> Score:
        """`truth` is a table with the columns onset and duration, or such pairs, in seconds."""
        return score(self.events, truth, self.duration_s)


def check_table(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() != ".tsv":
        raise ValueError(f"{path} must end in .tsv")
    check_can_write(path, overwrite)


@dataclass(frozen=True)
class _Outcome:
    alarms: Iterable[Seizure]
    trusted_s: float  # in which some channel had a sound signal
    channels: list[str]
    notices: list[str]


def _without_dead_channels(source: Source) -> Source:
    alive = np.zeros(len(source.channels), bool)
    for _, block in source.pieces():
        alive |= np.isfinite(block).any(axis=1)
        if alive.all():
            return source
    if not alive.any():
        return source
    notice = f"left out, as they have no sample: {', '.join(np.array(source.channels)[~alive])}"
    source = chosen(source, (np.flatnonzero(alive) + 1).tolist())
    return dataclasses.replace(source, notices=[*source.notices, notice])


def _slow_enough(source: Source) -> Source:
    """At a rate that a device takes."""
    factor = math.ceil(source.rate / lib.CX_MAX_RATE_HZ)
    if factor == 1:
        return source

    def averaged() -> Iterator[Piece]:
        position, rest = 0, np.empty((len(source.channels), 0))
        for block in source.blocks():
            rest = np.hstack([rest, block])
            if count := rest.shape[1] // factor:
                yield position, rest[:, : count * factor].reshape(-1, count, factor).mean(axis=2)
                position, rest = position + count, rest[:, count * factor :]

    rate = source.rate / factor
    return dataclasses.replace(
        source,
        rate=rate,
        samples=source.samples // factor,
        pieces=averaged,
        notices=[*source.notices, f"every {factor} samples are averaged, to give {rate:g} Hz"],
        stored_as=(),
    )


def _by_the_core(source: Source, job: Job) -> _Outcome:
    settings = job.settings(source.rate)
    alarms, trusted, last = [], 0, None
    with connect(job.source, speed=math.inf) as device:
        stream = device._play(digitise(source, None, device.identity.max_channels), settings, None)
        for event in device:
            if isinstance(event, Seizure):
                alarms.append(event)
            elif isinstance(event, Window) and not event.flags & ~_TRUSTED_DESPITE:
                trusted, last = trusted + (event.index != last), event.index
                progress(event.index / source.samples)
        if device.health.frames_lost:
            raise OSError(f"{job.source} lost frames on the line, and events may be among them")
    labels = [channel.label for channel in stream.channels]
    return _Outcome(alarms, trusted * stream.hop / stream.rate, labels, list(stream.notices))


def _by_one_measure(
    source: Source, detector: Detector, deviations: float, choices: dict[str, Any]
) -> _Outcome:
    check_positive("deviations", deviations)
    choices = _SINGLE_WINDOWS | choices | {"artefact_uv": 0, "reject": False}
    recipe = make_recipe(**choices)
    if len(columns := [column.name for column in recipe.columns]) > 1:
        raise ValueError(f"the detector takes one value, but this gives {', '.join(columns)}")
    # As digitised for a device, the channels know where they clip.
    rails = digitise(source, None, len(source.channels)).channels
    source = dataclasses.replace(source, stored_as=rails)
    framing, table = recipe.framing(source.rate), analyze(source, **choices)
    labels = list(dict.fromkeys(table["channel"].tolist()))
    trusted = np.where(table["flags"] == "", table[columns[0]], np.nan)
    values = np.column_stack([trusted[table["channel"] == label] for label in labels])
    limits = limits_of(detector, source.rate, framing.window, framing.hop, len(labels))
    return _Outcome(
        departures(values, limits, deviations, framing.window, framing.hop),
        np.isfinite(values).any(axis=1).sum() * framing.hop / source.rate,
        labels,
        table.parameters["files"][0]["notices"],
    )


@telling
def detect(
    source: Any,
    *,
    detector: Detector | None = None,
    measure: str | None = None,
    deviations: float = 3.0,
    options: Mapping[str, Any] | None = None,
    preset: str | None = None,
    window: int | str | None = None,
    hop: int | str | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    notch: float | None = None,
    rate: float | None = None,
    channels: Choice = None,
    variable: str | None = None,
    device: str = SIM,
) -> Detection:
    """The seizures in a file, a `Recording` or an MNE Raw. For research, not for patient care.

    It plays the recording to a `device`, by default the virtual one. With a `measure` and its
    `options`, the host instead looks for values that are `deviations` standard deviations from
    their baseline. The other arguments are those of `analyze`.

    >>> from cortexity import Recording
    >>> noise = np.random.default_rng(1).normal(0, 20, 30_000)
    >>> noise[20_000:23_000] += 200 * np.sin(np.arange(3000) / 5)
    >>> detect(Recording(data=[noise], rate=100, channels=["T3"]), lowpass=30).events
    [Found(onset_s=200.0, duration_s=30.0, alarm_s=208.0)]
    """
    signal = open_recording(source, rate, channels=channels, variable=variable)
    signal, detector = _slow_enough(_without_dead_channels(signal)), detector or Detector()
    given = {"window": window, "hop": hop, "highpass": highpass, "lowpass": lowpass, "notch": notch}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    samples, rate = signal.samples, signal.rate
    if samples / rate <= detector.baseline_s:
        raise ValueError(
            f"the recording lasts {samples / rate:.4g} s, and the detector takes the first "
            f"{detector.baseline_s:g} s as its baseline; give a longer one, or a shorter baseline_s"
        )
    if measure is not None:
        changes |= {"preset": preset, "measures": [measure], "options": {measure: options or {}}}
        outcome = _by_one_measure(signal, detector, deviations, changes)
    elif options:
        raise ValueError("options are those of a measure; name one")
    else:
        changes |= {name: str(changes[name]) for name in changes.keys() & DETECTOR_WINDOWS}
        changes |= {"measures": (), "send": "windows", "detector": detector}
        job = Job(source=device, preset=preset, changes=DETECTOR_WINDOWS | changes)
        outcome = _by_the_core(signal, job)
    return Detection(
        events=[
            Found(onset / rate, (end - onset) / rate, (alarm or onset) / rate)
            for onset, end, alarm in seizure_spans(outcome.alarms, samples)
        ],
        duration_s=samples / rate,
        watched_s=max(float(outcome.trusted_s) - detector.baseline_s, 0.0),
        channels=outcome.channels,
        notices=outcome.notices,
    )
