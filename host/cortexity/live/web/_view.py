"""What the page knows of a stream. The stream's thread writes it, and the server's read it."""

import dataclasses
import itertools
import math
import secrets
import threading
import time
from collections import defaultdict, deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from cortexity.base._checks import check_range
from cortexity.base._events import Event, Flag, Gap, Samples, Window
from cortexity.link._device import LONGEST_MARKER
from cortexity.live import _words as words
from cortexity.live._alarms import Alarm, Watch
from cortexity.live._held import Held
from cortexity.live._keyboard import WaitingMarkers
from cortexity.live._plain import Caption
from cortexity.live.web._answers import Json, Routes, packed
from cortexity.live.web._contact import SPAN_S, contact
from cortexity.live.web._recorder import Recorder
from cortexity.live.web._traces import KEPT_S, Traces
from cortexity.live.web._trends import AVERAGES, Trends, picture
from cortexity.measures._descriptors import FIXED_RANGES
from cortexity.proof._follow import Follower

EVENTS_KEPT = 300  # of each kind, so that a night of gaps cannot push a seizure out
_MOST_WAITING_MARKERS = 32
_ALARMS_KEPT = 8  # of each kind


class WebView:
    """The lock is only ever held for a copy in memory, and never while a browser is served."""

    def __init__(
        self,
        follower: Follower,
        caption: Caption | None,
        marks: WaitingMarkers,
        recorder: Recorder | None = None,
    ) -> None:
        self._follower, self._stream = follower, follower.stream
        self._caption, self._marks = caption, marks
        self._run = secrets.token_hex(8)
        self._held = Held(follower.stream)
        self._lock = threading.Lock()
        self._traces = Traces(self._stream)
        self._trends: Trends | None = None
        self._latest: list[Window | None] = [None] * len(self._stream.channels)
        self._events = defaultdict[str, deque[Json]](lambda: deque(maxlen=EVENTS_KEPT))
        self._event_count = self._window_count = 0
        self._recorder, self._watch = recorder, Watch(follower)
        self._alarms = defaultdict[str, deque[tuple[int, Alarm]]](
            lambda: deque(maxlen=_ALARMS_KEPT)
        )
        self._alarm_count = self._acknowledged = 0
        self._status: Json = {}
        self.routes = Routes(
            reading={
                "/state": self._asked_state,
                "/trends": self._asked_trends,
                "/contact": self._contact,
            },
            changing={
                "/marker": self.mark,
                "/acknowledge": self._acknowledge,
                "/recording": self._record,
            },
        )
        self.show([])

    def show(self, events: list[Event]) -> None:
        if self._recorder:
            self._recorder.act()
        with self._lock:
            for event in events:
                if isinstance(event, Samples | Gap):
                    self._traces.add(event)
                if not isinstance(event, Samples | Window):
                    self._note(event)
            windows = (e for e in self._held.first_grid(events) if isinstance(e, Window))
            for _, together in itertools.groupby(windows, lambda window: window.index):
                self._add(list(together))
            for alarm in self._watch.check(events):
                self._alarm_count += 1
                self._alarms[alarm.kind].append((self._alarm_count, alarm))
            self._take_status()

    def close(self) -> None:
        self.show([])
        with self._lock:
            self._status["ended"] = self._status["ended"] or "interrupted"
            report = self._follower.report(must_prove=False)
            self._status["failures"], self._status["verdict"] = (
                report.failures,
                words.covered(report),
            )
        if self._recorder:
            self._recorder.close()

    def _add(self, windows: list[Window]) -> None:
        stream = self._stream
        measures = [name for name in words.TITLES if name in windows[0].values]
        if measures:
            self._trends = self._trends or Trends(
                len(stream.channels), measures, stream.window, stream.hop
            )
            self._trends.add(windows)
        for window in windows:
            self._latest[window.channel] = window
        self._window_count += len(windows)

    def _note(self, event: Any) -> None:
        """An event that is `ongoing` or has a `level` turns a state on or off."""
        rate, kind = self._stream.rate, type(event).__name__.lower()
        self._event_count += 1
        self._events[kind].append(
            {
                "number": self._event_count,
                "kind": kind,
                "text": words.happening(event, rate),
                "at_s": event.index / rate,
                "from_s": getattr(event, "onset", event.index) / rate,
                "until_s": getattr(event, "end", event.index) / rate,
                "on": getattr(event, "ongoing", getattr(event, "level", None)),
                "arrived": time.time(),
            }
        )

    def _take_status(self) -> None:
        health, proof = self._follower.health, self._follower.proof
        self._status = {
            "time_s": self._follower.position / self._stream.rate,
            "link": words.link(health),
            "troubled": bool(health.samples_lost or health.frames_lost or health.bytes_discarded),
            "proof": words.proof(proof, health.windows),
            "proved": proof.windows_verified > 0,
            "disproved": bool(proof.failures),
            "failures": list(proof.failures),
            "ended": health.ended,
            "fault": health.fault,
        }

    def _about(self) -> Json:
        stream = self._stream
        return {
            "title": words.title(stream),
            "synthetic": stream.synthetic,
            "notices": stream.notices,
            "labels": [words.printable(channel.label) for channel in stream.channels],
            "microvolts": [channel.microvolts for channel in stream.channels],
            "rate": stream.rate,
            "window_s": stream.window / stream.rate,
            "hop_s": stream.hop / stream.rate,
            "filter": self._filter(),
            "has_offset": not stream._config.highpass,
            "sends_samples": stream._config.sends_samples,
            "sends_windows": stream._config.sends_windows,
            "kept_s": KEPT_S,
            "events_kept": EVENTS_KEPT,
            "averages": AVERAGES,
        }

    def _filter(self) -> str:
        config = self._stream._config
        corners = {"high-pass": config.highpass, "low-pass": config.lowpass, "notch": config.notch}
        said = [
            f"{name} {microhertz / 1e6:g} Hz" for name, microhertz in corners.items() if microhertz
        ]
        return ", ".join(said) or "unfiltered"

    def _asked_state(self, query: Mapping[str, str]) -> Json:
        known = {name: int(query.get(name, -1)) for name in ("sample", "event", "window")}
        return self.state(run=query.get("run", ""), **known)

    def _asked_trends(self, query: Mapping[str, str]) -> Json:
        return self.trends(
            channel=int(query.get("channel", -1)),
            mapped=query.get("mapped", ""),
            span_s=float(query.get("span_s", "inf")),
        )

    def state(self, *, run: str, sample: int, event: int, window: int) -> Json:
        """What is new to a browser that has got so far. One of another run gets everything."""
        if run != self._run:
            sample, event, window = 0, 0, -1
        with self._lock:
            samples = self._traces.since(sample)
            events = [e for kept in self._events.values() for e in kept if e["number"] > event]
            alarms = [entry for kept in self._alarms.values() for entry in kept]
            state = self._status | {
                "sample": self._traces.end,
                "event": self._event_count,
                "window": self._window_count,
            }
            latest = list(self._latest)
            means = self._trends.latest_means() if self._trends else None
        if means and window != state["window"]:
            state |= self._values(latest, *means)
        return state | {
            "run": self._run,
            "about": self._about() if run != self._run else None,
            "samples": packed(samples),
            "events": sorted(events, key=lambda entry: entry["number"]),
            "caption": self._caption(state["time_s"]) if self._caption else None,
            "silent_s": self._watch.silent_s,
            "alarms": [
                {"id": f"{self._run}-{number}", **dataclasses.asdict(alarm)}
                for number, alarm in sorted(alarms, reverse=True)
                if number > self._acknowledged
            ],
            "recording": self._recorder.status() if self._recorder else None,
        }

    def _values(self, latest: list[Window | None], means: dict[str, float], flagged: bool) -> Json:
        """Each channel's newest window in words, and after them the mean."""
        rows = [
            {
                "values": [
                    words.against_baseline(self._stream, window, name) if window else "-"
                    for name in means
                ],
                "flags": (window.flags if window else Flag(0)).words,
            }
            for window in latest
        ]
        mean = {
            "values": [words.value(number, name) for name, number in means.items()],
            "flags": ["every channel is flagged"] if flagged else [],
        }
        return {
            "measures": [
                {"name": name, "title": self._title(name), "range": FIXED_RANGES.get(name)}
                for name in means
            ],
            "latest": [*rows, mean],
        }

    def _title(self, measure: str) -> str:
        has_unit = measure in words.UNITS and all(c.microvolts for c in self._stream.channels)
        return words.TITLES[measure] + (f", {words.UNITS[measure]}" if has_unit else "")

    def trends(self, *, channel: int, mapped: str, span_s: float) -> Json:
        """Channel -1 is the mean. `mapped` is the measure that is given for every channel."""
        if not (self._trends and mapped in self._trends.measures):
            raise ValueError("no window has had that measure")
        if not (-1 <= channel < len(self._latest) and 0 < span_s <= math.inf):
            raise ValueError("there is no such channel or span")
        with self._lock:
            rows = self._trends.rows(channel, mapped)
        rate = self._stream.rate
        drawn = picture(rows, span_s * rate)
        return {
            "times_s": (drawn.ends / rate).tolist(),
            "step_s": drawn.step / rate,
            "curves": packed(drawn.curves),
            "mapped": packed(drawn.mapped),
            "mapped_flagged": packed(drawn.mapped_flagged),
        }

    def _contact(self, query: Mapping[str, str]) -> Json:
        channel = int(query.get("channel", 0))
        check_range("the channel's place", channel, 0, len(self._latest) - 1)
        with self._lock:
            first = self._traces.end - round(SPAN_S * self._stream.rate)
            samples, lead_off = self._traces.since(first, filtered=False), self._traces.lead_off
        return contact(self._stream, samples.astype(np.float64), lead_off, channel)

    def _acknowledge(self, alarm_id: str) -> Json:
        """That alarm and all before it, for every browser."""
        run, _, number = alarm_id.partition("-")
        if run != self._run or int(number) > self._alarm_count:
            raise ValueError("there is no such alarm")
        self._acknowledged = max(self._acknowledged, int(number))
        return {}

    def _record(self, wish: str) -> Json:
        if not self._recorder:
            raise ValueError("this stream cannot be recorded from the page")
        return self._recorder.ask(wish)

    def mark(self, text: str) -> Json:
        """Stamps the marker now. The stream's own thread gives it to the device."""
        if not 0 < len(text) <= LONGEST_MARKER:
            raise ValueError(f"a marker has 1 to {LONGEST_MARKER} characters, not {len(text)}")
        if self._status["ended"]:
            raise ValueError("the stream has ended, so it cannot be marked")
        if len(self._marks) >= _MOST_WAITING_MARKERS:
            raise ValueError("too many markers are waiting; try again in a moment")
        self._marks.append((text, time.monotonic()))
        return {}
