"""The virtual device behind the firmware's own radio code."""

import asyncio
import time
from pathlib import Path

from cortexity.firmware._application import application_module
from cortexity.simulation._virtual import VirtualDevice
from cortexity.simulation.radio._stack import Stack

_PACKETS_A_TURN = 16


async def serve(
    device: VirtualDevice, stack: Stack, bonds: Path | None, pairing: bool, serial: bytes = b"1"
) -> None:
    """Runs until it is cancelled. Without a file for `bonds`, the radio is open."""
    module = application_module("cx_radio")
    radio = module.Radio(stack, serial, bonds and module.Bonds(str(bonds)), pairing)

    def fill(packet: memoryview) -> int:
        size = min(len(packet), len(device.outbox))
        packet[:size] = device.outbox[:size]
        del device.outbox[:size]
        return size

    tended_ms = time.monotonic_ns() // 10**6
    try:
        while True:
            now_ms = time.monotonic_ns() // 10**6
            radio.tend(now_ms - tended_ms)
            tended_ms = now_ms
            device.inbox += radio.read()
            rest_s = device.run()
            sent = sum(radio.send(fill) for _ in range(_PACKETS_A_TURN))
            await asyncio.sleep(0 if sent else rest_s)
    finally:
        radio.close()
