"""What takes a pass over the whole recording. It is worked out while the page is already in use."""

import dataclasses
import threading
from collections.abc import Callable, Iterator

from cortexity.analysis._analyze import Analysis
from cortexity.analysis._inputs import Input, Reading
from cortexity.analysis._recipe import Recipe
from cortexity.analysis._run import Observer
from cortexity.base._lengths import in_words
from cortexity.base._telling import Meter, progress, taking_over
from cortexity.files._recording import Annotation
from cortexity.files._source import Piece, Source
from cortexity.models._detect import Detection
from cortexity.reference._spectra import Spectrogram
from cortexity.report._spectrograms import spectrograms
from cortexity.reviews._overview import Overview
from cortexity.settings._settings import SEIZURE

MOST_SPECTROGRAMS = 32


class _Abandoned(BaseException):
    """Not an Exception, which a run would take for the fault of one file."""


class _ForThePage(Meter):
    share = 0.0
    is_abandoned = False

    def show(self, share: float, place: str = "") -> None:
        if self.is_abandoned:
            raise _Abandoned
        self.share = share


class Findings:
    """Each result is set once, when it is whole, so other threads need no lock to read it."""

    def __init__(
        self, name: str, source: Source, recipe: Recipe, detect: Callable[[], Detection] | None
    ) -> None:
        self._source, self._recipe, self._detect = source, recipe, detect
        self._input = Input(name, lambda: source)
        self._meter = _ForThePage()
        self.trends: Overview | None = None
        self.spectrograms: list[Spectrogram] = []
        self.alarms: list[Annotation] = []
        self.notices: list[str] = []
        self.failures: list[str] = []
        self.steps_done = 0
        self._steps = {"trends": self._measure, "spectrogram": self._transform}
        if detect:
            self._steps["search for seizures"] = self._search
        threading.Thread(target=self._work, daemon=True).start()

    @property
    def doing(self) -> str | None:
        if left := list(self._steps)[self.steps_done :]:
            return f"Working on the {left[0]}: {self._meter.share:.0%}"
        return None

    def abandon(self) -> None:
        self._meter.is_abandoned = True

    def _work(self) -> None:
        with taking_over(self._meter):
            for name, step in self._steps.items():
                try:
                    self._meter.show(0.0)
                    step()
                except _Abandoned:
                    return
                except Exception as error:  # the page must say so, and not wait for ever
                    self.failures.append(f"No {name}: {error}.")
                self.steps_done += 1

    def _measure(self) -> None:
        source, framing = self._source, self._recipe.framing(self._source.rate)
        lengths = (n / source.rate for n in (source.samples, framing.window, framing.hop))
        trends = Overview(source.channels, *lengths)
        job = Analysis(inputs=[self._input], recipe=self._recipe, reading=Reading())
        with job.running(Observer()) as run:
            for piece in run.pieces():
                trends.add(piece)
        self.trends = trends

    def _transform(self) -> None:
        source = self._source

        def pieces() -> Iterator[Piece]:
            for start, block in source.pieces():
                progress(start / source.samples)
                yield start, block

        self.spectrograms = spectrograms(
            dataclasses.replace(source, pieces=pieces),
            self._recipe.framing(source.rate),
            range(min(len(source.channels), MOST_SPECTROGRAMS)),
            (0.0, source.samples / source.rate),
        )

    def _search(self) -> None:
        assert self._detect
        found = self._detect()
        self.alarms = [Annotation(e.onset_s, e.duration_s, SEIZURE) for e in found.events]
        watched = f"Seizures found: {len(found.events)}, in the {in_words(found.watched_s)} watched"
        own = [notice for notice in found.notices if notice not in self._source.notices]
        self.notices += [watched, *own]
