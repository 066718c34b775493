"""Serves the Cortexity protocol on the REPL's own port, and on a radio if there is one."""

import gc
import select
import sys
import time

import cx_native
import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cx_radio import Radio
    from cx_storage import Storage
    from cx_wiring import Wiring

_CTRL_C = 3
_QUIET_MS = 500
_BYTES_A_TURN = 32
_MOST_GARBAGE = 16384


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

    def receive(self, wait_ms: int) -> bool:
        """Returns whether a host has spoken."""
        for count in range(_BYTES_A_TURN):
            if not self._held and not self._read_byte(wait_ms):
                return count > 0
            self._held = not cx_native.receive(self._byte[0])
            if self._held:
                break
            wait_ms = 0
        return True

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


class RadioLink:
    """Moves bytes between the radio and the core."""

    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._incoming, self._taken = b"", 0
        self._tended_ms = time.ticks_ms()

    def receive(self) -> bool:
        now_ms = time.ticks_ms()
        self._radio.tend(time.ticks_diff(now_ms, self._tended_ms))
        self._tended_ms = now_ms
        if self._taken == len(self._incoming):
            self._incoming, self._taken = self._radio.read(), 0
        end = min(self._taken + _BYTES_A_TURN, len(self._incoming))
        while self._taken < end and cx_native.receive(self._incoming[self._taken]):
            self._taken += 1
        return bool(self._incoming)

    def send(self) -> bool:
        return self._radio.send(cx_native.transmit)


def _collect_garbage(parts: "list[Radio | Storage]") -> None:
    """Just after a reading, when the next is furthest away, and so before the heap runs out."""
    garbage = 0
    for part in parts:
        garbage += part.garbage
    if garbage >= _MOST_GARBAGE and cx_native.has_just_read():
        gc.collect()
        for part in parts:
            part.garbage = 0


def serve(
    wiring: "Wiring | None" = None, radio: "Radio | None" = None, storage: "Storage | None" = None
) -> None:
    """Runs until Ctrl-C. Without wiring there is no ADC, and a host sends the samples.

    Frames go to the port or to the radio, whichever a host last spoke on.
    """
    link = Link()
    radio_link = RadioLink(radio) if radio else None
    listener: Link | RadioLink | None = None
    allocating: list[Radio | Storage] = [part for part in (radio, storage) if part]
    clock = time.ticks_us, time.sleep_us
    if wiring:
        cx_native.set_up(
            wiring.serial, *clock, wiring.transfer, wiring.marker.value, wiring.set_spi_hz
        )
        wiring.listen()
    else:
        cx_native.set_up(b"", *clock, None, None)
    if storage:
        cx_native.attach_storage(storage.transfer, storage.blocks)
    gc.collect()
    micropython.kbd_intr(-1)  # or a 3 in the data would raise KeyboardInterrupt
    if not allocating:
        micropython.heap_lock()  # so the collector can never hold up a sample
    try:
        while link.is_open:
            worked = cx_native.step()
            if radio_link and radio_link.receive():
                listener, worked = radio_link, True
            sent = listener is not None and listener.send()
            if link.receive(0 if sent or worked else 1):
                listener = link
            if wiring:
                wiring.trigger.value(cx_native.trigger())
            if allocating:
                _collect_garbage(allocating)
    finally:
        if not allocating:
            micropython.heap_unlock()
        micropython.kbd_intr(_CTRL_C)
        if wiring:
            wiring.close()
        for part in allocating:
            part.close()
