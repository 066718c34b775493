"""From the name of a source to a connected device."""

import math
import os
from typing import Unpack

from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.files._source import Reading, ReadOptions
from cortexity.link._calibration import load
from cortexity.link._device import DEFAULT_TIMEOUT_S, Device
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.sources._ble import BLUETOOTH
from cortexity.sources._emulate import EMULATED
from cortexity.sources._emulate_ble import EMULATED_BLUETOOTH
from cortexity.sources._faults import FaultyTransport, LineFaults
from cortexity.sources._file import FILE, check_for_file
from cortexity.sources._kind import ConnectArguments, Kind
from cortexity.sources._pi import PI
from cortexity.sources._serial import SERIAL
from cortexity.sources._sim import SIM as SIM, SYNTHETIC
from cortexity.sources.bridges._brainflow import BRAINFLOW
from cortexity.sources.bridges._lsl import LSL

# The first that matches is taken, and the last matches any name.
KINDS = (SYNTHETIC, FILE, EMULATED_BLUETOOTH, EMULATED, PI, BLUETOOTH, BRAINFLOW, LSL, SERIAL)


def kind_of(source: str) -> Kind:
    return next(kind for kind in KINDS if kind.matches(source))


def connect(
    source: str | os.PathLike[str],
    *,
    baud: int = DEFAULT_BAUD,
    timeout: float = DEFAULT_TIMEOUT_S,
    rate: float | None = None,
    inputs: Choice = None,
    variable: str | None = None,
    speed: float = 1.0,
    faults: LineFaults | None = None,
    reconnect: float = 0.0,
    **read_options: Unpack[ReadOptions],
) -> Device:
    """Connects to a device, which may be the virtual one.

    Parameters
    ----------
    source : str or path
        A serial port, "sim" for synthetic EEG, a file, or any other of docs/commands.md.
    baud : int
        The serial line's speed, in bits a second.
    timeout : float
        A device that is silent for so many seconds raises `LinkError`.
    rate : float, optional
        In Hz, for "sim" or for a file that states none.
    inputs : int or list, optional
        How many channels "sim" has, or which of those of a file, BrainFlow or LSL are used.
    variable, **read_options
        For a file, as in `read`.
    speed : float
        The virtual device plays so many times faster than real time. `math.inf` is at once.
    faults : LineFaults, optional
        Damages the line on purpose.
    reconnect : float
        For how many seconds to look for a device that is unplugged, reset or out of reach.

    Returns
    -------
    Device
        Use it in a `with` block, or close it.

    Examples
    --------
    >>> with connect("sim", speed=float("inf")) as device:
    ...     stream = device.start(duration=16)
    ...     len(list(device.windows()))
    12
    """
    name = os.fspath(source)
    check_range("the timeout", timeout, 0.01, 86400, "s")
    check_range("reconnect", reconnect, 0.0, math.inf, "s")
    reading = Reading(rate=rate, channels=inputs, variable=variable, **read_options)
    check_for_file(name, reading)
    request = ConnectArguments(
        source=name,
        baud=baud,
        timeout=timeout,
        rate=rate,
        inputs=inputs,
        reading=reading,
        speed=speed,
        reconnect=reconnect,
    )
    transport = kind_of(name).open(request)
    if faults:
        transport = FaultyTransport(transport, faults)
    device = Device(transport, name, timeout=timeout, reconnect=reconnect)
    try:
        device.calibration = load(device.identity)
    except BaseException:
        device.close()
        raise
    return device
