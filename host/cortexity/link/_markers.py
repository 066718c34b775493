"""The host's markers, from when they are set until they have been read among the frames."""

import threading
from collections import deque
from collections.abc import Callable

from cortexity.link._frames import Frame
from cortexity.link._moving import record_at
from cortexity.native import lib


class Markers:
    """`index_at` gives the sample that was taken at a time.

    Any thread may add a marker or ask for the unread ones. Only the one that polls may release.
    """

    def __init__(self, stream: int, ready: deque[Frame], index_at: Callable[[float], int]) -> None:
        self._stream, self._ready, self._index_at = stream, ready, index_at
        self._held: list[tuple[str, float]] = []
        self._moving = threading.Lock()

    def _frame(self, text: str, index: int) -> Frame:
        return record_at(lib.CX_RECORD_MARKER, self._stream, index, text.encode(errors="replace"))

    def _held_frames(self) -> list[Frame]:
        return [self._frame(text, self._index_at(at)) for text, at in self._held]

    @property
    def are_held(self) -> bool:
        return bool(self._held)

    def add(self, text: str, at: float, *, hold: bool) -> int:
        """A marker that is held keeps its time, and gets its sample only when it is released."""
        index = self._index_at(at)
        with self._moving:
            if hold or self._held:
                self._held.append((text, at))
            else:
                self._ready.append(self._frame(text, index))
        return index

    def release(self) -> None:
        """They go first, since the next frame may be the stream's last."""
        with self._moving:
            self._ready.extendleft(reversed(self._held_frames()))
            self._held.clear()

    def unread(self) -> list[Frame]:
        with self._moving:
            ready = [frame for frame in self._ready.copy() if frame.type == lib.CX_RECORD_MARKER]
            return ready + self._held_frames()
