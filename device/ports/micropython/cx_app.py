"""Serves the Cortexity protocol on the REPL's own port."""

import select
import sys
import time

import cx_native
import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cx_wiring import Wiring

_CTRL_C = 3
_QUIET_MS = 500
_BYTES_A_TURN = 32


class Link:
    """Moves bytes between the port and the core, without allocating."""

    def __init__(self) -> None:
        self._input, self._output = sys.stdin.buffer, sys.stdout.buffer
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable.register(sys.stdout, select.POLLOUT)
        self._byte, self._outgoing = bytearray(1), bytearray(64)
        self._first = [memoryview(self._outgoing)[:n] for n in range(len(self._outgoing) + 1)]
        self._held = False
        self._heard_ms = time.ticks_ms()
        self._typed = True
        self.is_open = True
        # A poll object allocates when it is first used.
        _is_ready(self._readable, 0)
        _is_ready(self._writable, 0)

    def receive(self, wait_ms: int) -> None:
        for _ in range(_BYTES_A_TURN):
            if not self._held and not self._read_byte(wait_ms):
                return
            self._held = not cx_native.receive(self._byte[0])
            if self._held:
                return
            wait_ms = 0

    def _read_byte(self, wait_ms: int) -> bool:
        """After a pause a host begins with 0, so a Ctrl-C there is from a person or mpremote."""
        if not _is_ready(self._readable, wait_ms):
            quiet_ms = time.ticks_diff(time.ticks_ms(), self._heard_ms)
            self._typed = self._typed or quiet_ms > _QUIET_MS
            return False
        got = self._input.readinto(self._byte)
        byte = self._byte[0]
        self.is_open = bool(got) and not (self._typed and byte == _CTRL_C)
        self._typed = self._typed and byte in (10, 13)
        self._heard_ms = time.ticks_ms()
        return self.is_open

    def send(self) -> bool:
        size = _is_ready(self._writable, 0) and cx_native.transmit(self._outgoing)
        if size:
            self._output.write(self._first[size])
        return bool(size)


def _is_ready(port: select.poll, wait_ms: int) -> bool:
    for _ in port.ipoll(wait_ms):
        return True
    return False


def serve(wiring: "Wiring | None" = None) -> None:
    """Runs until Ctrl-C. Without wiring there is no ADC, and a host sends the samples."""
    link = Link()
    clock = time.ticks_us, time.sleep_us
    if wiring:
        cx_native.set_up(
            wiring.serial, *clock, wiring.transfer, wiring.marker.value, wiring.set_spi_hz
        )
        wiring.listen()
    else:
        cx_native.set_up(b"", *clock, None, None)
    micropython.kbd_intr(-1)  # or a 3 in the data would raise KeyboardInterrupt
    micropython.heap_lock()  # so the collector can never hold up a sample
    try:
        while link.is_open:
            worked = cx_native.step()
            link.receive(0 if link.send() or worked else 1)
            if wiring:
                wiring.trigger.value(cx_native.trigger())
    finally:
        micropython.heap_unlock()
        micropython.kbd_intr(_CTRL_C)
        if wiring:
            wiring.close()
