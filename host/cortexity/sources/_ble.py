"""A device over Bluetooth LE, through bleak."""

import asyncio
import contextlib
import functools
import queue
import threading
from collections.abc import Coroutine, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from cortexity.base._extras import require
from cortexity.firmware._application import application_module
from cortexity.link._errors import LinkError
from cortexity.link._transport import READ_WAIT_S, Transport
from cortexity.sources._kind import Kind, scheme

if TYPE_CHECKING:
    from bleak import BleakClient
    from bleak.backends.characteristic import BleakGATTCharacteristic
    from bleak.backends.device import BLEDevice

SCHEME = "ble:"
_CONNECT_S = 20.0
_WRITE_S = 10.0
_PACKETS_A_FRAME = 12
_REFUSAL_S = 0.5  # a device ends the connection this soon after a pairing that it did not ask for
_TO_PAIR = "to pair it, hold its marker button while you switch it on, and connect within a minute"
T = TypeVar("T")


class Advertiser(NamedTuple):
    name: str
    signal_dbm: int
    device: "BLEDevice"


class Adapter:
    """This computer's Bluetooth, and the thread in which bleak runs."""

    scan_s = 3.0

    def __init__(self) -> None:
        require("bleak")
        self.for_scanner: dict[str, Any] = {}
        self.for_client: dict[str, Any] = {}
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def scan(self, name: str = "") -> list[Advertiser]:
        """The Cortexity devices in range, or else the one with that name or address."""
        from bleak.exc import BleakError

        try:
            return self.run(self._scan(name.casefold()))
        except (BleakError, OSError) as error:
            raise LinkError(f"cannot use Bluetooth: {_why_no_adapter(error)}") from error

    async def _scan(self, wanted: str) -> list[Advertiser]:
        from bleak import BleakScanner

        radio = application_module("cx_radio")
        found: dict[str, Advertiser] = {}
        with contextlib.suppress(TimeoutError):
            async with (
                BleakScanner(service_uuids=[radio.SERVICE], **self.for_scanner) as scanner,
                asyncio.timeout(self.scan_s),
            ):
                async for device, heard in scanner.advertisement_data():
                    name = heard.local_name or device.name or ""
                    if wanted and wanted in (name.casefold(), device.address.casefold()):
                        return [Advertiser(name, heard.rssi, device)]
                    if not wanted and name.startswith(radio.NAME_PREFIX):
                        found[device.address] = Advertiser(name, heard.rssi, device)
        return sorted(found.values(), key=lambda each: each.name)

    def close(self) -> None:
        async def end_tasks() -> None:
            while others := asyncio.all_tasks() - {asyncio.current_task()}:
                for task in others:
                    task.cancel()
                await asyncio.gather(*others, return_exceptions=True)

        if not self._loop.is_closed():
            self.run(end_tasks())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()


def _why_no_adapter(error: Exception) -> str:
    reason = getattr(getattr(error, "reason", None), "name", "")
    if reason == "POWERED_OFF":
        return "it is switched off; switch it on, as with: bluetoothctl power on"
    if reason.startswith("DENIED"):
        return "this program is not allowed to; allow it in the system's privacy settings"
    if reason.startswith("NO_"):
        return "this computer has no Bluetooth LE adapter; plug one in"
    return f"the system's Bluetooth service does not answer ({error}); on Linux, start bluez"


class BleTransport(Transport):
    """With `pairs` it pairs if the device asks for that. It leaves the adapter open."""

    can_reopen = True

    def __init__(self, adapter: Adapter, name: str = "", *, pairs: bool = True) -> None:
        self._adapter, self._radio = adapter, application_module("cx_radio")
        self._packets: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        found = _the_one(adapter.scan(name), name)
        self._name, self._address = found.name, found.device.address
        with self._as_link_errors("cannot connect to"):
            self._client = adapter.run(self._connect(found.device, pairs))
        self.frame_bytes = _PACKETS_A_FRAME * self._target.max_write_without_response_size

    @contextlib.contextmanager
    def _as_link_errors(self, what: str) -> Iterator[None]:
        from bleak.exc import BleakError

        try:
            yield
        except LinkError:
            raise
        except (BleakError, OSError, EOFError) as error:
            raise LinkError(f"{what} {self._name}: {str(error) or 'it does not answer'}") from error

    async def _connect(self, device: "BLEDevice", pairs: bool) -> "BleakClient":
        from bleak import BleakClient

        client = BleakClient(device, timeout=_CONNECT_S, **self._adapter.for_client)
        await client.connect()
        async with contextlib.AsyncExitStack() as stack:
            stack.push_async_callback(client.disconnect)
            if not await self._may_write(client):
                if not (pairs and client.is_connected):
                    raise LinkError(
                        f"{self._name} ended the connection. If it has forgotten this computer, "
                        f"remove it from the computer's Bluetooth settings; {_TO_PAIR}"
                    )
                await self._pair(client)
            await client.start_notify(
                self._radio.TO_HOST, lambda _, packet: self._packets.put(bytes(packet))
            )
            stack.pop_all()
        return client

    async def _may_write(self, client: "BleakClient") -> bool:
        """A zero is harmless, since it only marks the edge of a frame."""
        from bleak.exc import BleakError

        try:
            await client.write_gatt_char(self._radio.TO_DEVICE, b"\0", response=True)
        except BleakError:
            return False
        return True

    async def _pair(self, client: "BleakClient") -> None:
        from bleak.exc import BleakError

        with contextlib.suppress(BleakError, NotImplementedError):  # macOS pairs by itself
            await client.pair()
        await asyncio.sleep(_REFUSAL_S)
        if not (client.is_connected and await self._may_write(client)):
            # The device has not kept the key, and ours would only fail the next time.
            with contextlib.suppress(BleakError, NotImplementedError):
                await client.unpair()
            raise LinkError(f"{self._name} is not paired with this computer; {_TO_PAIR}")

    @property
    def _target(self) -> "BleakGATTCharacteristic":
        found = self._client.services.get_characteristic(self._radio.TO_DEVICE)
        assert found is not None  # it has been written to
        return found

    def reopen(self) -> Iterator[Transport]:
        with contextlib.suppress(LinkError):
            yield BleTransport(self._adapter, self._address, pairs=False)

    def read(self) -> bytes:
        try:
            packets = [self._packets.get(timeout=READ_WAIT_S)]
        except queue.Empty:
            if not self._client.is_connected:
                raise LinkError(f"lost {self._name}: it is out of range, or off") from None
            return b""
        return b"".join(packets + [self._packets.get() for _ in range(self._packets.qsize())])

    def write(self, data: bytes) -> None:
        with self._as_link_errors("lost"):
            self._adapter.run(asyncio.wait_for(self._write(data), _WRITE_S))

    async def _write(self, data: bytes) -> None:
        target = self._target
        size = target.max_write_without_response_size
        for at in range(0, len(data), size):
            await self._client.write_gatt_char(target, data[at : at + size], response=False)

    def close(self) -> None:
        if self._client.is_connected:
            with contextlib.suppress(LinkError), self._as_link_errors("lost"):
                self._adapter.run(self._client.disconnect())


def _the_one(found: list[Advertiser], name: str) -> Advertiser:
    if not found:
        raise LinkError(
            f"{name or 'a Cortexity device'} is not in range over Bluetooth; switch it on, bring "
            "it closer, and disconnect any other host from it"
        )
    if len(found) > 1:
        names = ", ".join(SCHEME + each.name for each in found)
        raise LinkError(f"several devices are in range; choose one of {names}")
    return found[0]


@functools.cache
def system_adapter() -> Adapter:
    """One for the process, as some systems tie Bluetooth to the first event loop that used it."""
    return Adapter()


BLUETOOTH = Kind(
    usage="ble:NAME (Bluetooth LE)",
    matches=scheme(SCHEME),
    open=lambda request: BleTransport(system_adapter(), request.source.removeprefix(SCHEME)),
)
