"""The virtual device, with a recording for its ADC."""

from pathlib import Path

from cortexity.base._channels import Choice
from cortexity.files._read import read
from cortexity.native import lib
from cortexity.simulation._signals import AdcSignal, recorded_signal
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport
from cortexity.sources._kind import Kind, Request
from cortexity.sources._sim import SIM


def is_file(source: str) -> bool:
    return source != SIM and (Path(source).is_file() or Path(source).is_dir())


def check_variable(source: str, variable: str | None) -> None:
    if variable is not None and not is_file(source):
        raise ValueError(f"{source} is no .mat file, so it has no variable {variable!r}")


def file_signal(path: str, rate: float | None, inputs: Choice, variable: str | None) -> AdcSignal:
    recording = read(path, rate, channels=inputs, variable=variable)
    everything = None if inputs is None else len(recording.channels)
    return recorded_signal(recording._digitise(everything, lib.CX_MAX_CHANNELS))


def _open(request: Request) -> VirtualTransport:
    signal = file_signal(request.source, request.rate, request.inputs, request.variable)
    return VirtualTransport(VirtualDevice(signal, request.speed, waits_for_host=True))


FILE = Kind(usage="a file", matches=is_file, open=_open, narrows_to=lambda _: True)
