"""The virtual device behind a virtual radio, reached through real bleak."""

import asyncio
import contextlib
import tempfile
from pathlib import Path
from urllib.parse import parse_qsl

from cortexity.base._checks import check_range
from cortexity.base._extras import require
from cortexity.simulation._virtual import VirtualDevice
from cortexity.sources._ble import Adapter, BleTransport
from cortexity.sources._kind import ConnectArguments, Kind
from cortexity.sources._sim import SYNTHETIC, sim_signal

SOURCE = "emulate:ble"


class VirtualAdapter(Adapter):
    """A computer and the air around it. `switch_on` puts a device there."""

    scan_s = 0.3

    def __init__(self, mtu: int = 247, drop: float = 0.0) -> None:
        require("bumble")
        from cortexity.simulation.radio._air import Air

        super().__init__()
        self.air = Air(mtu, drop)
        self.become("C0:00:00:00:00:01")

    def become(self, address: str) -> None:
        """From now on this is another computer, which has no keys."""
        from cortexity.simulation.radio._central import Client, Scanner, computer

        own = self.run(computer(self.air, address))
        self.for_scanner = {"backend": Scanner, "computer": own}
        self.for_client = {"backend": Client, "computer": own, "air": self.air}

    def switch_on(
        self, device: VirtualDevice, bonds: Path | None, *, pairing: bool, number: int = 1
    ) -> "asyncio.Task[None]":
        from cortexity.simulation.radio._stack import Stack
        from cortexity.simulation.radio._wearable import serve

        async def start() -> asyncio.Task[None]:
            stack = Stack(self.air, f"D0:00:00:00:00:{number:02X}")
            task = asyncio.create_task(serve(device, stack, bonds, pairing, bytes([number])))
            task.add_done_callback(lambda _: device.close())
            while not stack.is_advertising and not task.done():
                await asyncio.sleep(0.01)
            return task

        return self.run(start())


class _EmulatedTransport(BleTransport):
    """It is paired afresh, and the device ends with it."""

    can_reopen = False

    def __init__(self, request: ConnectArguments) -> None:
        options = _options(request.source)
        device = VirtualDevice(sim_signal(request.rate, request.inputs), request.speed)
        self.in_real_time = request.speed == 1
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            adapter = VirtualAdapter(int(options["mtu"]), options["drop"])
            stack.callback(adapter.close)
            adapter.switch_on(device, folder / "bonds.json", pairing=True)
            super().__init__(adapter)
            self._resources = stack.pop_all()

    def close(self) -> None:
        with self._resources:
            super().close()


def _options(source: str) -> dict[str, float]:
    options = {"mtu": 247.0, "drop": 0.0}
    for name, value in parse_qsl(source.partition("?")[2], keep_blank_values=True):
        if name not in options or not value.replace(".", "", 1).isdecimal():
            raise ValueError(f"{SOURCE} takes two numbers, as in {SOURCE}?mtu=23&drop=0.05")
        options[name] = float(value)
    check_range("the MTU", int(options["mtu"]), 23, 517, "bytes")
    check_range("the share of notifications to drop", options["drop"], 0.0, 0.5)
    return options


EMULATED_BLUETOOTH = Kind(
    usage=SOURCE,
    matches=lambda source: source.partition("?")[0] == SOURCE,
    open=_EmulatedTransport,
    is_synthetic=True,
    narrows_to=SYNTHETIC.narrows_to,
)
