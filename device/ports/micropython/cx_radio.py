"""The Nordic UART Service, for a paired host only.

This also runs in CPython, as the firmware of `emulate:ble`. So it is handed the `bluetooth` module.
"""

import binascii
import json
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e"
TO_DEVICE = "6e400002-b5a3-f393-e0a9-e50e24dcca9e"
TO_HOST = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
NAME_PREFIX = "CX-"
PAIRING_MS = 60_000
STRANGER_MS = 30_000  # a connection that is not trusted by then only keeps the real host out

# The numbers of MicroPython's bluetooth module.
CONNECT, DISCONNECT, WRITE, MTU, ENCRYPTION, GET_SECRET, SET_SECRET = 1, 2, 3, 21, 28, 29, 30
WRITABLE, NOTIFIES, WRITE_ENCRYPTED = 0x000C, 0x0010, 0x1000
_NO_INPUT_OR_OUTPUT = 3
_LINK_KEYS = (1, 2)

_LEAST_MTU, _MOST_MTU, _PACKET_HEAD = 23, 247, 3
_RECEIVE_BYTES = 2048
_ADVERTISING_US = 100_000
_OBJECT_BYTES = 64  # about what an exception or an empty bytes object takes of the heap


class Bonds:
    """The stack's keys. A change lasts only for its connection, unless it is kept."""

    def __init__(self, path: str) -> None:
        self._path = path
        try:
            with open(path) as file:  # noqa: PTH123
                self._kept: dict[str, str] = dict(json.load(file))
        except (OSError, ValueError, TypeError):
            self._kept = {}
        self.revert()

    def revert(self) -> None:
        self._keys = dict(self._kept)
        self.recalled = self.changed = False

    def get(self, kind: int, index: int, name: bytes | None) -> bytes | None:
        if name is None:
            of_kind = sorted(key for key in self._keys if key.startswith(_key(kind, b"")))
            found = self._keys[of_kind[index]] if index < len(of_kind) else None
        else:
            found = self._keys.get(_key(kind, name))
            self.recalled |= found is not None and kind in _LINK_KEYS
        return None if found is None else binascii.unhexlify(found)

    def set(self, kind: int, name: bytes, value: bytes | None) -> bool:
        self.changed |= kind in _LINK_KEYS
        if value is None:
            return self._keys.pop(_key(kind, name), None) is not None
        self._keys[_key(kind, name)] = binascii.hexlify(value).decode()
        return True

    def keep(self) -> None:
        if self._keys != self._kept:
            self._kept = dict(self._keys)
            with open(self._path + ".new", "w") as file:  # noqa: PTH123
                json.dump(self._kept, file)
            os.rename(self._path + ".new", self._path)  # noqa: PTH104


def _key(kind: int, name: bytes) -> str:
    return str(kind) + ":" + binascii.hexlify(name).decode()


class Radio:
    """Without `bonds` the radio is open to anyone. `pairing` lets one new host in, for a minute.

    The stack pairs with whoever asks, and cannot be told not to. So a connection is trusted only if
    it was encrypted with a key that we had before, and one that changes a key unbidden is ended.
    """

    def __init__(self, bluetooth: "Any", serial: bytes, bonds: Bonds | None, pairing: bool) -> None:
        self.garbage = 0  # about how many bytes its calls have left on the heap
        self._bonds = bonds
        self._pairing_ms = PAIRING_MS if pairing else 0
        self._forget_connection()
        self._packet = memoryview(bytearray(_MOST_MTU - _PACKET_HEAD))
        self._first = [self._packet[:n] for n in range(len(self._packet) + 1)]
        name = (
            NAME_PREFIX + binascii.hexlify(binascii.crc32(serial).to_bytes(4, "big")[2:]).decode()
        )
        self._advertisement = _advertisement(name)

        ble = self._ble = bluetooth.BLE()
        ble.irq(self._on_event)
        if bonds:
            ble.config(bond=True, le_secure=True, mitm=False, io=_NO_INPUT_OR_OUTPUT)
        ble.active(True)
        ble.config(gap_name=name, mtu=_MOST_MTU)
        to_device = bluetooth.UUID(TO_DEVICE), WRITABLE | (WRITE_ENCRYPTED if bonds else 0)
        to_host = bluetooth.UUID(TO_HOST), NOTIFIES
        service = bluetooth.UUID(SERVICE), (to_device, to_host)
        [(self._to_device, self._to_host)] = ble.gatts_register_services((service,))
        ble.gatts_set_buffer(self._to_device, _RECEIVE_BYTES, True)
        if bonds:
            bonds.keep()  # the stack may just have made its own identity

    def _forget_connection(self) -> None:
        self._connection: int | None = None
        self._mtu = _LEAST_MTU
        self._unsent = self._untrusted_ms = 0
        self._has_input = self._is_advertising = self._is_encrypted = self._is_pairing = False

    def _on_event(self, event: int, data: "Any") -> "Any":
        """The stack may call this from a task of its own, so it only takes notes."""
        if event == WRITE:
            self._has_input = True
        elif event == CONNECT:
            self._ble.gatts_read(self._to_device)  # what the last host left must not pass for ours
            self._connection, self._is_pairing = data[0], self._pairing_ms > 0
        elif event == DISCONNECT:
            self._forget_connection()
            if self._bonds:
                self._bonds.revert()
        elif event == MTU:
            self._mtu = min(data[1], _MOST_MTU)
        elif event == ENCRYPTION:
            self._is_encrypted = bool(data[1] and data[3])
        elif event == GET_SECRET and self._bonds:
            return self._bonds.get(*data)
        elif event == SET_SECRET and self._bonds:
            return self._bonds.set(*data)
        return None

    @property
    def has_host(self) -> bool:
        bonds = self._bonds
        if self._connection is None or not bonds:
            return self._connection is not None
        return self._is_encrypted and (self._is_pairing or (bonds.recalled and not bonds.changed))

    def tend(self, elapsed_ms: int) -> None:
        """Call it on every turn of the main loop."""
        self._pairing_ms = max(self._pairing_ms - elapsed_ms, 0)
        if self._connection is None:
            if not self._is_advertising:
                self._is_advertising = True
                self._ble.gap_advertise(_ADVERTISING_US, adv_data=self._advertisement)
        elif not self.has_host:
            self._untrusted_ms += elapsed_ms
            if self._is_encrypted or self._untrusted_ms > STRANGER_MS:
                self._is_encrypted, self._untrusted_ms = False, 0
                self._ble.gap_disconnect(self._connection)
        elif self._bonds and self._bonds.changed:
            self._bonds.changed, self._pairing_ms = False, 0
            self._bonds.keep()

    def read(self) -> bytes:
        if not (self._has_input and self.has_host):
            return b""
        self._has_input = False
        data: bytes = self._ble.gatts_read(self._to_device)
        self.garbage += _OBJECT_BYTES + len(data)
        return data

    def send(self, fill: "Callable[[memoryview], int]") -> bool:
        """Sends a packet of what `fill` puts in a buffer. Returns whether one went."""
        connection = self._connection
        if not self.has_host:
            return False
        self._unsent = self._unsent or fill(self._first[self._mtu - _PACKET_HEAD])
        if not self._unsent:
            return False
        try:
            self._ble.gatts_notify(connection, self._to_host, self._first[self._unsent])
        except OSError:  # the stack's buffers are full
            self.garbage += _OBJECT_BYTES
            return False
        self._unsent = 0
        return True

    def close(self) -> None:
        self._ble.active(False)


def _advertisement(name: str) -> bytes:
    """Flags, the service and the name, each after its length and its type."""
    service = bytes(reversed(binascii.unhexlify(SERVICE.replace("-", ""))))
    return b"\x02\x01\x06\x11\x07" + service + bytes([len(name) + 1, 9]) + name.encode()


def start(serial: bytes, *, button_held: bool, is_open: bool = False) -> Radio | None:
    """None if this MicroPython has no radio, or cannot pair and was not asked to be open."""
    try:
        bluetooth = __import__("bluetooth")
    except ImportError:
        return None
    if not is_open and not hasattr(bluetooth.BLE(), "gap_pair"):
        print("Bluetooth is off: this MicroPython cannot pair. See: firmware build --open-radio")
        return None
    return Radio(bluetooth, serial, None if is_open else Bonds("cx_bonds.json"), button_held)
