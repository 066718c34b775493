"""Follows a device or a replay to its end, proving what it sends."""

import time
from collections import Counter, deque
from collections.abc import Iterator

from cortexity.base._checks import check_range
from cortexity.base._events import Checkpoint, Event, Gap, Samples, Seizure, Window, seizure_spans
from cortexity.base._telling import telling
from cortexity.files.cxr._journal import Replay
from cortexity.link._device import Device
from cortexity.link._errors import LinkError
from cortexity.proof._verdict import Report as Report, Verdict
from cortexity.proof._verifier import Verifier, Watcher

# The proof is faster on much signal at once, so it waits for so much, but only for so long.
_BATCH_COUNTS = 2**18
_BATCH_S = 0.5
_FAST_BATCH_S = 5.0  # of a stream that comes much faster than real time
_FAST = 10


class Follower:
    def __init__(self, feed: Device | Replay, watcher: Watcher | None = None) -> None:
        self.stream = feed.stream
        self._feed = feed._running() if isinstance(feed, Device) else feed
        self.health = self._feed.health
        sent = None
        if not isinstance(self._feed, Replay):
            sent, self._feed.is_being_proved = self._feed.played, True
        self._verifier = Verifier(self.stream, sent, watcher)
        self.proof = self._verifier.proof
        self._flags: Counter[str] = Counter()
        self._alarms: list[Seizure | Gap] = []
        self._unchecked: deque[Event | Checkpoint] = deque()
        self._unchecked_counts = 0
        self._checked_at = time.monotonic()

    @property
    def position(self) -> int:
        """The index of the next sample."""
        return self.stream._description.index + self.health.samples + self.health.samples_lost

    def __iter__(self) -> Iterator[list[Event]]:
        """Events, which `proof` follows within a moment.

        It yields several times a second even when there are none.
        """
        while not self.health.ended:
            try:
                events = self._feed.poll()
            except LinkError as error:
                self.health.ended, self.health.fault = str(error), True
                break
            self._unchecked += events
            for event in events:
                if isinstance(event, Samples):
                    self._unchecked_counts += event.counts.size
                elif isinstance(event, Window) and event.flags:
                    self._flags.update(event.flags.words)
                elif isinstance(event, Seizure | Gap):
                    self._alarms.append(event)
            if self._batch_is_due() or self.health.ended:
                self._check()
            yield [event for event in events if not isinstance(event, Checkpoint)]
        self._check()

    def _batch_is_due(self) -> bool:
        waited_s = time.monotonic() - self._checked_at
        signal_s = self._unchecked_counts / len(self.stream.channels) / self.stream.rate
        patience_s = _FAST_BATCH_S if signal_s > _FAST * waited_s else _BATCH_S
        return waited_s > patience_s or self._unchecked_counts >= _BATCH_COUNTS

    def _check(self) -> None:
        self._verifier.look_ahead(self._unchecked)
        while self._unchecked:
            self._verifier.check(self._unchecked.popleft())
        self._unchecked_counts, self._checked_at = 0, time.monotonic()

    def report(self, *, must_prove: bool, max_loss: float | None = None) -> Report:
        self._check()
        seizures = seizure_spans(self._alarms, self.position)
        return Verdict(self.stream, self.health, self._verifier, self._flags).report(
            seizures, must_prove, max_loss
        )


@telling
def verify(device: Device, *, max_loss: float | None = None) -> Report:
    """Reads the device's stream to its end, and proves it against numpy.

    Start the stream first, with `device.play(recording)` or `device.start(duration=...)`.

    Parameters
    ----------
    device : Device
    max_loss : float, optional
        The report fails if more than this share, from 0 to 1, of the samples or the windows was
        lost or went unproved. By default, loss is only counted.

    Returns
    -------
    Report
    """
    if max_loss is not None:
        check_range("max_loss", max_loss, 0.0, 1.0)
    stream = device.stream
    if not (stream._config.length or stream.identity.finite):
        raise ValueError("this stream has no end; start it with a duration")
    if device._running().health.frames:
        raise ValueError("this stream has been read from; start another to verify it")
    follower = Follower(device)
    for _ in follower:
        pass
    return follower.report(must_prove=True, max_loss=max_loss)
