"""A made-up EEG that cycles through four states. It models no brain."""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, Counts

Floats = NDArray[np.float64]

STATES = ("waking", "anaesthesia", "burst suppression", "seizure")
STATE_S = 40
CYCLE_S = STATE_S * len(STATES)
DEFAULT_CHANNELS = 4

_FADE_S = 2.0
_MICROVOLTS_A_COUNT = 4.5e6 / 24 / 2**23  # an ADS1299 at gain 24
_LARGEST_OFFSET_UV = 50_000
_SHIFT = 3


def state_at(seconds: float) -> str:
    return STATES[int(seconds // STATE_S) % len(STATES)]


def synthetic_channels(count: int) -> tuple[Channel, ...]:
    return tuple(
        Channel(label=f"SIM{number}", scale=_MICROVOLTS_A_COUNT, microvolts=True, shift=_SHIFT)
        for number in range(1, count + 1)
    )


@lru_cache(maxsize=16)
def _bell(samples: int, rate: float, centre: float, width: float) -> Floats:
    hertz = np.fft.rfftfreq(samples, 1 / rate)
    return np.exp(-0.5 * ((hertz - centre) / width) ** 2)


def _one_cycle(random: np.random.Generator, rate: float) -> Floats:
    """One channel, in µV."""
    t = np.arange(round(CYCLE_S * rate)) / rate
    hertz = np.fft.rfftfreq(len(t), 1 / rate)

    def noise(spectrum: Floats, rms: float) -> Floats:
        shaped = np.fft.irfft(np.fft.rfft(random.standard_normal(len(t))) * spectrum, len(t))
        return np.asarray(shaped * rms / shaped.std())

    def rhythm(centre: float, width: float, rms: float) -> Floats:
        return noise(_bell(len(t), rate, centre, width), rms)

    pink = 1 / np.sqrt(1 + hertz)
    waking = noise(pink, 9) + rhythm(10, 1, 5) + rhythm(22, 6, 5)
    anaesthesia = noise(pink, 4) + rhythm(1.2, 0.8, 35) + rhythm(10, 1.2, 12)
    bursting = np.clip(4 * np.sin(2 * np.pi * t / 7) - 2, 0, 1)
    suppression = rhythm(1, 1.2, 2.5) + bursting * (rhythm(2, 1.5, 60) + rhythm(9, 2, 25))
    phase = (3 * t + rhythm(0, 0.2, 0.15)) % 1
    spike_and_wave = 110 * np.sin(2 * np.pi * phase) - 160 * np.exp(-(((phase - 0.9) / 0.04) ** 2))
    seizure = spike_and_wave - spike_and_wave.mean() + noise(pink, 5)

    mixed = 0.3 * random.standard_normal(len(t))
    for number, state in enumerate((waking, anaesthesia, suppression, seizure)):
        inside = np.minimum(t - number * STATE_S, (number + 1) * STATE_S - t)
        mixed += state * np.clip(inside / _FADE_S + 0.5, 0, 1)
    return mixed


def synthetic_counts(channels: int, rate: float, seed: int = 0) -> Iterator[Counts]:
    """Endless cycles as channels × samples, on electrode offsets. They repeat exactly by seed."""
    randoms = [np.random.default_rng([seed, channel]) for channel in range(channels)]
    offsets = [random.uniform(-1, 1) * _LARGEST_OFFSET_UV for random in randoms]
    for _ in itertools.count():
        microvolts = [_one_cycle(r, rate) + o for r, o in zip(randoms, offsets, strict=True)]
        yield np.round(np.array(microvolts) / _MICROVOLTS_A_COUNT).astype(np.int32)
