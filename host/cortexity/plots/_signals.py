"""The signal itself: in time, in frequency, and against its own past."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from cortexity.files._recording import MICROVOLT
from cortexity.plots import _style, _text
from cortexity.plots._time import time_axis
from cortexity.reference import _portrait
from cortexity.reference._arguments import check_positive
from cortexity.reference._spectra import Spectrogram

_MOST_DECIBELS = 60


def signal(
    x: ArrayLike, *, rate: float, start_s: float = 0, unit: str = MICROVOLT, ax: Axes | None = None
) -> Axes:
    """Draws one channel's samples against time.

    Parameters
    ----------
    x : array_like
        The samples.
    rate : float
        The sample rate, in Hz.
    start_s : float
        The time of the first, in seconds.
    unit : str
        The signal's unit, for the labels.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> signal([0, 5, 0], rate=1, start_s=10).get_xlim()[0].item()
    10.0
    """
    check_positive("rate", rate)
    window, ax = _style.one_window(x), _style.axes(ax, 1.1)
    times = start_s + np.arange(len(window)) / rate
    ax.plot(times, window, color=_style.BLUE, lw=0.5, rasterized=len(window) > 4 * _style.MANY)
    time_axis(ax, start_s, start_s + len(window) / rate)
    _text.label(ax, y=_text.with_unit("Signal", _text.unit_or_arbitrary(unit)))
    return ax


def spectrogram(
    found: Spectrogram, *, top: float | None = None, unit: str = MICROVOLT, ax: Axes | None = None
) -> Axes:
    """Draws a spectrogram in decibels. Grey has no power: a gap, or a flat line.

    Parameters
    ----------
    found : Spectrogram
        What `cortexity.spectrogram` gives for one channel.
    top : float, optional
        The highest frequency to show, in Hz.
    unit : str
        The signal's unit, for the labels.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cortexity
    >>> spectrogram(cortexity.spectrogram(np.sin(np.arange(999)), rate=100)).get_ylabel()
    'Frequency (Hz)'
    """
    frequencies, times, density = map(np.asarray, found)
    if density.shape != (len(frequencies), len(times)):
        raise ValueError(
            f"the density has the shape {density.shape}, but must be one channel's "
            f"{len(frequencies)} frequencies × {len(times)} times"
        )
    if top is not None:
        check_positive("top", top)
    top = min(top or np.inf, frequencies[-1])
    ax, step = _style.axes(ax, 1.4), frequencies[1] - frequencies[0]
    shown = density[frequencies < top + step]
    decibels = 10 * np.log10(np.where(shown > 0, shown, np.nan))
    has_power = np.isfinite(decibels).any()
    low, high = np.nanpercentile(decibels, [3, 99.7]) if has_power else (0, 1)
    half = (times[1] - times[0] if len(times) > 1 else 2 * times[0]) / 2
    start, end = times[0] - half, times[-1] + half
    limits = None if ax.get_autoscalex_on() else ax.get_xlim()
    image = ax.imshow(
        decibels,
        cmap=colormaps["magma"].with_extremes(bad=_style.PALE),
        vmin=max(low, high - _MOST_DECIBELS),
        vmax=high,
        origin="lower",
        extent=(start, end, -step / 2, (len(shown) - 0.5) * step),
        aspect="auto",
    )
    ax.set_ylim(0, top)
    if has_power:
        _style.colour_bar(
            ax, image, f"Power density\n(dB re 1 {_text.unit_or_arbitrary(unit)}²/Hz)"
        )
    else:
        _text.say_empty(ax, "no power")
    time_axis(ax, *((start, end) if limits is None else limits))
    _text.label(ax, y="Frequency (Hz)")
    return ax


def phase_portrait(
    x: ArrayLike,
    *,
    delay: int | None = None,
    rate: float | None = None,
    unit: str = MICROVOLT,
    ax: Axes | None = None,
) -> Axes:
    """Draws a window against itself a little later.

    Parameters
    ----------
    x : array_like
        One window.
    delay : int, optional
        In samples. By default the autocorrelation's first zero.
    rate : float, optional
        In Hz, so that the delay can be shown as a time.
    unit : str
        The signal's unit, for the labels.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> phase_portrait(np.sin(2 * np.pi * np.arange(2000) / 38), rate=250).get_ylabel()
    'x(t + 40 ms) (µV)'
    """
    window = _style.sound_window(x)
    now, later, lag = _portrait.phase_portrait(window, delay=delay)
    if rate is not None:
        check_positive("rate", rate)
    ax, unit = _style.axes(ax), _text.unit_or_arbitrary(unit)
    ax.plot(now, later, color=_style.BLUE, lw=0.4, alpha=0.8, rasterized=len(now) > _style.MANY)
    margin = np.ptp(window) / 20
    limits = window.min() - margin, window.max() + margin
    ax.set(xlim=limits, ylim=limits, aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    shift = f"{lag:g} samples" if rate is None else f"{float(f'{1000 * lag / rate:.3g}'):g} ms"
    _text.label(ax, f"x(t) ({unit})", f"x(t + {shift}) ({unit})")
    return ax
