"""Follows a device or a replay to its end, proving what it sends."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from cortexity.base._events import Checkpoint, Event, Gap, Seizure, Window, seizure_spans
from cortexity.files.cxr._journal import Replay
from cortexity.link._device import Device
from cortexity.link._errors import LinkError
from cortexity.proof._verifier import Verifier, Watcher


@dataclass(frozen=True, kw_only=True)
class Report:
    """Samples are counted per channel, and windows over all channels.

    `ok` means that no check failed; lost data is counted, not judged. `whole_chain` has the median
    and the largest difference of each measure from a float64 pipeline. `flags` counts windows.
    `other_mismatches` is of the measures beyond LZ and Higuchi, and of the detector's events.
    """

    ok: bool
    failures: list[str]
    device: str
    kernels: str
    synthetic: bool
    channels: list[str]
    rate: float
    window: int
    hop: int
    ended: str | None
    samples: int
    samples_lost: int
    frames_lost: int
    frames_recovered: int
    resets: int
    measured_rate: float | None
    bytes_discarded: int
    windows: int
    windows_lost: int
    windows_verified: int
    windows_with_values: int
    flags: dict[str, int]
    lz_mismatches: int
    higuchi_mismatches: int
    higuchi_max_error: float
    other_mismatches: int
    filter_mismatches: int
    flag_mismatches: int
    sample_mismatches: int
    whole_chain: dict[str, dict[str, float]]
    seizures: list[dict[str, float]]
    notices: list[str]


class Follower:
    def __init__(self, feed: Device | Replay, watcher: Watcher | None = None) -> None:
        self.stream = feed.stream
        self.health = feed.health
        self._feed = feed._running() if isinstance(feed, Device) else feed
        sent = None if isinstance(self._feed, Replay) else self._feed.played
        self._verifier = Verifier(self.stream, sent, self.health, watcher)
        self.proof = self._verifier.proof
        self._flags: Counter[str] = Counter()
        self._alarms: list[Seizure | Gap] = []

    def __iter__(self) -> Iterator[list[Event]]:
        """Checked events. It yields several times a second even when there are none."""
        while not self.health.ended:
            try:
                events = self._feed.poll()
            except LinkError as error:
                self.health.ended, self.health.fault = str(error), True
                return
            for event in events:
                self._verifier.check(event)
                if isinstance(event, Window) and event.flags:
                    self._flags.update(event.flags.words)
                elif isinstance(event, Seizure | Gap):
                    self._alarms.append(event)
            yield [event for event in events if not isinstance(event, Checkpoint)]

    def _failures(self, must_prove: bool) -> list[str]:
        health, failures = self.health, list(self.proof.failures)
        if health.fault:
            failures.append(f"the stream broke off: {health.ended}")
        if health.windows_lost and not (health.frames_lost or health.resets):
            failures.append(f"{health.windows_lost} windows are missing, though no frame was lost")
        unverified = health.windows - self.proof.windows_verified
        whole = self.stream._description.index == self.stream._config.first_index
        if unverified and whole and self.stream._config.sends_samples and not health.frames_lost:
            failures.append(f"{unverified} windows came without their samples")
        if must_prove and not self.proof.windows_with_values:
            failures.append(f"nothing was proved: {self._why_nothing()}")
        return failures

    def _why_nothing(self) -> str:
        config = self.stream._config
        if not (config.sends_samples and config.sends_windows):
            return "that takes a stream of both samples and windows"
        if self.proof.windows_verified:
            return f"no window had a value ({', '.join(self._flags)})"
        return f"no whole window of {config.window} samples arrived"

    def report(self, *, must_prove: bool) -> Report:
        stream, health, proof = self.stream, self.health, self.proof
        failures = self._failures(must_prove)
        last = stream._description.index + health.samples + health.samples_lost
        return Report(
            ok=not failures,
            failures=failures,
            device=stream.identity.name,
            kernels=stream.identity.kernels,
            synthetic=stream.synthetic,
            channels=[channel.label for channel in stream.channels],
            rate=stream.rate,
            window=stream.window,
            hop=stream.hop,
            ended=health.ended,
            samples=health.samples,
            samples_lost=health.samples_lost,
            frames_lost=health.frames_lost,
            frames_recovered=health.frames_recovered,
            resets=health.resets,
            measured_rate=health.measured_rate,
            bytes_discarded=health.bytes_discarded,
            windows=health.windows,
            windows_lost=health.windows_lost,
            windows_verified=proof.windows_verified,
            windows_with_values=proof.windows_with_values,
            flags=dict(self._flags),
            lz_mismatches=proof.lz_mismatches,
            higuchi_mismatches=proof.higuchi_mismatches,
            higuchi_max_error=proof.higuchi_max_error,
            other_mismatches=proof.other_mismatches,
            filter_mismatches=proof.filter_mismatches,
            flag_mismatches=proof.flag_mismatches,
            sample_mismatches=proof.sample_mismatches,
            whole_chain={
                name: errors.summary()
                for name, errors in proof.chain_errors.items()
                if errors.count
            },
            seizures=[
                {"onset_s": onset / stream.rate, "duration_s": (end - onset) / stream.rate}
                for onset, end, _ in seizure_spans(self._alarms, last)
            ],
            notices=list(stream.notices),
        )


def verify(device: Device) -> Report:
    """Reads the device's stream to its end, and proves it against numpy.

    Start the stream first, with `device.play(recording)` or `device.start(duration=...)`.
    """
    stream = device.stream
    if not (stream._config.length or stream.identity.finite):
        raise ValueError("this stream has no end; start it with a duration")
    if device.health.frames:
        raise ValueError("this stream has been read from; start another to verify it")
    follower = Follower(device)
    for _ in follower:
        pass
    return follower.report(must_prove=True)
