"""The depth index: five measures, a weighted sum, a ceiling for suppression, and an average."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.reference._amplitude import line_length
from cortexity.reference._arguments import Floats
from cortexity.reference._entropy import permutation_entropy
from cortexity.reference._higuchi import higuchi
from cortexity.reference._lempel_ziv import lempel_ziv
from cortexity.reference._resample import ONE, Integers, resample, resample_integers

RATE_HZ = 125
MIN_RATE_HZ = 100
SAMPLES = 1000
MIN_SAMPLES = 240
TERMS = ("constant", "permutation_entropy", "lz", "higuchi", "slope_lz", "spikiness")


class Kernels(NamedTuple):
    """The measures to work with, so that their fast twins can stand in."""

    permutation_entropy: Callable[..., Any] = permutation_entropy
    lempel_ziv: Callable[..., Any] = lempel_ziv
    higuchi: Callable[..., Any] = higuchi


def grid(window: int, rate: float) -> tuple[Integers, int]:
    """The centres and the spacing of the samples at 125 Hz that end a window."""
    spacing = math.floor(rate / RATE_HZ * ONE + 0.5)
    last = (window - 1) * ONE - 2 * spacing
    count = min((last - 2 * spacing) // max(spacing, 1) + 1, SAMPLES)
    if rate < MIN_RATE_HZ or count < MIN_SAMPLES:
        raise ValueError(
            f"depth needs a rate of at least {MIN_RATE_HZ} Hz and a window of at least 2 s, "
            f"but these are {rate:g} Hz and {window / rate:.3g} s"
        )
    return last - spacing * np.arange(count, dtype=np.int64)[::-1], spacing


def terms(samples: Floats, slopes: Floats, kernels: Kernels) -> Floats:
    """TERMS along a new last axis, of resampled windows and their differences."""
    with np.errstate(divide="ignore", invalid="ignore"):
        spikiness = np.log2(slopes.std(axis=-1) / line_length(samples))
    columns = [
        np.ones(samples.shape[:-1]),
        kernels.permutation_entropy(samples, order=3, delay=1),
        kernels.lempel_ziv(samples),
        kernels.higuchi(samples, kmax=4),
        kernels.lempel_ziv(slopes),
        np.where(np.isfinite(spikiness), spikiness, np.nan),
    ]
    return np.stack(columns, axis=-1)


def terms_of(
    windows: NDArray[Any], trusted: NDArray[np.bool_], rate: float, kernels: Kernels | None = None
) -> Floats:
    """Windows × TERMS, with NaN where one is not trusted. Integers are rounded as on a device."""
    centres, spacing = grid(windows.shape[-1], rate)
    found = np.full((len(windows), len(TERMS)), math.nan)
    if not trusted.any():
        return found
    if windows.dtype.kind == "i":
        samples = np.array(
            [resample_integers(x, centres, spacing) for x in windows[trusted]], float
        )
        slopes = np.clip(np.diff(samples), -(2**15), 2**15 - 1)
    else:
        samples = resample(windows[trusted], centres, spacing)
        slopes = np.diff(samples)
    found[trusted] = terms(samples, slopes, kernels or Kernels())
    return found


def window_index(found: Floats, weights: Sequence[float], suppression: Floats | float) -> Floats:
    """Suppression leaves only noise, which is complex. So it sets a ceiling, as in monitors."""
    ceiling = np.maximum(100 - 187.5 * (suppression - 0.1), 50 * (1 - suppression))
    return np.asarray(np.clip(found @ weights, 0, ceiling))


def pull_of(hop_s: float, smoothing_s: float) -> float:
    return -math.expm1(-hop_s / smoothing_s)


@dataclass
class Index:
    """Depth over one channel's windows in turn.

    It is an exponential average, in which a window without an index of its own has no weight.
    """

    weights: Sequence[float]
    pull: float
    total: float = 0.0
    weight: float = 0.0

    def follow(self, found: Floats, suppression: Floats) -> Floats:
        """Takes each window's TERMS and its suppression ratio."""
        return np.minimum(self.average(window_index(found, self.weights, suppression)), 100)

    def average(self, indices: Floats) -> Floats:
        averages = np.full(len(indices), math.nan)
        for i, index in enumerate(indices.tolist()):
            self.total *= 1 - self.pull
            self.weight *= 1 - self.pull
            if not math.isnan(index):
                self.total += self.pull * index
                self.weight += self.pull
                averages[i] = self.total / self.weight
        return averages
