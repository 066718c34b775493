"""A device that is another process, on its standard input and output. POSIX only."""

import contextlib
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Sequence

from cortexity.base import _posix
from cortexity.link._errors import LinkError
from cortexity.link._frames import Frame
from cortexity.link._transport import READ_WAIT_S, Transport
from cortexity.native import lib

_READ_SIZE = 65536
_START_S = 60
_KNOCK_S = 0.25
_EXIT_S = 2


class ProcessTransport(Transport):
    """`cleanup` is closed once the process has ended."""

    def __init__(
        self,
        name: str,
        command: Sequence[str | os.PathLike[str]],
        cleanup: contextlib.ExitStack | None = None,
    ) -> None:
        self._name = name
        with cleanup or contextlib.ExitStack() as stack:
            self._socket, theirs = map(stack.enter_context, socket.socketpair())
            self._errors = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            self._process = _posix.spawn(command, theirs, self._errors)
            stack.callback(self._end_process)
            theirs.close()
            self._socket.settimeout(_START_S)
            self._await_first_answer()
            self._resources = stack.pop_all()

    def _await_first_answer(self) -> None:
        """Starting can take longer than a device is given to answer."""
        deadline = time.monotonic() + _START_S
        while time.monotonic() < deadline:
            self.write(Frame(lib.CX_COMMAND_DESCRIBE, 0, b"").encode())
            if self._receive(_KNOCK_S):
                return
        raise LinkError(f"{self._name} did not start within {_START_S} s")

    def _ended(self) -> LinkError:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_S)
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        cause = lines[-1].removeprefix("cortexity: ") if lines else "its process has ended"
        return LinkError(f"{self._name}: {cause}")

    def _receive(self, wait_s: float) -> bytes:
        try:
            if not _posix.wait_for([self._socket.fileno()], [], wait_s)[0]:
                return b""
            data = self._socket.recv(_READ_SIZE)
        except OSError as error:
            raise self._ended() from error
        if not data:
            raise self._ended()
        return data

    def read(self) -> bytes:
        return self._receive(READ_WAIT_S)

    def write(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._ended() from error

    def _end_process(self) -> None:
        self._process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_S)
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self._resources.close()
