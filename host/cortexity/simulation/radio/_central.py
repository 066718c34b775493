"""A computer's Bluetooth on the virtual air, as backends that real bleak runs on."""

import asyncio
import contextlib
from collections.abc import Iterator
from typing import Any

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bumble import core, hci
from bumble.device import Advertisement, Connection, Device, Peer
from bumble.keys import MemoryKeyStore
from bumble.pairing import PairingConfig

from cortexity.simulation.radio._air import Air


def just_works(_: Connection) -> PairingConfig:
    return PairingConfig(mitm=False, identity_address_type=PairingConfig.AddressType.RANDOM)


async def computer(air: Air, address: str) -> Device:
    device = air.add_device(address)
    device.keystore = MemoryKeyStore()
    device.pairing_config_factory = just_works
    await device.power_on()
    return device


def _uuid(found: Any) -> str:
    return str(found.to_hex_str("-").lower())


class Scanner(BaseBleakScanner):
    def __init__(self, callback: Any, services: Any, *_: Any, computer: Device, **__: Any) -> None:
        super().__init__(callback, services)
        self._computer = computer

    async def start(self) -> None:
        self._computer.on("advertisement", self._hear)
        await self._computer.start_scanning(active=False)

    async def stop(self) -> None:
        self._computer.remove_listener("advertisement", self._hear)
        await self._computer.stop_scanning()

    def _hear(self, heard: Advertisement) -> None:
        kinds = core.AdvertisingData.Type
        name = heard.data.get(kinds.COMPLETE_LOCAL_NAME)
        services = heard.data.get(kinds.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS) or []
        data = AdvertisementData(name, {}, {}, list(map(_uuid, services)), None, heard.rssi, ())
        if self.is_allowed_uuid(data.service_uuids):
            address = str(heard.address)
            found = self.create_or_update_device(address, address, name, None, data)
            self.call_detection_callbacks(found, data)


class Client(BaseBleakClient):
    def __init__(self, device: Any, *, computer: Device, air: Air, **options: Any) -> None:
        super().__init__(device, **options)
        self._computer, self._air = computer, air
        self._connection: Connection | None = None

    @property
    def is_connected(self) -> bool:
        return self._connection in self._computer.connections.values()

    @property
    def mtu_size(self) -> int:
        return self._link.att_mtu

    @property
    def _link(self) -> Connection:
        if self._connection is None or not self.is_connected:
            raise BleakError("not connected")
        return self._connection

    @contextlib.contextmanager
    def _as_bleak_errors(self) -> Iterator[None]:
        try:
            yield
        except core.BaseBumbleError as error:
            raise BleakError(str(error)) from error
        except asyncio.CancelledError as error:
            if self.is_connected:
                raise
            raise BleakError("disconnected") from error  # Bumble cancels what was under way

    async def connect(self, pair: bool, **_: Any) -> None:
        with self._as_bleak_errors():
            address = hci.Address(self.address)
            self._connection = await self._computer.connect(address, timeout=self._timeout)
            peer = Peer(self._connection)
            await peer.request_mtu(self._air.mtu)
            self.services = BleakGATTServiceCollection()
            for found in await peer.discover_services():
                service = BleakGATTService(found, found.handle, _uuid(found.uuid))
                self.services.add_service(service)
                for each in await found.discover_characteristics():
                    characteristic = BleakGATTCharacteristic(
                        each, each.handle, _uuid(each.uuid), [], lambda: self.mtu_size - 3, service
                    )
                    self.services.add_characteristic(characteristic)
            if self._computer.keystore and await self._computer.keystore.get(self.address):
                try:
                    await self._link.encrypt()
                except hci.HCI_Error:
                    await self.disconnect()  # as systems do when their key is refused

    async def disconnect(self) -> None:
        with contextlib.suppress(BleakError), self._as_bleak_errors():
            await self._link.disconnect()

    async def pair(self, *_: Any, **__: Any) -> None:
        with self._as_bleak_errors():
            await self._link.pair()

    async def unpair(self) -> None:
        assert self._computer.keystore
        await self._computer.keystore.delete(self.address)

    async def write_gatt_char(
        self, characteristic: BleakGATTCharacteristic, data: Any, response: bool
    ) -> None:
        if len(data) > self.mtu_size - 3:
            raise BleakError(f"{len(data)} bytes do not fit an MTU of {self.mtu_size}")
        with self._as_bleak_errors():
            await characteristic.obj.write_value(bytes(data), with_response=response)

    async def start_notify(
        self, characteristic: BleakGATTCharacteristic, callback: Any, **_: Any
    ) -> None:
        with self._as_bleak_errors():
            await characteristic.obj.subscribe(lambda value: callback(bytearray(value)))

    async def _unused(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError("the virtual radio does only what the UART service needs")

    read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = stop_notify = _unused
