"""Answers the review page."""

import dataclasses
import json
import secrets
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cortexity.analysis._recipe import Recipe
from cortexity.analysis._windows import FILTERS
from cortexity.base._checks import check_range
from cortexity.base._lengths import seconds_in
from cortexity.base._printable import printable
from cortexity.files._recording import GAP, MICROVOLT, Annotation
from cortexity.files._source import Source
from cortexity.files._verdicts import verdict_of, verdict_on
from cortexity.live.web._answers import Json, Routes
from cortexity.reviews._findings import MOST_SPECTROGRAMS, Findings
from cortexity.reviews._marks import VERDICTS, Marks, rows_of_verdicts
from cortexity.reviews._overview import MEAN, spectrogram_picture
from cortexity.reviews._spool import SampleCopy
from cortexity.reviews._traces import traces
from cortexity.settings._settings import SEIZURE

MOST_NOTES = 20_000  # of the recording's own annotations


def _entry(kind: str, note: Annotation, **more: Any) -> Json:
    return {"kind": kind, **note._asdict(), **more}


class ReviewView:
    """The server calls it from one thread at a time."""

    def __init__(
        self,
        path: Path,
        source: Source,
        recipe: Recipe,
        spool: SampleCopy,
        findings: Findings,
        marks: Marks,
    ) -> None:
        self._path, self._source, self._spool = path, source, spool
        self._findings, self._marks = findings, marks
        self._framing = recipe.framing(source.rate)
        self._titles = {column.name: column.title for column in recipe.columns}
        self._length_s = source.samples / source.rate
        self._run = secrets.token_hex(8)
        self.routes = Routes(
            reading={
                "/state": self._state,
                "/events": lambda _: self._events(),
                "/overview": self._overview,
                "/traces": self._traces,
            },
            changing={"/verdict": self._judge, "/mark": self._mark, "/unmark": self._unmark},
        )

    def _state(self, query: Mapping[str, str]) -> Json:
        notices = [*self._source.notices, *self._findings.notices]
        if len(self._source.annotations) > MOST_NOTES:
            notices.append(
                f"Apart from alarms, only the first {MOST_NOTES} annotations are listed."
            )
        return {
            "run": self._run,
            "about": self._about() if query.get("run") != self._run else None,
            "doing": self._findings.doing,
            "failures": [printable(failure) for failure in self._findings.failures],
            "steps_done": self._findings.steps_done,
            "notices": [printable(notice) for notice in notices],
        }

    def _about(self) -> Json:
        source = self._source
        return {
            "name": printable(self._path.name),
            "table": printable(self._marks.path.name),
            "labels": [printable(label) for label in source.channels],
            "microvolts": [unit == MICROVOLT for unit in source.units],
            "rate": source.rate,
            "length_s": self._length_s,
            "synthetic": source.synthetic,
            "start": source.start and source.start.replace(tzinfo=None).isoformat(),
            "filters": self._framing.corners(source.rate)[0],
        }

    def _alarms(self) -> list[Annotation]:
        return [note for note in self._source.annotations if note.text == SEIZURE] + (
            self._findings.alarms
        )

    def _events(self) -> Json:
        marks = self._marks.read()
        verdicts = [mark for mark in marks if verdict_of(mark)]
        alarms = self._alarms()
        notes = [note for note in self._source.annotations[:MOST_NOTES] if note.text != SEIZURE]
        entries = [_entry("alarm", alarm, verdict=verdict_on(alarm, verdicts)) for alarm in alarms]
        entries += [_entry("gap" if note.text == GAP else "note", note) for note in notes]
        shown_already = {row for alarm in alarms for row in rows_of_verdicts(alarm)}
        entries += [_entry("mark", mark) for mark in marks if mark not in shown_already]
        return {"events": sorted(entries, key=lambda entry: entry["onset_s"])}

    def _overview(self, query: Mapping[str, str]) -> Json:
        channel, found = int(query.get("channel", MEAN)), self._findings
        check_range("the channel's place", channel, MEAN, len(self._source.channels) - 1)
        has_spectrogram = found.spectrograms and channel < MOST_SPECTROGRAMS
        return {
            "trends": found.trends.picture(channel, self._titles) if found.trends else None,
            "spectrogram": spectrogram_picture(found.spectrograms, channel)
            if has_spectrogram
            else None,
        }

    def _traces(self, query: Mapping[str, str]) -> Json:
        filters: dict[str, Any] = {name: float(query.get(name, 0)) for name in FILTERS}
        return traces(
            self._spool,
            self._source,
            float(query.get("start_s", 0)),
            float(query.get("span_s", 10)),
            list(dict.fromkeys(int(row) for row in query.get("rows", "0").split(","))),
            dataclasses.replace(self._framing, **filters),
        )

    def _fields(self, body: str) -> dict[str, str]:
        """A page that an earlier run left open shows another recording, and may change nothing."""
        fields = json.loads(body)
        if not isinstance(fields, dict) or fields.get("run") != self._run:
            raise ValueError("this page is of an earlier review; load it again")
        return defaultdict(str, {name: str(value) for name, value in fields.items()})

    def _judge(self, body: str) -> Json:
        fields = self._fields(body)
        alarm, verdict = _named_by(fields), fields["verdict"]
        if alarm not in self._alarms() or verdict not in ("", *VERDICTS):
            raise ValueError("there is no such alarm or verdict")
        self._marks.judge(alarm, verdict or None)
        return self._events()

    def _mark(self, body: str) -> Json:
        fields = self._fields(body)
        start_s, end_s = seconds_in(fields["from"]), seconds_in(fields["to"] or fields["from"])
        check_range("the mark's start", start_s, 0.0, self._length_s - 1 / self._source.rate, "s")
        check_range("the mark's end", end_s, start_s, self._length_s + 1, "s")
        self._marks.add(Annotation(start_s, min(end_s, self._length_s) - start_s, fields["text"]))
        return self._events()

    def _unmark(self, body: str) -> Json:
        self._marks.remove(_named_by(self._fields(body)))
        return self._events()


def _named_by(fields: Mapping[str, str]) -> Annotation:
    return Annotation(float(fields["onset_s"]), float(fields["duration_s"]), fields["text"])
