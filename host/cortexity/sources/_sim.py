"""The virtual device, with synthetic EEG for its ADC."""

from cortexity.base._channels import Choice
from cortexity.simulation._signals import AdcSignal, synthetic_signal
from cortexity.simulation._synthetic import DEFAULT_CHANNELS
from cortexity.simulation._virtual import VirtualDevice, VirtualTransport
from cortexity.sources._kind import ConnectArguments, Kind

SIM = "sim"


def sim_signal(rate: float | None, inputs: Choice) -> AdcSignal:
    if inputs is None or isinstance(inputs, int):
        return synthetic_signal(DEFAULT_CHANNELS if inputs is None else inputs, rate)
    raise ValueError(f"the synthetic EEG takes a number of channels, not {inputs!r}")


def _open(request: ConnectArguments) -> VirtualTransport:
    return VirtualTransport(VirtualDevice(sim_signal(request.rate, request.inputs), request.speed))


SYNTHETIC = Kind(
    usage="sim (synthetic EEG)",
    matches=lambda source: source == SIM,
    open=_open,
    is_synthetic=True,
    narrows_to=lambda inputs: isinstance(inputs, int),
)
