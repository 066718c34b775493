"""The Pi's main loop. It has a process to itself, so that no analysis holds up a sample."""

from typing import Protocol

from cortexity.native import lib
from cortexity.native._adc import SampledCore
from cortexity.native._storage import Storage
from cortexity.pi._rig import Rig
from cortexity.pi._two_clocks import BusWithEdges, TwoClocks

_REST_S = 0.1
_STEPS_A_TURN = 8
_OUTBOX_BYTES = 2**18  # rides out a host that is busy for several seconds


class Wiring(BusWithEdges, Protocol):
    wakers: list[int]

    def set_trigger(self, level: bool) -> None: ...


class PiDevice:
    def __init__(self, rig: Rig, wiring: Wiring, serial: bytes = b"") -> None:
        self.inbox = bytearray()
        self.outbox = bytearray()
        self.wakers = wiring.wakers
        self._wiring = wiring
        flags = 0 if rig.trigger is None else lib.CX_BOARD_TRIGGER
        pair = None if rig.drdy2 is None else TwoClocks(rig.adc, wiring)
        self._edges_us = pair.edges_us if pair else lambda: wiring.edges_by_chip()[0]
        self._core = SampledCore(rig.name, rig.adc, wiring, flags, serial, pair)

    def attach(self, storage: Storage) -> None:
        self._core.attach(storage)

    def run(self) -> float:
        core, wiring = self._core, self._wiring
        for _ in range(_STEPS_A_TURN):
            for edge_us in self._edges_us():
                core.ready(edge_us)
            rest_s = core.tick() / 1e6 if core.is_paced else _REST_S
            del self.inbox[: core.receive(bytes(self.inbox))]
            step = core.step(wiring.now_us())
            if step == lib.CX_STEP_START_ADC:
                list(self._edges_us())  # those of an earlier stream
            wiring.set_trigger(core.trigger)
            sent = core.transmit() if len(self.outbox) < _OUTBOX_BYTES else b""
            self.outbox += sent
            if step == lib.CX_STEP_IDLE and not sent:
                return rest_s
        return 0.0
