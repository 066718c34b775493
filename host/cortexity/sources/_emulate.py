"""A port's real firmware, in an emulator."""

from cortexity.base import _posix
from cortexity.link._transport import Transport
from cortexity.simulation._emulators import SCHEME, emulate
from cortexity.sources._kind import ConnectArguments, Kind, scheme


def _open(request: ConnectArguments) -> Transport:
    _posix.require(request.source)
    return emulate(request.source)


EMULATED = Kind(
    usage="emulate:TARGET",
    matches=scheme(SCHEME),
    open=_open,
    is_synthetic=True,
    has_adc=lambda source: source == f"{SCHEME}pico",
)
