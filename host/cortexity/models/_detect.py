"""Finds seizures in a recording."""

import contextlib
import dataclasses
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from cortexity.analysis._analyze import analyze
from cortexity.analysis._recipe import make_recipe
from cortexity.base._channels import Choice, names_channels
from cortexity.base._events import Flag, Seizure, Window, seizure_spans
from cortexity.base._lengths import in_words, on_the_clock
from cortexity.base._summaries import some, summary
from cortexity.base._telling import progress, telling
from cortexity.base._writing import check_can_write
from cortexity.files._bad_spans import bad_spans, meets
from cortexity.files._bids import write_events
from cortexity.files._digitise import digitise
from cortexity.files._kinds import EEG
from cortexity.files._read import open_recording
from cortexity.files._recording import Annotation
from cortexity.files._source import Piece, ReadOptions, Source, chosen
from cortexity.link._device import Device
from cortexity.link._measures_plan import limits_of
from cortexity.measures._model_files import ModelPath
from cortexity.measures._seizure_model import READY_S, SeizureModel
from cortexity.measures.on_device._seizure_score import NAME as SCORE
from cortexity.models._scoring import Found, Score, Truth, score
from cortexity.models._single_measure import departures
from cortexity.native import lib
from cortexity.reference._arguments import check_positive
from cortexity.rig._job import Job
from cortexity.settings._settings import DETECTOR_WINDOWS, SEIZURE, Detector, Settings
from cortexity.simulation._signals import recorded_signal
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport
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
    _start: datetime | None = dataclasses.field(default=None, repr=False)

    def _repr_html_(self) -> str:
        events = (f"{on_the_clock(e.onset_s)} for {in_words(e.duration_s)}" for e in self.events)
        facts = {
            "Seizures": some(events),
            "Watched": f"{in_words(self.watched_s)} of {in_words(self.duration_s)}",
            "Channels": some(self.channels),
        }
        return summary("Detection", facts, self.notices)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the events as a BIDS table.

        Parameters
        ----------
        path : path
            It must end in .tsv.
        overwrite : bool
            Whether a file that is there may be replaced.
        """
        check_table(Path(path), overwrite)
        write_events(Path(path), (Annotation(*event[:2], SEIZURE) for event in self.events))

    def score(self, truth: Truth) -> Score:
        """Compare the events with the true seizures, by the rules of timescoring.

        Parameters
        ----------
        truth : path, Recording or list of pairs
            A table with the columns onset and duration, or such pairs, in seconds.

        Returns
        -------
        Score
        """
        return score(self.events, truth, self.duration_s, self._start)


def check_table(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() != ".tsv":
        raise ValueError(f"{path} must end in .tsv")
    check_can_write(path, overwrite)


@dataclass(frozen=True)
class _Outcome:
    alarms: Iterable[Seizure]
    watched_s: float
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


def _only_eeg(source: Source) -> Source:
    numbers = [number for number, kind in enumerate(source.kinds, 1) if kind == EEG]
    others = [name for name, kind in zip(source.channels, source.kinds, strict=True) if kind != EEG]
    if not numbers:
        raise ValueError(f"no channel is EEG; to search {some(others)}, name them with --channels")
    if not others:
        return source
    notice = f"left out, as they are not EEG: {some(others)}; --channels can name them"
    return dataclasses.replace(chosen(source, numbers), notices=[*source.notices, notice])


def _check_length(source: Source, baseline_s: float) -> None:
    if (length_s := source.samples / source.rate) <= baseline_s:
        raise ValueError(
            f"the recording lasts {length_s:.4g} s, and the detector takes the first "
            f"{baseline_s:g} s as its baseline; give a longer one, or a shorter baseline_s"
        )


def _is_watched(window: Window) -> bool:
    if SCORE in window.values:
        return not math.isnan(window.values[SCORE])
    return not window.flags & ~_TRUSTED_DESPITE


@contextlib.contextmanager
def _playing(source: Source, name: str, settings: Settings) -> Iterator[Device]:
    """The virtual device takes the signal for its ADC, which spares sending it in frames."""
    if name != SIM:
        with connect(name, speed=math.inf) as device:
            device._play(digitise(source, None, device.identity.max_channels), settings, None)
            yield device
        return
    signal = recorded_signal(digitise(source, None, lib.CX_MAX_CHANNELS))
    with Device(VirtualTransport(VirtualDevice(signal, math.inf)), SIM) as device:
        device.start(settings)
        yield device


def _by_the_core(source: Source, job: Job) -> _Outcome:
    settings = job.settings(source.rate)
    rule = settings.detector if isinstance(settings.detector, Detector) else Detector()
    alarms, watched, last = [], 0, None
    with _playing(source, job.source, settings) as device:
        stream = device.stream
        is_learned = SCORE in stream.measures
        _check_length(source, READY_S if is_learned else rule.baseline_s)
        for event in device:
            if isinstance(event, Seizure):
                alarms.append(event)
            elif isinstance(event, Window) and _is_watched(event):
                watched, last = watched + (event.index != last), event.index
                progress(event.index / source.samples)
        if device.health.frames_lost:
            raise OSError(f"{job.source} lost frames on the line, and events may be among them")
    watched_s = watched * stream.hop / stream.rate - (0 if is_learned else rule.baseline_s)
    return _Outcome(alarms, watched_s, [c.label for c in stream.channels], list(stream.notices))


def _by_one_measure(
    source: Source, detector: Detector, deviations: float, choices: dict[str, Any]
) -> _Outcome:
    check_positive("deviations", deviations)
    _check_length(source, detector.baseline_s)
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
        np.isfinite(values).any(axis=1).sum() * framing.hop / source.rate - detector.baseline_s,
        labels,
        table.parameters["files"][0]["notices"],
    )


def _in_bad_spans(events: list[Found], source: Source, channels: list[str]) -> list[str]:
    """They stay, since a seizure is easily marked as an artefact, but a notice names them."""
    marked = [bad_spans(source.annotations, label, source.rate) for label in channels]
    onsets = []
    for onset_s, duration_s, _ in events:
        first, length = np.array([round(onset_s * source.rate)]), round(duration_s * source.rate)
        if any(meets(spans, first, length)[0] for spans in marked):
            onsets.append(on_the_clock(onset_s))
    return [f"in spans that the file marks as bad: the events at {some(onsets)}"] if onsets else []


@telling
def detect(
    source: Any,
    *,
    model: ModelPath | SeizureModel | None = None,
    detector: Detector | SeizureModel | None = None,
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
    **reading: Unpack[ReadOptions],
) -> Detection:
    """Find the seizures in a recording. For research, not for patient care.

    Parameters
    ----------
    source : path, Recording or mne.io.Raw
    model : path or SeizureModel, optional
        A learned detector from `fit_detector`, in place of the one that comes with the package.
    detector : Detector, optional
        Use the amplitude rule, with these limits. So does a `window` or a `hop`.
    measure, deviations, options
        Look instead for values of this measure, with these options, that lie so many standard
        deviations from their baseline. This runs on the host.
    preset, window, hop, highpass, lowpass, notch
        As for `analyze`.
    rate, channels, variable, **reading
        As for `read`. Channels that are not EEG are left out, unless `channels` names them.
    device : str
        The source to which the recording is played. By default it is the virtual device.

    Returns
    -------
    Detection
        The events, with times in seconds.

    Examples
    --------
    >>> from cortexity import Recording
    >>> noise = np.random.default_rng(1).normal(0, 20, 30_000)
    >>> noise[20_000:23_000] += 200 * np.sin(np.arange(3000) / 5)
    >>> detect(Recording(data=[noise], rate=100, channels=["T3"]), lowpass=30).events
    [Found(onset_s=200.0, duration_s=30.0, alarm_s=206.0)]
    """
    signal = open_recording(source, rate, channels=channels, variable=variable, **reading)
    signal = signal if names_channels(channels) else _only_eeg(signal)
    signal = dataclasses.replace(signal, kinds=[EEG] * len(signal.channels))
    signal = _slow_enough(_without_dead_channels(signal))
    given = {"window": window, "hop": hop, "highpass": highpass, "lowpass": lowpass, "notch": notch}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if model is not None and detector is not None:
        raise ValueError("give a model or a detector, but not both")
    if (chosen_model := model or detector) and not isinstance(chosen_model, Detector):
        detector = SeizureModel.load(chosen_model)
    if measure is not None or changes.keys() & DETECTOR_WINDOWS:
        if isinstance(detector, SeizureModel):
            raise ValueError("a learned model takes no measure, window or hop; it has its own")
        detector = detector or Detector()
    if measure is not None:
        assert isinstance(detector, Detector)
        changes |= {"preset": preset, "measures": [measure], "options": {measure: options or {}}}
        outcome = _by_one_measure(signal, detector, deviations, changes)
    elif options:
        raise ValueError("options are those of a measure; name one")
    else:
        changes |= {name: str(changes[name]) for name in changes.keys() & DETECTOR_WINDOWS}
        changes |= {"measures": (), "send": "windows", "detector": detector or SeizureModel.load()}
        job = Job(source=device, preset=preset, changes=DETECTOR_WINDOWS | changes)
        outcome = _by_the_core(signal, job)
    events = [Found.of(s, signal.rate) for s in seizure_spans(outcome.alarms, signal.samples)]
    return Detection(
        events=events,
        duration_s=signal.samples / signal.rate,
        watched_s=max(float(outcome.watched_s), 0.0),
        _start=signal.start,
        channels=outcome.channels,
        notices=outcome.notices + _in_bad_spans(events, signal, outcome.channels),
    )
