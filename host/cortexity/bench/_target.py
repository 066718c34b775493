"""The cost of the real firmware on a Cortex-M, in instructions counted under an emulator."""

import dataclasses
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cortexity.base._channels import Choice, choose
from cortexity.bench._eeg import as_counts
from cortexity.bench._hard import WINDOW, hard_windows
from cortexity.bench._machine import CYCLES_AN_INSTRUCTION, Machine, boot
from cortexity.bench._plain_calls import calls_cost
from cortexity.bench._stepper import KERNELS, Stepper
from cortexity.files._read import read
from cortexity.files._recording import Recording
from cortexity.files._units import MICROVOLT
from cortexity.firmware._build import Build
from cortexity.firmware._cortex_m import build_image, functions
from cortexity.link._device import Device
from cortexity.link._errors import LinkError
from cortexity.proof._follow import Report, verify
from cortexity.reference._arguments import Floats
from cortexity.settings._settings import Settings
from cortexity.simulation._signals import synthetic_recording
from cortexity.simulation._synthetic import CYCLE_S, DEFAULT_CHANNELS
from cortexity.simulation.chips._ads1299 import Ads1299

LONGEST_INPUT = 100_000  # samples of each channel, unless a duration is given
# Instructions a sample and channel, on EEG in windows of 2000 that are 1000 apart.
GOALS = {
    "cortex-m0": {"kernels": 160, "plain_calls": 240, "depth": 600, "firmware": 1300},
    "cortex-m4": {"kernels": 120, "firmware": 600},
}
_FEW_WINDOWS = 24  # for the plain calls and for depth
_SAMPLING_S = 1.1
_PATIENCE_S = 120.0


@dataclass(frozen=True, kw_only=True)
class KernelCost:
    """In instructions: `parts` and `other` a sample and channel, and `worst` a window."""

    parts: dict[str, float]
    other: float
    worst: dict[str, int]
    longest_slice: int
    proof: Report


@dataclass(frozen=True, kw_only=True)
class FirmwareCost:
    """Instructions a sample and channel, while an ADS1299 streams. `load` is a fraction."""

    instructions_per_sample: float
    parts: dict[str, float]
    channels: int
    rate: float
    megahertz: int
    cycles_per_instruction: float
    load: float
    channels_per_mhz: float


@dataclass(frozen=True, kw_only=True)
class Cost:
    """`instructions_per_sample` is for each channel, and is the sum of the kernels' `parts`.

    `plain_calls` and `depth` are also a sample and channel. Depth includes suppression.
    """

    ok: bool
    failures: list[str]
    target: str
    synthetic: bool
    window: int
    hop: int
    windows: int
    instructions_per_sample: float
    parts: dict[str, float]
    plain_calls: float
    depth: float | None
    goals: dict[str, int]
    worst_window: int
    worst_constructed_window: int | None
    longest_slice: int
    firmware: FirmwareCost
    bytes: dict[str, int]
    notices: list[str]


class Image:
    """A target's usual firmware, or one with just these `measures`, built in `folder`."""

    def __init__(self, target: str, window: int, folder: Path, measures: str | None = None) -> None:
        usual = Build(target=target)
        fitting = round(usual.max_channels * usual.window / window)
        channels = max(min(fitting, usual.max_channels), 1)
        self.build = Build(target=target, window=window, channels=channels, measures=measures)
        self.built = build_image(self.build, folder)
        self.functions = functions(self.built.files[-1])

    def boot(self, microvolts: Callable[[int, int], float] = lambda _, __: 0.0) -> Machine:
        return boot(
            self.build.board, self.built.files[1], lambda clock: [Ads1299(clock, microvolts)]
        )


def _played(
    image: Image,
    recording: Recording,
    settings: Settings,
    channels: Choice = None,
    duration: float | None = None,
) -> tuple[Stepper, Report]:
    stepper = Stepper(image.boot(), image.functions)
    with Device(stepper, image.build.target, timeout=_PATIENCE_S) as device:
        device.play(recording, settings, channels=channels, duration=duration)
        return stepper, verify(device)


def kernel_cost(
    image: Image,
    recording: Recording,
    settings: Settings,
    channels: Choice = None,
    duration: float | None = None,
) -> KernelCost:
    """Plays the recording to the image's core, and proves what comes back against numpy."""
    stepper, proof = _played(image, recording, settings, channels, duration)
    if not stepper.windows:
        raise ValueError(
            f"no window of {settings.window} samples could be measured in the {proof.samples} "
            "that were played; give a longer signal, or one that is not flat or full of gaps"
        )
    costs = np.array([[window[name] for name in KERNELS] for window in stepper.windows])
    return KernelCost(
        parts=dict(zip(KERNELS, (costs.mean(axis=0) / settings.hop).tolist(), strict=True)),
        other=stepper.other / proof.windows / settings.hop,
        worst=dict(zip(KERNELS, costs.max(axis=0).tolist(), strict=True)),
        longest_slice=stepper.longest_slice,
        proof=proof,
    )


def depth_cost(image: Image, x: Floats, settings: Settings) -> tuple[float, Report]:
    """What it adds to a stream of one channel, whose samples are taken as µV at the usual rate."""
    recording = Recording(data=x[None], rate=settings.rate, channels=["1"], units=[MICROVOLT])
    costs = []
    for measures in ((), ("depth", "suppression")):
        stepper, proof = _played(image, recording, dataclasses.replace(settings, measures=measures))
        costs.append(stepper.other / proof.windows / settings.hop)
    return costs[1] - costs[0], proof


def _first_stretch(recording: Recording, settings: Settings, channels: Choice) -> Floats:
    """A few windows of the first channel that is chosen, without its gaps."""
    x = recording.data[choose(recording.channels, channels)[0]]
    return np.asarray(x[np.isfinite(x)][: settings.window + (_FEW_WINDOWS - 1) * settings.hop])


def plain_windows(x: Floats, settings: Settings) -> NDArray[np.int16]:
    windows = sliding_window_view(x, settings.window)[:: settings.hop]
    return np.array([as_counts(window) for window in windows], np.int16)


def constructed_costs(image: Image, settings: Settings) -> list[KernelCost]:
    """Empty for another length of window, where these would be far from the worst."""
    if settings.window != WINDOW:
        return []
    unfiltered = dataclasses.replace(settings, highpass=0, lowpass=0, notch=0, ties="high")
    return [
        kernel_cost(image, Recording(data=x[None], rate=settings.rate, channels=["1"]), unfiltered)
        for x in hard_windows()
    ]


def worst_window(costs: list[KernelCost]) -> int:
    """Of a window that is the worst for each kernel at once."""
    return sum(max(cost.worst[name] for cost in costs) for name in KERNELS)


def firmware_cost(
    image: Image, recording: Recording, settings: Settings, kernels: KernelCost
) -> FirmwareCost:
    """Adds what each sample costs on its way from the ADC to the line, from a second of that."""
    values = np.nan_to_num(recording.data[:, :LONGEST_INPUT])
    rows, length = values.shape
    board = image.boot(lambda sample, row: float(values[row % rows, sample % length]))
    channels = min(image.build.max_channels, image.build.adc.options["inputs"])
    with Device(board, image.build.target, timeout=_PATIENCE_S) as device:
        rate = device.start(settings, channels=channels, duration=_SAMPLING_S).rate
        marks = []
        for block in device.samples():
            handlers, uart = board.in_handlers.total(), board.in_handlers[board.uart_interrupt]
            counts = handlers - uart, board.tally.total - handlers, uart
            marks.append((block.end * channels, board.bus_us, *counts))

    # From one block's arrival to another's, which leaves out the stream's start and end.
    samples, *spent = np.subtract(marks[-2], marks[0]).tolist()
    bus_us, sampling, main_loop, sending = (amount / samples for amount in spent)
    parts = {
        "sampling": sampling,
        "filter_and_frames": main_loop,
        "uart": sending,
        "kernels": sum(kernels.parts.values()),
        "other_window_work": kernels.other,
    }
    cycles = sum(parts.values()) * CYCLES_AN_INSTRUCTION
    return FirmwareCost(
        instructions_per_sample=sum(parts.values()),
        parts=parts,
        channels=channels,
        rate=rate,
        megahertz=board.megahertz,
        cycles_per_instruction=CYCLES_AN_INSTRUCTION,
        load=(cycles / board.megahertz + bus_us) * rate * channels / 1e6,
        channels_per_mhz=1e6 / (cycles * rate),
    )


def _synthetic(
    settings: Settings, rate: float | None, channels: Choice, duration: float | None
) -> Recording:
    count = channels if isinstance(channels, int) else DEFAULT_CHANNELS
    seconds = CYCLE_S if duration is None else duration
    return synthetic_recording(count, settings.rate if rate is None else rate, seconds)


def target_cost(
    target: str,
    file: str | None,
    settings: Settings,
    *,
    rate: float | None = None,
    channels: Choice = None,
    duration: float | None = None,
) -> Cost:
    notices = []
    if file is None:
        channels = 1 if channels is None else channels
        recording = _synthetic(settings, rate, channels, duration)
        notices.append("the signal is synthetic EEG; --input measures a recording")
    else:
        recording = read(file, rate)
    if duration is None and recording.data.shape[1] > LONGEST_INPUT:
        duration = LONGEST_INPUT / recording.rate
        notices.append(f"only the first {duration:.0f} s are used; --duration changes that")
    with tempfile.TemporaryDirectory() as folder:
        image = Image(target, settings.window, Path(folder))
        kernels = kernel_cost(image, recording, settings, channels, duration)
        hard = constructed_costs(image, settings)
        firmware = firmware_cost(image, recording, settings, kernels)
        processor, x = (
            image.build.board.processor or "",
            _first_stretch(recording, settings, channels),
        )
        calls = calls_cost(processor, plain_windows(x, settings), settings, Path(folder))
        proofs, depth = [cost.proof for cost in (kernels, *hard)], None
        try:
            depth, proof = depth_cost(image, x, settings)
            proofs.append(proof)
        except (ValueError, LinkError) as error:
            notices.append(f"depth was not counted: {error}")
    is_usual = (settings.window, settings.hop) == (Settings.window, Settings.hop)
    return Cost(
        ok=all(proof.ok for proof in proofs) and not calls.failures,
        failures=[failure for proof in proofs for failure in proof.failures] + calls.failures,
        target=target,
        synthetic=recording.synthetic,
        window=settings.window,
        hop=settings.hop,
        windows=kernels.proof.windows_with_values,
        instructions_per_sample=sum(kernels.parts.values()),
        parts=kernels.parts,
        plain_calls=calls.instructions / settings.hop,
        depth=depth,
        goals=GOALS.get(processor, {}) if is_usual else {},
        worst_window=worst_window([kernels]),
        worst_constructed_window=worst_window(hard) if hard else None,
        longest_slice=max(cost.longest_slice for cost in (kernels, *hard)),
        firmware=firmware,
        bytes=image.built.sizes,
        notices=notices + kernels.proof.notices,
    )
