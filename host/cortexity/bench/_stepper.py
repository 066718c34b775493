"""Drives the core of a real image one slice at a time, and notes what each slice cost."""

from collections import Counter

from cortexity.bench._machine import BUFFER, BUFFER_SIZE, Machine
from cortexity.native import lib

KERNELS = ("median", "lz", "higuchi")
OTHER = "other"

# A slice belongs, with all its overhead, to the first part here whose function it entered.
_PARTS = {
    "step_higuchi": "higuchi",
    "step_lz": "lz",
    "cx_analysis_begin": OTHER,
    "cx_analysis_step": OTHER,
    "cx_send_windows": OTHER,
}
_IN_A_MEDIAN = "range_of_rank"


class Stepper:
    """A transport that stands in for the port's main loop, and so needs no interrupts.

    `windows` has the instructions of each kernel, for every window and channel that was measured.
    `other` counts those of all other work on windows.
    """

    def __init__(self, board: Machine, functions: dict[str, int]) -> None:
        self.other = self.longest_slice = 0
        self._board = board
        # Link-time optimisation may add to a static function's name, after a dot.
        self._functions = {name.partition(".")[0]: at for name, at in functions.items()} | functions
        self._windows: list[Counter[str]] = []
        self._entries = {name: 0 for name in (*_PARTS, _IN_A_MEDIAN) if name in self._functions}
        self._inbox = bytearray()
        board.run_to(functions["cx_core_step"], most=10**8)
        self._core = board.first_register

    @property
    def windows(self) -> list[Counter[str]]:
        return [window for window in self._windows if window]

    def _call(self, name: str, *arguments: int) -> int:
        return self._board.call(self._functions[name], self._core, *arguments)

    def _entered(self) -> list[str]:
        before = self._entries
        self._entries = {name: self._board.tally.runs_at(self._functions[name]) for name in before}
        return [name for name in before if self._entries[name] != before[name]]

    def _step(self) -> bool:
        before = self._board.tally.total
        worked = self._call("cx_core_step", 0, 0, 0) != lib.CX_STEP_IDLE
        cost, entered = self._board.tally.total - before, self._entered()
        self.longest_slice = max(self.longest_slice, cost)
        if "cx_analysis_begin" in entered:
            self._windows.append(Counter())
        part = _PARTS.get(entered[0]) if entered else None
        if part == "lz" and _IN_A_MEDIAN in entered:
            part = "median"
        if part == OTHER:
            self.other += cost
        elif part:
            self._windows[-1][part] += cost
        return bool(worked)

    def read(self) -> bytes:
        if offered := bytes(self._inbox[:BUFFER_SIZE]):
            self._board.cpu.mem_write(BUFFER, offered)
            del self._inbox[: self._call("cx_core_receive", BUFFER, len(offered))]
        while self._step():
            pass
        sent = self._call("cx_core_transmit", BUFFER, BUFFER_SIZE)
        return bytes(self._board.cpu.mem_read(BUFFER, sent))

    def write(self, data: bytes) -> None:
        self._inbox += data

    def close(self) -> None:
        self._inbox.clear()
