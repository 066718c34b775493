"""The things in a stream that should fetch a person."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from cortexity.base._events import Event, Flag, Samples, Seizure, Trigger, Window
from cortexity.live import _words as words
from cortexity.proof._follow import Follower

SILENCE_S = 3.0  # beyond what the stream's settings explain
_LONGEST_LOOK_S = 1.0  # a longer time between checks means that this computer was held up
LOOSE_FOR_S = 2.0
SOUND_FOR_S = 10.0  # before a lead can raise its alarm again


@dataclass(frozen=True, kw_only=True)
class Alarm:
    """`kind` is seizure, rule, lead_off, signal_lost or proof_failed."""

    kind: str
    text: str
    channel: str | None
    at_s: float  # from the stream's start
    time: str  # by this computer's clock, in ISO 8601
    device: str
    synthetic: bool


class _Lead:
    """So that one which comes and goes raises one alarm."""

    def __init__(self) -> None:
        self._bad_from_s: float | None = None
        self._bad_until_s = 0.0
        self._has_alarmed = False

    def raises_alarm(self, is_bad: bool, start_s: float, end_s: float) -> bool:
        if not is_bad:
            if start_s >= self._bad_until_s:
                self._bad_from_s = None
            self._has_alarmed &= end_s - self._bad_until_s < SOUND_FOR_S
            return False
        if self._bad_from_s is None:
            self._bad_from_s = start_s
        self._bad_until_s = end_s
        if self._has_alarmed or end_s - self._bad_from_s < LOOSE_FOR_S:
            return False
        self._has_alarmed = True
        return True


class Watch:
    """Each trouble raises one alarm, when it begins."""

    def __init__(self, follower: Follower) -> None:
        self._follower, self._stream = follower, follower.stream
        self._off = [_Lead() for _ in self._stream.channels]
        self._flat = [_Lead() for _ in self._stream.channels]
        self._heard = 0
        self._heard_at = self._checked_at = time.monotonic()
        self._is_lost = self._is_disproved = False

    @property
    def silent_s(self) -> float | None:
        """For how long nothing has come, if that is too long."""
        stream, silent_s = self._stream, time.monotonic() - self._heard_at
        due_s = 0 if stream._config.sends_samples else max(stream.window, stream.hop) / stream.rate
        return silent_s if silent_s > SILENCE_S + due_s else None

    def check(self, events: list[Event]) -> list[Alarm]:
        """Call it several times a second, also when there are no events, and once at the end."""
        return [*(alarm for event in events for alarm in self._of(event)), *self._of_the_stream()]

    def _of(self, event: Event) -> Iterator[Alarm]:
        stream, rate = self._stream, self._stream.rate
        if isinstance(event, Seizure) and event.ongoing:
            yield self._alarm("seizure", words.happening(event, rate), event.index)
        elif isinstance(event, Trigger) and event.level:
            yield self._alarm("rule", "a rule raised the trigger pin", event.index)
        elif isinstance(event, Samples):
            for channel, is_off in enumerate(event.lead_off):
                yield from self._of_lead(self._off, channel, is_off, event.index, event.end)
        elif isinstance(event, Window):
            span = event.index, event.end
            is_off = Flag.LEAD_OFF in event.flags
            if not stream._config.sends_samples:
                yield from self._of_lead(self._off, event.channel, is_off, *span)
            # Most ADCs cannot tell that a lead is off, but its signal then stands still.
            is_flat = Flag.FLAT in event.flags and not is_off
            yield from self._of_lead(self._flat, event.channel, is_flat, *span)

    def _of_lead(
        self, leads: list[_Lead], channel: int, is_bad: bool, start: int, end: int
    ) -> Iterator[Alarm]:
        rate, label = self._stream.rate, self._stream.channels[channel].label
        if leads[channel].raises_alarm(is_bad, start / rate, end / rate):
            trouble = "has come loose" if leads is self._off else "is flat, and may be loose"
            yield self._alarm("lead_off", f"the lead of {label} {trouble}", end, label)

    def _of_the_stream(self) -> Iterator[Alarm]:
        health, failures = self._follower.health, self._follower.proof.failures
        position = self._follower.position
        now = time.monotonic()
        # What came while nobody looked may still be waiting, so that time is no silence.
        self._heard_at += max(now - self._checked_at - _LONGEST_LOOK_S, 0)
        self._checked_at = now
        if (heard := health.samples + health.windows) != self._heard:
            self._heard, self._heard_at, self._is_lost = heard, now, False
        if not self._is_lost and (health.fault or (self.silent_s and not health.ended)):
            self._is_lost = True
            why = health.ended or "nothing is coming from the device"
            yield self._alarm("signal_lost", f"the signal is lost: {why}", position)
        if failures and not self._is_disproved:
            self._is_disproved = True
            yield self._alarm("proof_failed", f"the proof failed: {failures[0]}", position)

    def _alarm(self, kind: str, text: str, index: int, channel: str | None = None) -> Alarm:
        return Alarm(
            kind=kind,
            text=words.printable(text),
            channel=channel,
            at_s=index / self._stream.rate,
            time=datetime.now().astimezone().isoformat(timespec="seconds"),
            device=self._stream.identity.name,
            synthetic=self._stream.synthetic,
        )
