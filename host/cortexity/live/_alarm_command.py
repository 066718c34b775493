"""Runs the user's own program at each alarm, without holding the stream up."""

import dataclasses
import json
import os
import queue
import shlex
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable

from cortexity.base._events import Event
from cortexity.live._alarms import Alarm, Watch
from cortexity.proof._follow import Follower

MOST_WAITING = 1000
MOST_RUNNING = 32
_HEAD_START_S = 2.0  # so that quick programs run in order, and a slow one delays no other for long
_LAST_WAIT_S = 30.0
_STANDARD_ERROR = 2


def program(command: str) -> list[str]:
    """Its words, split as a shell would split them. No shell ever sees them."""
    arguments = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    if not arguments:
        raise ValueError("it names no program")
    if not (found := shutil.which(os.path.expanduser(arguments[0]))):  # noqa: PTH111
        raise ValueError(f"there is no program {arguments[0]!r} that can be run")
    return [found, *arguments[1:]]


class AlarmCommand:
    def __init__(
        self, follower: Follower, arguments: list[str], tell: Callable[[str], None]
    ) -> None:
        self._watch, self._arguments, self._tell = Watch(follower), arguments, tell
        self._waiting: queue.Queue[Alarm | None] = queue.Queue()
        self._running: list[subprocess.Popen[bytes]] = []
        self._thread = threading.Thread(target=self._dispatch, daemon=True)
        self._thread.start()

    def show(self, events: list[Event]) -> None:
        for alarm in self._watch.check(events):
            if self._waiting.qsize() < MOST_WAITING:
                self._waiting.put(alarm)
            else:
                self._tell(f"--on-alarm is too far behind to be run for this: {alarm.text}")

    def close(self) -> None:
        """Programs that are still running are left to finish."""
        self.show([])
        self._waiting.put(None)
        self._thread.join(_LAST_WAIT_S)
        if self._thread.is_alive():
            self._tell(f"--on-alarm was not run for the last {self._waiting.qsize() - 1} alarms")

    def _dispatch(self) -> None:
        while alarm := self._waiting.get():
            try:
                self._run(alarm)
            except OSError as error:
                self._tell(f"--on-alarm could not be run ({error}) for this: {alarm.text}")

    def _run(self, alarm: Alarm) -> None:
        self._running = [process for process in self._running if process.returncode is None]
        if len(self._running) >= MOST_RUNNING:
            raise OSError(f"{MOST_RUNNING} earlier ones have not ended")
        # A file, as a program need not read its input. Its own session spares it our Ctrl-C.
        with tempfile.TemporaryFile() as message:
            message.write(json.dumps(dataclasses.asdict(alarm)).encode() + b"\n")
            message.seek(0)
            process = subprocess.Popen(
                self._arguments, stdin=message, stdout=_STANDARD_ERROR, start_new_session=True
            )
        self._running.append(process)
        waiter = threading.Thread(target=self._await, args=(process, alarm), daemon=True)
        waiter.start()
        waiter.join(_HEAD_START_S)

    def _await(self, process: "subprocess.Popen[bytes]", alarm: Alarm) -> None:
        if status := process.wait():
            self._tell(f"--on-alarm ended with status {status}, for this: {alarm.text}")
