"""The virtual device, with a recording for its ADC."""

from pathlib import Path

from cortexity.files._digitise import digitise
from cortexity.files._read import open_recording
from cortexity.files._source import FILE_OPTIONS, Reading
from cortexity.native import lib
from cortexity.simulation._signals import AdcSignal, recorded_signal
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport
from cortexity.sources._kind import ConnectArguments, Kind
from cortexity.sources._sim import SIM


def is_file(source: str) -> bool:
    return source != SIM and (Path(source).is_file() or Path(source).is_dir())


def check_for_file(source: str, reading: Reading) -> None:
    given = [name for name in FILE_OPTIONS if getattr(reading, name) is not None]
    if given and not is_file(source):
        raise ValueError(f"{source} is no file, so it takes no {given[0]}")


def file_signal(path: str, reading: Reading) -> AdcSignal:
    source = open_recording(path, **vars(reading))
    everything = None if reading.channels is None else len(source.channels)
    return recorded_signal(digitise(source, everything, lib.CX_MAX_CHANNELS))


def _open(request: ConnectArguments) -> VirtualTransport:
    signal = file_signal(request.source, request.reading)
    return VirtualTransport(VirtualDevice(signal, request.speed, waits_for_host=True))


FILE = Kind(usage="a file", matches=is_file, open=_open, narrows_to=lambda _: True)
