"""What lies between the virtual radios. It has no model of air time."""

import asyncio
import random
from typing import Any

from bumble import hci
from bumble.controller import Controller
from bumble.device import Device
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink


class Air(LocalLink):
    """`mtu` is the most that hosts agree to, and `drop` the share of notifications lost."""

    def __init__(self, mtu: int = 247, drop: float = 0.0, seed: int = 0) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.mtu, self.drop = mtu, drop
        self.notifications = self.dropped = self.bytes_notified = 0
        self._in_range = True
        self._random = random.Random(seed)
        self._devices: list[Device] = []

    def add_device(self, address: str) -> Device:
        controller = Controller(address, link=self)
        host = Host(controller, AsyncPipeSink(controller))
        self._devices.append(Device(address=hci.Address(address), host=host))
        return self._devices[-1]

    def carries(self, notification: bytes) -> bool:
        is_lost = self._random.random() < self.drop
        self.notifications += 1
        self.bytes_notified += len(notification)
        self.dropped += is_lost
        return not is_lost

    async def set_in_range(self, in_range: bool) -> None:
        self._in_range = in_range
        if not in_range:
            for device in self._devices:
                for connection in list(device.connections.values()):
                    await connection.disconnect()
                await asyncio.sleep(0.01)  # for the other side to hear of it

    def send_advertising_pdu(self, sender_controller: Controller, packet: Any) -> None:
        if self._in_range:
            super().send_advertising_pdu(sender_controller, packet)
