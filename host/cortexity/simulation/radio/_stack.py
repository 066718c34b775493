"""MicroPython's `bluetooth` module on the virtual air, as far as cx_radio.py uses it.

Keys are asked for, replaced and stored in the order of NimBLE, the stack of the ports that pair.
"""

import asyncio
import json
from collections.abc import Callable, Coroutine
from typing import Any, Self

from bumble import att, core, gatt
from bumble.device import Connection
from bumble.keys import KeyStore, PairingKeys
from bumble.pairing import PairingConfig, PairingDelegate

from cortexity.firmware._application import application_module
from cortexity.simulation.radio._air import Air
from cortexity.simulation.radio._central import just_works

_radio = application_module("cx_radio")
_OUR_KEY = 1
Handler = Callable[[int, tuple[Any, ...]], Any]


class _Secrets(KeyStore):
    def __init__(self, handler: Handler) -> None:
        self._handler = handler

    async def get(self, name: str) -> PairingKeys | None:
        found = self._handler(_radio.GET_SECRET, (_OUR_KEY, 0, name.encode()))
        return PairingKeys.from_dict(json.loads(found)) if found else None

    async def update(self, name: str, keys: PairingKeys) -> None:
        value = json.dumps(keys.to_dict()).encode()
        self._handler(_radio.SET_SECRET, (_OUR_KEY, name.encode(), value))

    async def delete(self, name: str) -> None:
        self._handler(_radio.SET_SECRET, (_OUR_KEY, name.encode(), None))


class _Repairing(PairingDelegate):
    """A host that pairs again loses its old key first."""

    def __init__(self, secrets: _Secrets, name: str) -> None:
        super().__init__()
        self._secrets, self._name = secrets, name

    async def accept(self) -> bool:
        if await self._secrets.get(self._name):
            await self._secrets.delete(self._name)
        return True


class Stack:
    """Stands for the module, and for its BLE object. Use it only in the air's event loop."""

    UUID = core.UUID

    def __init__(self, air: Air, address: str) -> None:
        self._air, self._device = air, air.add_device(address)
        self._received, self._capacity = bytearray(), 0
        self._tasks: set[asyncio.Task[None]] = set()
        self._in_turn = asyncio.Lock()
        self._device.on("connection", self._on_connection)

    def BLE(self) -> Self:
        return self

    @property
    def is_advertising(self) -> bool:
        return bool(self._device.is_advertising)

    def _soon(self, work: Coroutine[Any, Any, None]) -> None:
        async def in_turn() -> None:
            async with self._in_turn:
                await work

        task = asyncio.create_task(in_turn())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: work.close())  # in case it never had its turn

    def irq(self, handler: Handler) -> None:
        self._handler = handler
        self._device.keystore = self._secrets = _Secrets(handler)
        self._device.pairing_config_factory = self._pairing

    def _pairing(self, connection: Connection) -> PairingConfig:
        config = just_works(connection)
        config.delegate = _Repairing(self._secrets, str(connection.peer_address))
        return config

    def config(self, **_: object) -> None:
        pass

    def active(self, is_on: bool) -> None:
        if is_on:
            self._soon(self._device.power_on())
            return
        self._soon(self._device.stop_advertising())
        for handle in self._device.connections:
            self.gap_disconnect(handle)

    def gatts_register_services(self, services: Any) -> list[tuple[int, int]]:
        [(uuid, ((write_uuid, flags), (notify_uuid, _)))] = services
        properties, permissions = gatt.Characteristic.Properties, att.Attribute.Permissions
        permission = permissions.WRITEABLE
        if flags & _radio.WRITE_ENCRYPTED:
            permission |= permissions.WRITE_REQUIRES_ENCRYPTION
        value = att.AttributeValue[bytes](write=self._on_write)
        written = gatt.Characteristic[bytes](
            write_uuid, properties(flags & 0xFF), permission, value
        )
        notified = gatt.Characteristic[bytes](notify_uuid, properties.NOTIFY, permissions(0))
        self._device.add_service(gatt.Service(uuid, [written, notified]))
        return [(written.handle, notified.handle)]

    def gatts_set_buffer(self, _: int, size: int, appends: bool) -> None:
        self._capacity = size

    def gatts_read(self, _: int) -> bytes:
        data, self._received = bytes(self._received), bytearray()
        return data

    def gatts_notify(self, handle: int, attribute: int, data: memoryview | bytes) -> None:
        connection = self._device.lookup_connection(handle)
        if connection is None:
            raise OSError("not connected")
        if len(data) > connection.att_mtu - 3:
            raise ValueError(f"{len(data)} bytes do not fit an MTU of {connection.att_mtu}")
        if self._air.carries(bytes(data)):
            packet = att.ATT_Handle_Value_Notification(attribute, bytes(data))
            self._device.gatt_server.send_gatt_pdu(connection, bytes(packet))

    def gap_advertise(self, _: int, adv_data: bytes) -> None:
        every_ms = {"advertising_interval_min": 20.0, "advertising_interval_max": 20.0}
        self._soon(self._device.start_advertising(advertising_data=adv_data, **every_ms))  # type: ignore[arg-type]

    def gap_disconnect(self, handle: int) -> None:
        async def disconnect() -> None:
            if connection := self._device.lookup_connection(handle):
                await connection.disconnect()

        self._soon(disconnect())

    def _on_write(self, connection: Connection, data: bytes) -> None:
        self._received += data[: self._capacity - len(self._received)]
        self._handler(_radio.WRITE, (connection.handle, 0))

    def _on_connection(self, connection: Connection) -> None:
        handle = connection.handle
        self._handler(_radio.CONNECT, (handle, 0, b""))
        connection.on("disconnection", lambda _: self._handler(_radio.DISCONNECT, (handle, 0, b"")))
        connection.on(
            "connection_att_mtu_update",
            lambda: self._handler(_radio.MTU, (handle, connection.att_mtu)),
        )
        connection.on(
            "connection_encryption_change",
            lambda: self._handler(_radio.ENCRYPTION, (handle, True, False, True, 16)),
        )
