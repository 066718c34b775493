"""Evoked potentials across the layers of the cortex, as in Wang et al. (2006)."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    MAX_SAMPLES,
    Floats,
    as_floats,
    as_windows,
    check_positive,
    check_whole,
)

BEFORE_S, AFTER_S = 0.01, 1.0
_MV_PER_MM2 = 1e3  # in one µV/µm²


class Evoked(NamedTuple):
    """`times` are seconds from the stimulus. `trials` is how many went into the `mean`."""

    mean: Floats
    times: Floats
    trials: int


class SourceDensity(NamedTuple):
    """`density` is in mV/mm², and has a row for each of the `depths`, which are in µm."""

    density: Floats
    depths: Floats


def _samples(name: str, seconds: Any, rate: float) -> int:
    if not isinstance(seconds, numbers.Real) or not 0 <= float(seconds) * rate <= MAX_SAMPLES:
        raise ValueError(f"{name} is {seconds!r}, but must be 0 to {MAX_SAMPLES / rate:g} seconds")
    return math.ceil(round(float(seconds) * rate, 6))


def _cut(signal: Floats, onsets: ArrayLike, rate: float, before: int, after: int) -> list[Floats]:
    seconds = np.atleast_1d(onsets)
    if seconds.ndim != 1 or seconds.dtype.kind not in "iuf" or not np.isfinite(seconds).all():
        raise ValueError("onsets must be a list of times in seconds, with none missing")
    places = np.round(seconds.astype(np.float64) * rate)
    inside = (places >= before) & (places + after <= signal.shape[-1])
    return [signal[..., place - before : place + after] for place in map(int, places[inside])]


def average_trials(
    x: ArrayLike,
    *,
    rate: float,
    onsets: ArrayLike | None = None,
    before: float = BEFORE_S,
    after: float = AFTER_S,
) -> Evoked:
    """The mean response to a stimulus, less its own mean before the stimulus.

    A trial that runs off the recording or has a gap is left out for all channels. A channel that
    has a gap in every trial is NaN instead.

    Parameters
    ----------
    x : array_like
        The recording, with time along the last axis. Without `onsets` it holds trials along its
        first axis, each beginning `before` its stimulus.
    rate : float
        The sample rate, in Hz.
    onsets : array_like, optional
        The stimuli's times, in seconds.
    before : float
        The baseline's length, in seconds.
    after : float
        A trial's length after its stimulus, in seconds.

    Returns
    -------
    mean : ndarray
        In the signal's unit. With no trial left, all is NaN.
    times : ndarray
        In seconds from the stimulus.
    trials : int
        How many went into the mean.

    Examples
    --------
    >>> average_trials([5, 5, 7, 5, 1, 1, 5, 1], rate=1, onsets=[2, 6], before=1, after=2)
    Evoked(mean=array([0., 3., 0.]), times=array([-1.,  0.,  1.]), trials=2)
    """
    check_positive("rate", rate)
    signal, lead = as_floats(as_windows(x)), _samples("before", before, rate)
    if onsets is None:
        if signal.ndim < 2 or lead >= signal.shape[-1]:
            raise ValueError(
                f"without onsets, x must be trials × samples or trials × channels × samples, with "
                f"more than the baseline's {lead} samples; its shape is {signal.shape}"
            )
        trials, shape = list(signal), signal.shape[1:]
    else:
        check_positive("after", after)
        tail = max(_samples("after", after, rate), 1)
        if lead + tail > signal.shape[-1]:
            raise ValueError(
                f"a trial of {before:g} + {after:g} s is longer than the recording's "
                f"{signal.shape[-1] / rate:g} s; shorten before or after"
            )
        trials, shape = _cut(signal, onsets, rate, lead, tail), (*signal.shape[:-1], lead + tail)

    whole = [np.isfinite(trial).all(axis=-1, keepdims=True) for trial in trials]
    alive = np.any(whole, axis=0)
    used = [
        trial for trial, ok in zip(trials, whole, strict=True) if ok.any() and (ok == alive).all()
    ]
    mean = np.zeros(shape) if used else np.full(shape, np.nan)
    for trial in used:
        mean += np.where(alive, trial, np.nan) / len(used)
    if lead:
        mean -= mean[..., :lead].mean(axis=-1, keepdims=True)
    return Evoked(mean, (np.arange(shape[-1]) - lead) / rate, len(used))


def csd(
    x: ArrayLike, *, spacing: float, step: int = 2, first_depth: float | None = None
) -> SourceDensity:
    """Current source density, -(φ(z - s) - 2φ(z) + φ(z + s)) / s², so that sinks are negative.

    Parameters
    ----------
    x : array_like
        The potentials in µV, as (..., contacts, samples), from the surface down.
    spacing : float
        The distance between contacts, in µm.
    step : int
        s, in spacings: 2 as in Wang et al. (2006), or 1 for nearest neighbours.
    first_depth : float, optional
        Of the first contact, in µm. By default one spacing.

    Returns
    -------
    density : ndarray
        In mV/mm². The `step` outermost contacts at each end get no row. A value is NaN if one of
        its three potentials is not finite.
    depths : ndarray
        Of its rows, in µm.

    Examples
    --------
    >>> found = csd([[0, 0], [0, -10], [0, 0]], spacing=100, step=1)
    >>> found.density.tolist(), found.depths.tolist()
    ([[0.0, -2.0]], [200.0])
    """
    check_positive("spacing", spacing)
    check_whole("step", step, 1, MAX_SAMPLES)
    first_depth = spacing if first_depth is None else first_depth
    if not isinstance(first_depth, numbers.Real) or not math.isfinite(first_depth):
        raise ValueError(f"first_depth is {first_depth!r}, but must be a number of µm")
    potentials, step = as_floats(as_windows(x)), int(step)
    contacts = potentials.shape[-2] if potentials.ndim > 1 else 1
    if contacts <= 2 * step:
        raise ValueError(
            f"a step of {step} needs at least {2 * step + 1} contacts, but the shape "
            f"{potentials.shape}, as contacts × samples, has {contacts}"
        )
    middle = potentials[..., step:-step, :]
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        density = middle - potentials[..., : -2 * step, :]
        density += middle - potentials[..., 2 * step :, :]
        density *= _MV_PER_MM2 / np.float64(step * spacing) ** 2
    density[np.isinf(density)] = np.nan
    return SourceDensity(density, first_depth + np.arange(step, contacts - step) * float(spacing))
