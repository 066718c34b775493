"""The samples of a .cxr, read in flat memory or whole."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cortexity.base._events import (
    Checkpoint,
    Event,
    Gap,
    Marker,
    Samples,
    Seizure,
    Trigger,
    seizure_spans,
)
from cortexity.files._recording import GAP, Annotation
from cortexity.files.cxr._journal import CUT_SHORT, NOT_CLOSED, Replay
from cortexity.native import lib
from cortexity.settings._settings import SEIZURE


def _events_of(replay: Replay) -> Iterator[Event | Checkpoint]:
    while not replay.health.ended:
        yield from replay.poll()
    yield from replay.late_markers()


class Contents:
    """What one pass over a recording shows. One that still grows is taken up to `length`."""

    def __init__(self, path: Path) -> None:
        replay = Replay(path)
        self.path, self.stream, self.began = path, replay.stream, replay.began
        self.origin = replay.stream._description.index
        self.length = 0
        self.least = np.full(len(self.stream.channels), lib.CX_MAX_COUNT)
        self.greatest = np.full(len(self.stream.channels), lib.CX_MIN_COUNT)
        self._spans: dict[str, list[list[int]]] = {}
        self._marks: list[tuple[int, str]] = []
        alarms: list[Seizure | Gap] = []
        for event in _events_of(replay):
            if isinstance(event, Samples | Gap):
                self._note(event)
            elif isinstance(event, Marker):
                self._marks.append((event.index - self.origin, event.text))
            elif isinstance(event, Trigger):
                self._marks.append(
                    (event.index - self.origin, f"trigger {'on' if event.level else 'off'}")
                )
            if isinstance(event, Seizure | Gap):
                alarms.append(event)
        if not self.stream._config.sends_samples:
            self.length = replay.health.samples + replay.health.samples_lost
        self._spans[SEIZURE] = [
            [max(span.onset - self.origin, 0), span.end - self.origin]
            for span in seizure_spans(alarms, self.origin + self.length)
        ]
        self.measured_rate = replay.health.measured_rate
        self.present = replay.health.samples
        self.notices = []
        if replay.health.bytes_discarded:
            self.notices.append(f"{replay.health.bytes_discarded} bytes are damaged")
        if replay.health.ended == CUT_SHORT:
            self.notices.append(NOT_CLOSED)

    def check_has_samples(self) -> None:
        if not self.stream._config.sends_samples:
            raise ValueError(
                "holds results but no samples, as its stream sent only windows; `cortexity export` "
                "writes them to a .csv"
            )

    def _note(self, event: Samples | Gap) -> None:
        start, self.length = event.index - self.origin, event.end - self.origin
        texts = [GAP]
        if isinstance(event, Samples):
            pairs = zip(event.channels, event.lead_off, strict=True)
            texts = [f"lead off: {channel.label}" for channel, off in pairs if off]
            self.least = np.minimum(self.least, event.counts.min(axis=1, initial=lib.CX_MAX_COUNT))
            self.greatest = np.maximum(
                self.greatest, event.counts.max(axis=1, initial=lib.CX_MIN_COUNT)
            )
        for text in texts:
            spans = self._spans.setdefault(text, [])
            if spans and spans[-1][1] == start:
                spans[-1][1] = self.length
            else:
                spans.append([start, self.length])

    @property
    def annotations(self) -> list[Annotation]:
        rate = self.stream.rate
        spans = [
            Annotation(start / rate, (end - start) / rate, text)
            for text, spans in self._spans.items()
            for start, end in spans
        ]
        # One that is just past the last sample would be dropped by other readers.
        last = max(self.length - 1, 0)
        return sorted(
            spans
            + [Annotation(min(max(at, 0), last) / rate, 0.0, text) for at, text in self._marks]
        )

    def samples(self) -> Iterator[tuple[int, Samples]]:
        """A second pass: each block, after its place in the recording."""
        for event in _events_of(Replay(self.path)):
            if isinstance(event, Samples) and event.end - self.origin <= self.length:
                yield event.index - self.origin, event
