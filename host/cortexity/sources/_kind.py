"""What a kind of source declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass

from cortexity.base._channels import Choice
from cortexity.files._source import Reading
from cortexity.link._transport import Transport


@dataclass(frozen=True, kw_only=True)
class ConnectArguments:
    """The arguments of `connect`. A kind uses those that mean something to it."""

    source: str
    baud: int
    timeout: float
    rate: float | None
    inputs: Choice
    reading: Reading
    speed: float
    reconnect: float


@dataclass(frozen=True, kw_only=True)
class Kind:
    usage: str  # for help, as "pi:ADC"
    matches: Callable[[str], bool]
    open: Callable[[ConnectArguments], Transport]
    is_synthetic: bool = False  # it has the synthetic EEG, which is played to it if it has no ADC
    has_adc: Callable[[str], bool] = lambda _: True  # an emulated board may claim one in vain
    takes_recordings: bool = True
    narrows_to: Callable[[Choice], bool] = lambda _: False  # it is made with just those inputs


def scheme(prefix: str) -> Callable[[str], bool]:
    return lambda source: source.startswith(prefix)
