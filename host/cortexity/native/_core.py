"""The firmware core as a Python object, for ports that run on a host."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from cortexity.native import BEST_PATH, ffi, lib, status_text
from cortexity.native._storage import Storage

_QUEUE_ROWS = 1024
_RECEIVE_WINDOW = 2048  # half of what a pseudo-terminal holds
_TRANSMIT_SIZE = 4096
_BACKLOG = 2**18
_LOG_MEMORY = 2**18


class AdcInput(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def scale(self) -> float: ...
    @property
    def offset(self) -> float: ...
    @property
    def microvolts(self) -> bool: ...
    @property
    def low(self) -> int: ...
    @property
    def high(self) -> int: ...
    @property
    def shift(self) -> int: ...


def _decimal(value: float) -> dict[str, int]:
    """The shortest digits that give this float back."""
    number = Decimal(repr(float(value)))
    exponent = int(number.as_tuple().exponent)
    if not -128 <= exponent <= 127:
        raise ValueError(f"a scale or offset of {value:g} is beyond the protocol; rescale the data")
    return {"digits": int(number.scaleb(-exponent)), "exponent": exponent}


def _input(label: Any, entry: AdcInput) -> dict[str, Any]:
    return {
        "label": label,
        "scale": _decimal(entry.scale),
        "offset": _decimal(entry.offset),
        "microvolts": entry.microvolts,
        "low": entry.low,
        "high": entry.high,
        "shift": entry.shift,
    }


class Core:
    """Owns the memory that cx_core.h leaves to its caller."""

    def __init__(
        self, name: str, inputs: Sequence[AdcInput], rates: Sequence[float], flags: int
    ) -> None:
        self._texts = [
            ffi.new("char[]", text.encode(errors="replace"))
            for text in (name, *(entry.label for entry in inputs))
        ]
        self._inputs = ffi.new("cx_input[]", list(map(_input, self._texts[1:], inputs)))
        self._board = ffi.new(
            "cx_board *",
            {
                "name": self._texts[0],
                "inputs": self._inputs,
                "input_count": len(inputs),
                "rates": [round(rate * lib.CX_MICROHERTZ) for rate in rates],
                "receive_window": _RECEIVE_WINDOW,
                "backlog": _BACKLOG,
                "max_payload": lib.CX_MAX_PAYLOAD,
                "start_room": lib.CX_MAX_START - lib.CX_MAX_PAYLOAD,
                "queue_rows": _QUEUE_ROWS,
                "max_channels": lib.CX_MAX_CHANNELS,
                "flags": flags,
                "path": BEST_PATH,
            },
        )
        size = lib.cx_core_memory(self._board, lib.CX_MAX_CHANNELS, lib.CX_MAX_WINDOW)
        self._memory = ffi.new("uint64_t[]", size // 8 + 1)
        self._core = ffi.new("cx_core *")
        self._outgoing = ffi.new("uint8_t[]", _TRANSMIT_SIZE)
        if status := lib.cx_core_init(self._core, self._board, self._memory, size):
            raise ValueError(f"cannot make a core with {len(inputs)} inputs: {status_text(status)}")

    def attach(self, storage: Storage, memory: int = _LOG_MEMORY) -> None:
        """Gives it a log, and starts the stream that is armed there."""
        self._storage = ffi.new_handle(storage)
        self._log_memory = ffi.new("uint64_t[]", memory // 8)
        calls = lib.python_read_block, lib.python_write_block, lib.python_sync
        seam = ffi.new("cx_storage *", (self._storage, storage.blocks, *calls))
        if lib.cx_log_attach(self._core, seam, self._log_memory, memory) != lib.CX_OK:
            least = lib.CX_LEAST_BLOCKS * lib.CX_BLOCK_SIZE
            raise ValueError(f"a log needs storage of at least {least} bytes")

    @property
    def rate(self) -> float:
        return float(lib.cx_core_rate(self._core) / lib.CX_MICROHERTZ)

    @property
    def room(self) -> int:
        return int(lib.cx_core_room(self._core))

    @property
    def is_armed(self) -> bool:
        return bool(lib.cx_log_is_armed(self._core))

    @property
    def trigger(self) -> bool:
        return bool(lib.cx_core_trigger(self._core))

    def step(self, now_us: int) -> int:
        return int(lib.cx_core_step(self._core, now_us))

    def work(self, now_us: int) -> int:
        """Many steps at once."""
        return int(lib.cx_host_work(self._core, now_us))

    def receive(self, data: bytes) -> int:
        return int(lib.cx_core_receive(self._core, data, len(data)))

    def transmit(self) -> bytes:
        size = lib.cx_core_transmit(self._core, self._outgoing, _TRANSMIT_SIZE)
        return bytes(ffi.buffer(self._outgoing, size)) if size else b""

    def push(self, rows: NDArray[np.int32], times_us: NDArray[np.int64], lead_off: int = 0) -> None:
        """`rows` is samples × inputs."""
        if rows.shape != (len(times_us), self._board.input_count):
            raise ValueError(f"rows of shape {rows.shape} do not match the inputs and the times")
        counts = ffi.from_buffer("int32_t[]", np.ascontiguousarray(rows, np.int32))
        times = ffi.from_buffer("uint32_t[]", times_us.astype(np.uint32))
        lib.cx_host_push_rows(self._core, counts, rows.shape[1], times, len(rows), lead_off)

    def skip(self, rows: int) -> None:
        lib.cx_core_skip(self._core, rows)

    def finish(self, reason: int) -> None:
        lib.cx_core_finish(self._core, reason)
