"""Keeps a live stream read, timed and recorded, whatever the code that iterates over it does."""

import contextlib
import dataclasses
import threading
import time
import weakref
from collections.abc import Callable, Iterator

from cortexity.base._events import Checkpoint, Event, Gap
from cortexity.link._clock import SampleClock
from cortexity.link._decoder import Decoder
from cortexity.link._errors import LinkError
from cortexity.link._frames import Frame
from cortexity.link._receiver import Receiver
from cortexity.link._stream import Stream
from cortexity.link._transport import READ_WAIT_S
from cortexity.link._unread import Unread

MOST_UNREAD = 8192  # frames: about 13 minutes of a usual stream
_READ_AHEAD = 64  # frames, of a device that outruns real time
_LAST_SAMPLES_S = 0.5

FrameWriter = Callable[[Frame], None]


class Acquisition:
    """A stream that is read only when it is polled, which suits one that waits for the host."""

    def __init__(self, receiver: Receiver) -> None:
        self.receiver, self.stream, self.played = receiver, receiver.stream, receiver.played
        self.health = receiver.health
        self.failure: BaseException | None = None
        self.is_iterated = self.is_being_proved = False
        self._recorders: list[FrameWriter] = []
        self._taken: Frame | None = None

    @property
    def is_recorded(self) -> bool:
        return bool(self._recorders)

    @property
    def clock(self) -> SampleClock:
        return self.receiver.clock

    def poll(self) -> list[Event | Checkpoint]:
        """The events of the next frame, or none after waiting a moment for it."""
        try:
            return self.receiver.poll(self._take)
        except LinkError as error:
            self.failure = error
            raise

    def the_rest(self) -> Stream:
        """The stream from the first frame that has not been polled."""
        return self.receiver.the_rest()

    def _take(self, frame: Frame) -> None:
        self._taken = frame
        for recorder in self._recorders:
            recorder(frame)

    def _stop_recording(self, recorder: FrameWriter) -> None:
        self._recorders.remove(recorder)
        for frame in self.receiver.markers.unread():
            if frame is not self._taken:
                recorder(frame)

    @contextlib.contextmanager
    def recording(self, recorder: FrameWriter) -> Iterator[None]:
        """Gives it every frame that has not been polled, in order."""
        self._recorders.append(recorder)
        try:
            yield
        finally:
            self._stop_recording(recorder)

    def pause(self) -> None:
        """Leaves the line to the caller."""

    def resume(self) -> None:
        """Takes the line back."""

    def abandon(self) -> None:
        """As `pause`, but it does not wait, since the garbage collector calls it."""


class BackgroundAcquisition(Acquisition):
    """A thread reads the line, and the frames wait in a bounded queue until they are polled.

    They are decoded again there. So those that had to be dropped become a counted gap like any
    other, and `health` is that of what has been polled.
    """

    def __init__(self, receiver: Receiver) -> None:
        super().__init__(receiver)
        self._decoder = Decoder(receiver.stream)
        self.health = self._decoder.health
        # A script may get round to proving a stream only once it has ended.
        self._unread = Unread(spills=bool(self.stream._config.length))
        weakref.finalize(self, self._unread.close)
        self._is_ahead = self._has_raised = False
        self._changed = threading.Condition()
        self._recording = threading.Lock()
        self._began = receiver.line.clock()
        self.resume()

    def resume(self) -> None:
        self.receiver.is_interrupted, self.receiver.line.is_read_aside = False, True
        self._thread = threading.Thread(target=self._read, name="cortexity link", daemon=True)
        self._thread.start()

    def abandon(self) -> None:
        self.receiver.is_interrupted = True
        if self._thread is not threading.current_thread():
            self._thread.join(4 * READ_WAIT_S)

    def pause(self) -> None:
        self.abandon()
        self._thread.join()

    def _read(self) -> None:
        receiver = self.receiver
        try:
            while not (receiver.is_interrupted or receiver.health.ended or self.failure):
                receiver.poll(self._take)
                self._wait_for_room()
        except BaseException as error:  # it is raised in the thread that polls
            self.failure = error
            if isinstance(error, LinkError):  # for a script that only watches `health`
                receiver.health.ended, receiver.health.fault = str(error), True
        finally:
            with self._changed:
                self.receiver.line.is_read_aside = False
                self._changed.notify_all()

    def _take(self, frame: Frame) -> None:
        with self._recording:
            super()._take(frame)
            with self._changed:
                self._unread.newest.append(frame)
                self._changed.notify_all()

    def _wait_for_room(self) -> None:
        line, stream = self.receiver.line, self.stream
        if stream.identity.virtual and not self._is_ahead:
            # Only a virtual device that waits for its host can outrun real time.
            sampled_s = (self.receiver.position - stream._description.index) / stream.rate
            self._is_ahead = sampled_s > 1.1 * (line.clock() - self._began) + 2
        waits = line.transport.waits_for_host
        most = _READ_AHEAD if self._is_ahead and not waits else MOST_UNREAD
        with self._changed:
            while len(self._unread.newest) > most and not self.receiver.is_interrupted:
                if not (waits or self._is_ahead):
                    self._unread.shed_oldest()
                elif line.is_asking:
                    return
                else:
                    self._changed.wait(READ_WAIT_S)

    def poll(self) -> list[Event | Checkpoint]:
        unread, line = self._unread, self.receiver.line
        with self._changed:
            unread.spills &= self.is_being_proved
            if not unread and line.is_read_aside:
                self._changed.wait(READ_WAIT_S)
            self.health.bytes_discarded = self.receiver.health.bytes_discarded
            self.health.frames_recovered = self.receiver.health.frames_recovered
            if not (unread or line.is_read_aside):
                self._end()
            frame = unread.pop(wants_spilled=self.is_being_proved)
            self._changed.notify_all()
        return list(map(self._with_its_cause, self._decoder.decode(frame))) if frame else []

    def _with_its_cause(self, event: Event | Checkpoint) -> Event | Checkpoint:
        if not (isinstance(event, Gap) and event.cause == "link" and self._unread.has_dropped):
            return event
        self._unread.has_dropped = False
        return dataclasses.replace(event, cause="consumer")

    def the_rest(self) -> Stream:
        return self._decoder.the_rest()

    def _end(self) -> None:
        if not self.receiver.health.ended or self.failure:
            self._has_raised = True
            raise self.failure or LinkError(f"{self.receiver.line.name} has been closed")
        self.health.ended = self.receiver.health.ended

    @contextlib.contextmanager
    def recording(self, recorder: FrameWriter) -> Iterator[None]:
        """A failure that the block has not met by iterating is raised at its end."""
        with self._recording:
            with self._changed:
                earlier = [*self._unread.spared, *self._unread.newest]
            for frame in earlier:
                recorder(frame)
            self._recorders.append(recorder)
        try:
            yield
            self._await_samples_until_now()
        finally:
            with self._recording:
                self._stop_recording(recorder)
        if self.failure and not self._has_raised:
            raise self.failure

    def _await_samples_until_now(self) -> None:
        """A marker that was set last thing needs the samples around it."""
        line = self.receiver.line
        wanted = self.clock.index_at(line.clock())
        deadline = time.monotonic() + _LAST_SAMPLES_S + line.quickest_s
        with self._changed:
            while line.is_read_aside and self.receiver.position <= wanted:
                if time.monotonic() > deadline:
                    return
                self._changed.wait(READ_WAIT_S)
