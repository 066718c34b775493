"""Runs in MicroPython. Stands in for its `bluetooth`, and passes calls to the test's virtual radio.

Each message is a line with a Python literal. Events arrive whenever `deliver` is called.
"""

import select

_pipes, _events = [], select.poll()
UUID = str


def _tell(*message):
    _pipes[0].write(repr(message) + "\n")


class _Unpairing:
    received = b""

    def irq(self, handler):
        self.handler = handler

    def config(self, **options):
        if "bond" in options and not hasattr(self, "gap_pair"):
            raise ValueError("unknown config param")

    def active(self, is_on):
        _tell("active", is_on)

    def gatts_register_services(self, services):
        _tell("gatts_register_services", services)
        return eval(_pipes[1].readline())

    def gatts_set_buffer(self, *arguments):
        _tell("gatts_set_buffer", *arguments)

    def gatts_read(self, _):
        data, self.received = self.received, b""
        return data

    def gatts_notify(self, connection, handle, data):
        _tell("gatts_notify", connection, handle, bytes(data))

    def gap_advertise(self, interval, adv_data):
        _tell("gap_advertise", interval, adv_data)

    def gap_disconnect(self, connection):
        _tell("gap_disconnect", connection)


class _Pairing(_Unpairing):
    gap_pair = None


_ble = []


def BLE():
    return _ble[0]


def deliver():
    for _ in _events.ipoll(0):
        event, data, written = eval(_pipes[1].readline())
        BLE().received += written
        _tell("answer", BLE().handler(event, data))


def install(calls, events, can_pair):
    import cx_radio

    def tend_and_deliver(radio, elapsed_ms, tend=cx_radio.Radio.tend):
        deliver()
        tend(radio, elapsed_ms)

    _pipes.extend([open(calls, "w"), open(events)])  # noqa: PTH123, SIM115
    _events.register(_pipes[1], select.POLLIN)
    _ble.append(_Pairing() if can_pair else _Unpairing())
    cx_radio.Radio.tend = tend_and_deliver
