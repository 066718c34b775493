"""The test's side of micropython/bluetooth.py."""

import ast
import contextlib
import os
import queue
import threading

from cortexity.simulation.radio._stack import Stack


class RadioBridge:
    def __init__(self, adapter, folder):
        self.paths = [str(folder / name) for name in ("calls", "events")]
        for path in self.paths:
            os.mkfifo(path)
        self._adapter, self._answers, self._is_over = adapter, queue.SimpleQueue(), False
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        async def make():
            stack = Stack(self._adapter.air, "D0:00:00:00:00:01")
            stack.irq(self._on_event)
            return stack

        self._stack = self._adapter.run(make())
        with open(self.paths[0]) as calls, open(self.paths[1], "wb", 0) as self._events:  # noqa: PTH123
            for line in calls:
                name, *arguments = ast.literal_eval(line)
                if name == "answer":
                    self._answers.put(*arguments)
                else:
                    with contextlib.suppress(RuntimeError):  # the test is over
                        self._adapter._loop.call_soon_threadsafe(self._call, name, arguments)
            self._is_over = True
            self._answers.put(None)

    def _call(self, name, arguments):
        with contextlib.suppress(OSError):
            result = getattr(self._stack, name)(*arguments)
            if name == "gatts_register_services":
                self._events.write(f"{result!r}\n".encode())

    def _on_event(self, event, data):
        if self._is_over:
            return None
        self._events.write(f"{(event, data, self._stack.gatts_read(0))!r}\n".encode())
        return self._answers.get(timeout=60)

    def switch_off(self):
        self._adapter._loop.call_soon_threadsafe(self._stack.active, False)
