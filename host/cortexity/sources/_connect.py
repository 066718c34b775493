"""From the name of a source to a connected device."""

import contextlib
import math
import os
from pathlib import Path

from cortexity.base import _posix
from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.files._read import read
from cortexity.link._calibration import load
from cortexity.link._device import DEFAULT_TIMEOUT_S, Device
from cortexity.link._transport import DEFAULT_BAUD, SerialTransport, Transport, same_device_ports
from cortexity.native import lib
from cortexity.pi._rig import SCHEME as PI_SCHEME
from cortexity.pi._serve import launch
from cortexity.simulation import _emulators
from cortexity.simulation._signals import Signal, recorded_signal, synthetic_signal
from cortexity.simulation._synthetic import DEFAULT_CHANNELS
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport
from cortexity.sources._faults import FaultyTransport, LineFaults
from cortexity.sources.bridges import _brainflow, _lsl
from cortexity.sources.bridges._signal import live_signal

SIM = "sim"


def is_file(source: str) -> bool:
    return source != SIM and (Path(source).is_file() or Path(source).is_dir())


def is_virtual(source: str) -> bool:
    return source == SIM or is_file(source)


def _check_variable(source: str, variable: str | None) -> None:
    if variable is not None and not is_file(source):
        raise ValueError(f"{source} is no .mat file, so it has no variable {variable!r}")


def virtual_signal(
    source: str, rate: float | None, inputs: Choice, variable: str | None = None
) -> Signal:
    if source != SIM:
        recording = read(source, rate, channels=inputs, variable=variable)
        everything = None if inputs is None else len(recording.channels)
        return recorded_signal(recording._digitise(everything, lib.CX_MAX_CHANNELS))
    _check_variable(source, variable)
    if inputs is None or isinstance(inputs, int):
        return synthetic_signal(DEFAULT_CHANNELS if inputs is None else inputs, rate)
    raise ValueError(f"the synthetic EEG takes a number of channels, not {inputs!r}")


def is_emulated(source: str) -> bool:
    return source.startswith(_emulators.SCHEME)


def is_bridged(source: str) -> bool:
    return source.startswith((_brainflow.SCHEME, _lsl.SCHEME))


def _bridged_signal(source: str, inputs: Choice, timeout: float, reconnect: float) -> Signal:
    is_lsl = source.startswith(_lsl.SCHEME)
    board = _lsl.LslSource(source, timeout) if is_lsl else _brainflow.BrainFlowSource(source)
    with contextlib.ExitStack() as stack:
        stack.callback(board.close)
        signal = live_signal(board, inputs, max(timeout, reconnect))
        stack.pop_all()
    return signal


def _transport(source: str, baud: int) -> Transport:
    if is_emulated(source):
        _posix.require(source)
        return _emulators.emulate(source)
    if source.startswith(PI_SCHEME):
        return launch(source)
    return SerialTransport(source, baud)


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
) -> Device:
    """Connects to a serial port, a pyserial URL, "emulate:TARGET", "pi:ADC", "brainflow:BOARD",
    "lsl:NAME", "sim" or a file.

    The last two run the virtual device, at `speed` times real time; math.inf is as fast as it can.
    `inputs` says how many channels "sim" has, or which of those of a file, BrainFlow or LSL are
    used, and `variable` which matrix of a .mat. `rate` is for a file that states none, or fixes
    that of "sim". A device that is silent for `timeout` seconds raises LinkError. One that is
    unplugged, reset or out of reach in mid-stream is looked for during `reconnect` seconds.
    `faults` damage the line on purpose.

    >>> with connect("sim", speed=float("inf")) as device:
    ...     stream = device.start(duration=16)
    ...     len(list(device.windows()))
    12
    """
    name = os.fspath(source)
    check_range("the timeout", timeout, 0.01, 86400, "s")
    check_range("reconnect", reconnect, 0.0, math.inf, "s")
    _check_variable(name, variable)
    in_real_time = speed == 1 or not is_virtual(name)
    signal = virtual_signal(name, rate, inputs, variable) if is_virtual(name) else None
    if signal is None and is_bridged(name):
        signal, speed = _bridged_signal(name, inputs, timeout, reconnect), math.inf  # its own pace
    transport = VirtualTransport(VirtualDevice(signal, speed)) if signal else _transport(name, baud)
    device = Device(
        FaultyTransport(transport, faults) if faults else transport, name, timeout=timeout
    )
    device._source_notices = signal.notices if signal else ()
    device._in_real_time = in_real_time
    if isinstance(transport, SerialTransport):
        device._ports, device._reconnect_s = same_device_ports(name, baud), reconnect
    try:
        device.calibration = load(device.identity)
    except BaseException:
        device.close()
        raise
    return device
