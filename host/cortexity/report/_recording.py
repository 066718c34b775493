"""The report of one recording."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from cortexity.analysis._analyze import Analysis
from cortexity.analysis._inputs import Input, Reading, name_of
from cortexity.analysis._measuring import try_out
from cortexity.analysis._run import VERSIONS, Observer
from cortexity.analysis._table import Table
from cortexity.base._channels import choose
from cortexity.base._checks import check_range
from cortexity.base._lengths import in_words
from cortexity.files._events import is_seizure, read_events
from cortexity.files._read import open_source, replay
from cortexity.files._recording import Annotation
from cortexity.files._source import NoRateError, Source, chosen_once
from cortexity.files._verdicts import verdict_on
from cortexity.measures._seizure_model import SeizureModel
from cortexity.models._detect import detect
from cortexity.plots._text import plain
from cortexity.proof._verdict import Report
from cortexity.report import (
    _answer,
    _facts,
    _layers,
    _one_window,
    _over_time,
    _picking,
    _proof,
    _reading,
    _seizures,
    _spectrograms,
)
from cortexity.report._findings import detection_lines
from cortexity.report._layers import Probe
from cortexity.report._parts import Document, Facts, Part, Section, lacking
from cortexity.report._reading import Span
from cortexity.report._results_only import of_results
from cortexity.settings._settings import SEIZURE, Detector

_MOSTLY_GAPS = 0.2  # the share of samples that are left
_ALL_UP_TO = 4  # channels that each get their own trends


@dataclass(frozen=True, kw_only=True)
class ReportChoices:
    """`choices` are those of `make_recipe` that the user made."""

    path: Path
    reading: Reading = field(default_factory=Reading)
    choices: dict[str, Any] = field(default_factory=dict)
    workers: int = -1
    scheduler: str | None = None
    span: Span | None = None
    at: float | None = None
    focus: str | None = None
    detect: bool = False
    detector: Detector | SeizureModel | None = None
    events: Path | None = None
    proof: bool = True
    probe: Probe | None = None


def _open(request: ReportChoices) -> tuple[Source, bool]:
    """The chosen channels, and whether their rate is known. A CSD can do without."""
    reading, probe = request.reading, request.probe
    try:
        source, timed = open_source(request.path, reading), True
    except NoRateError:
        if not probe or probe.trials:
            raise
        source, timed = open_source(request.path, replace(reading, rate=1)), False
        if source.samples > _layers.WHOLE_UP_TO:
            raise
    return chosen_once(source, reading.channels), timed


class _Builder:
    def __init__(self, request: ReportChoices, observer: Observer) -> None:
        self._request, self._observer = request, observer
        self._feed = feed = replay(request.path)
        recipe = _reading.recipe_for(feed, request.choices)
        self._source, self._timed = source, _ = _open(request)
        self._input = Input(name_of(request.path), lambda: source, request.path)
        length_s = source.samples / source.rate
        start, end = request.span or (0.0, length_s)
        check_range("the start of --span", start, 0.0, length_s, "s")
        self._span = start, min(end, length_s)
        self._notices = list(source.notices)
        self._notes = sorted(source.annotations)
        marks = read_events(request.events, self._notices, source.start) if request.events else []
        self._marks = [Annotation(m.onset_s, m.duration_s, m.label or SEIZURE) for m in marks]
        self._more: dict[str, str] = {}  # parameters
        self._summary: dict[str, Any] = {"window": None}
        self._window: _picking.Pick | None = None
        if request.at is not None:
            check_range("--at", request.at, *self._span, "s")
        self._focus = choose(source.channels, [request.focus])[0] if request.focus else None
        if request.probe:
            request.probe.check(source, self._notices)
        if self._timed:
            recipe = _reading.fitted_recipe(recipe, source, set(request.choices), self._notices)
        self._recipe = recipe

    def _measure(self) -> Table | str:
        """The table, or why the file has none."""
        request, source = self._request, self._source
        if not self._timed:
            return "the file states no rate; --rate HZ gives it"
        try:
            try_out(self._recipe, source.rate)
        except ValueError as error:
            return f"the file is too short ({error})"
        job = Analysis(
            inputs=[self._input],
            recipe=self._recipe,
            reading=dataclasses.replace(request.reading, channels=None),
            workers=request.workers,
            scheduler=request.scheduler,
        )
        table = job.table(self._observer)[0]
        self._notices += table.parameters["files"][0]["notices"]
        if not request.span and _reading.present(source) < _MOSTLY_GAPS * source.samples:
            self._notices.append("the file is mostly gaps; --span FROM,TO shows a part of it")
        return _reading.within(table, self._span)

    def _detect(self) -> str:
        """Adds its alarms to the notes, and says what it means if there is no seizure."""
        detector = self._request.detector
        if not (self._request.detect or detector):
            return "none is marked in the file; --detect searches for them"
        reading = {name: v for name, v in vars(self._request.reading).items() if v is not None}
        try:
            found = detect(self._request.path, detector=detector, **reading)
        except ValueError as error:
            self._notices.append(f"the detector did not run: {error}")
            return f"unknown, as the detector did not run: {error}"
        events = {Annotation(event.onset_s, event.duration_s, SEIZURE) for event in found.events}
        self._notes = sorted([*self._notes, *events.difference(self._notes)])
        self._notices += [f"the detector: {notice}" for notice in found.notices]
        self._more["Detector"] = (
            f"{'your own' if detector else 'the default'}; {detection_lines(found)[-1]}"
        )
        return f"none found, in the {in_words(found.watched_s)} that the detector could watch"

    def _take_marks(self) -> None:
        """A mark takes the place of an alarm that it judges."""
        marks = self._marks
        unjudged = [n for n in self._notes if n.text != SEIZURE or not verdict_on(n, marks)]
        self._notes = sorted([*unjudged, *set(marks).difference(unjudged)])

    def _in_span(self, note: Annotation) -> bool:
        return note.onset_s < self._span[1] and note.onset_s + note.duration_s >= self._span[0]

    def _answer(
        self, table: Table | str, seizures: list[Annotation], if_none: str
    ) -> dict[str, str]:
        source, facts = self._source, {}
        if source.synthetic:
            facts["Signal"] = "SYNTHETIC"
        if self._timed:
            facts["Length"] = _answer.length(source, self._span)
        if isinstance(table, Table):
            facts["Usable"] = _answer.usable(table, self._span)
        else:
            facts["Usable"] = f"not known, as {table}"
        facts["Seizures"] = _answer.seizures(source, seizures, if_none)
        others = [n for n in self._notes if self._in_span(n) and not is_seizure(n.text)]
        facts |= _answer.other_events(others)
        if isinstance(table, Table):
            facts |= _answer.typical(table, _over_time.shown_measures(self._recipe))
        if self._notices:
            facts["Notices"] = f"{len(set(self._notices))}, listed below"
        return facts

    def _trends(self, table: Table, focus: int) -> Iterator[Part]:
        source, recipe, count = self._source, self._recipe, len(self._source.channels)
        rows = list(range(count)) if count <= _ALL_UP_TO else [focus]
        spectrograms: list[Any] = [None] * len(rows)
        try:
            spectrograms = _spectrograms.spectrograms(
                source, recipe.framing(source.rate), rows, self._span
            )
        except ValueError as error:
            yield lacking("spectrogram", "Spectrogram", str(error))
        if count > _ALL_UP_TO:
            yield from _over_time.channel_maps(table, recipe, count)
        for row, spectrogram in zip(rows, spectrograms, strict=True):
            own = table.where(channel=source.channels[row])
            tag = f"-ch{row + 1}" if len(rows) > 1 else ""
            yield from _over_time.trends(
                own, recipe, self._notes, self._span, spectrogram, source.units[row], tag
            )

    def _relations(self, table: Table, focus: int) -> Iterator[Part]:
        own = table.where(channel=self._source.channels[focus])
        yield _over_time.moments(own, self._recipe, self._notes, self._span)
        yield from _over_time.relations(own, self._recipe)

    def _one_window(self, table: Table, focus: int) -> Iterator[Part]:
        source, recipe, channel = self._source, self._recipe, self._source.channels[focus]
        length_s = recipe.framing(source.rate).window / source.rate
        try:
            window = _picking.pick(table.where(channel=channel), recipe, length_s, self._request.at)
        except ValueError as error:
            why = f"in {channel}, {error}; see --at and --focus"
            yield lacking("window", "Portrait, fits and surrogate tests", why)
            return
        self._window = window
        self._summary["window"] = {"channel": channel} | vars(window)
        yield Facts(
            {"Window": f"{channel}, {window}: {window.why}. --at and --focus choose another."}
        )
        [x] = _picking.samples_of(source, recipe, [focus], window)
        where = f"{plain(channel)}, {window}"
        yield from _one_window.figures(
            x, recipe, source.rate, window.start_s, source.units[focus], where
        )

    def _laminar(self, probe: Probe, table: Table | str) -> Iterator[Part]:
        source, window = self._source, self._window
        is_short = source.samples <= _layers.WHOLE_UP_TO and not (
            window and self._request.at is not None
        )
        if probe.trials or is_short:
            x, times, what = _layers.evoked(source, probe, self._timed, self._notices)
            yield from _layers.maps(x, times, what, probe, source.channels)
        elif window:
            x = _picking.samples_of(source, self._recipe, range(len(source.channels)), window)
            times = window.start_s + np.arange(x.shape[1]) / source.rate
            yield from _layers.maps(x, times, f"From {window}, filtered", probe, source.channels)
        else:
            yield lacking("csd", "Current source density", "there is no window to show; see --at")
        if isinstance(table, Table):
            depths = probe.depths(len(source.channels))
            yield from _layers.profiles(table, _over_time.shown_measures(self._recipe), depths)

    def _prove(self) -> tuple[Section, Report | None]:
        def advance(done: int) -> None:
            self._observer.advance("the proof", done / max(self._source.samples, 1))

        if not self._feed:
            return Section("Proof", []), None
        return _proof.section(self._request.path, self._feed, self._request.proof, advance)

    def document(self) -> Document:
        request, probe, source = self._request, self._request.probe, self._source
        table, if_none = self._measure(), self._detect()
        self._take_marks()
        seizures = [note for note in self._notes if is_seizure(note.text) and self._in_span(note)]
        if isinstance(table, Table):
            focus = self._focus
            focus = _picking.cleanest_channel(table, self._recipe) if focus is None else focus
            known, digest = table.parameters, table.parameters["files"][0]["sha256"]
            self._summary["flags"] = _facts.flag_counts(table)
            trends = list(self._trends(table, focus))
            strips = list(_seizures.strips(source, seizures, self._recipe.framing(source.rate)))
            details = [
                _facts.flags(table),
                _facts.medians(table, _over_time.shown_measures(self._recipe) or ["variance"]),
                Section("Moments and correlations", list(self._relations(table, focus))),
                Section("One window", list(self._one_window(table, focus))),
            ]
        else:
            known, digest = {"versions": VERSIONS}, self._input.digest()
            trends, strips, details = [lacking("trends", "Trends and fits", table)], [], []
        layers = Section("Layers", list(self._laminar(probe, table)) if probe else [])
        proof, report = self._prove()
        if report:
            self._summary["proof"] = dataclasses.asdict(report)
        notices = list(dict.fromkeys(self._notices))
        if probe:
            self._more["Probe"] = str(probe)
        if request.span:
            self._more["Span"] = "windows from {:.10g} to {:.10g} s".format(*self._span)
        return Document(
            title=name_of(request.path.name),
            sections=[
                _proof.opening(report, self._answer(table, seizures, if_none)),
                layers,
                Section("Seizures", strips),
                Section("Over time", trends),
                _facts.events(self._notes),
                _facts.notices(notices),
                proof,
                *details,
                _facts.recording(self._input.name, digest, source, self._timed),
                _facts.parameters(known, self._more),
            ],
            notices=notices,
            ok=not report or report.ok,
            summary=self._summary | {"events": [note._asdict() for note in self._notes]} | known,
        )


def of_recording(request: ReportChoices, observer: Observer) -> Document:
    feed = replay(request.path)
    if feed and not feed.stream._config.sends_samples:
        if request != ReportChoices(
            path=request.path, proof=request.proof, workers=request.workers
        ):
            raise ValueError(
                f"{request.path} holds no samples, so it is reported as recorded, without options"
            )
        return of_results(request.path, feed, request.proof, observer)
    return _Builder(request, observer).document()
