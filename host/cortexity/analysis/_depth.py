"""Suppression and depth in float64, over one channel's windows in turn."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._events import NO_SIGNAL
from cortexity.measures._depth_model import DepthModel, depth_notices
from cortexity.measures._entropy import permutation_entropy
from cortexity.measures._higuchi import higuchi
from cortexity.measures._lempel_ziv import lempel_ziv
from cortexity.reference import _depth
from cortexity.reference._arguments import Floats, check_positive
from cortexity.reference._resample import resample
from cortexity.reference._suppression import THRESHOLD_UV, Suppression, run_lengths

Feed = Callable[[Floats, NDArray[Any], NDArray[np.bool_]], Floats]

_FAST = _depth.Kernels(permutation_entropy, lempel_ziv, higuchi)


def suppression_of(*, rate: float, threshold: float = THRESHOLD_UV) -> Feed:
    check_positive("threshold", threshold)
    follower = Suppression(threshold, *run_lengths(rate))

    def feed(windows: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        ratios = np.full(len(windows), math.nan)
        for i, window in enumerate(windows):
            if flags[i] & int(NO_SIGNAL):
                follower.skip()
            else:
                ratios[i] = follower.measure(window, bool(clipped[i]))
        return ratios

    return feed


def terms_of(windows: Floats, flags: NDArray[Any], rate: float) -> Floats:
    """Windows × terms, with NaN where a window is flagged."""
    grid = _depth.grid(windows.shape[-1], rate)
    found = np.full((len(windows), len(_depth.TERMS)), math.nan)
    samples = resample(windows[flags == 0], *grid)
    found[flags == 0] = _depth.terms(samples, np.diff(samples), _FAST)
    return found


def averaged(average: _depth.Average, indices: Floats) -> Floats:
    return np.array([average.add(index) for index in indices.tolist()])


def depth_of(
    *, rate: float, hop: int, model: str | None = None, threshold: float = THRESHOLD_UV
) -> Feed:
    fitted = DepthModel.load(model)
    suppression = suppression_of(rate=rate, threshold=threshold)
    average = _depth.Average(_depth.pull_of(hop / rate, fitted.smoothing_s))

    def feed(windows: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        terms, ratios = terms_of(windows, flags, rate), suppression(windows, flags, clipped)
        indices = _depth.window_index(terms, fitted.weights, ratios)
        return np.minimum(averaged(average, indices), 100)

    return feed


def notices(
    measures: Iterable[str],
    options: dict[str, dict[str, Any]],
    rate: float,
    window: int,
    microvolts: Sequence[bool],
    notch: float,
) -> list[str]:
    usual = any(own.get("threshold") == THRESHOLD_UV for own in options.values())
    return depth_notices(list(measures), rate, window, all(microvolts) or not usual, not notch)
