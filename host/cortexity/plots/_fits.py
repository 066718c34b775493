"""The curves behind a window's numbers. Each slope that is named is the measure's own."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cortexity.files._recording import MICROVOLT
from cortexity.measures._dfa import dfa, dfa_curve
from cortexity.measures._higuchi import higuchi
from cortexity.measures._sweeps import higuchi_curve
from cortexity.plots import _style, _text
from cortexity.reference._arguments import Floats
from cortexity.reference._correlation import CorrelationCurve
from cortexity.reference._sdle import LARGE, SMALL, SdleCurve

_DOTS: dict[str, Any] = {"marker": "o", "color": _style.BLUE, "zorder": 3}
_NONE_FOUND = "scaling region: none found"


def _fitted_line(ax: Axes, x: ArrayLike, y: Floats, slope: float) -> Artist:
    """A least-squares line goes through the middle of its points."""
    across = np.log(np.asarray(x, np.float64))
    up = np.log(y).mean() + slope * (across - across.mean())
    return ax.plot(x, np.exp(up), color=_style.RED, lw=1.2)[0]


def _power_law(ax: Axes | None, x: ArrayLike, y: Floats, slope: float) -> tuple[Axes, Artist]:
    ax = _style.axes(ax)
    ax.plot(x, y, ls="", markersize=3, **_DOTS)
    line = _fitted_line(ax, x, y, slope)
    _style.log_scale(ax, "x")
    _style.log_scale(ax, "y")
    return ax, line


def higuchi_fit(
    x: ArrayLike, *, kmax: int = 8, kmin: int = 1, unit: str = MICROVOLT, ax: Axes | None = None
) -> Axes:
    """Draws a window's curve lengths, and the line whose slope is minus its dimension.

    Parameters
    ----------
    x : array_like
        One window.
    kmax, kmin : int
        As for `higuchi`.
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
    >>> higuchi_fit(range(100)).get_legend().get_texts()[0].get_text()
    'Higuchi dimension 1.000'
    """
    window = _style.sound_window(x)
    if math.isnan(dimension := float(higuchi(window, kmax=kmax, kmin=kmin))):
        raise ValueError("the window repeats exactly at some k, so it has no Higuchi dimension")
    ax, line = _power_law(ax, *higuchi_curve(window, kmax=kmax, kmin=kmin), -dimension)
    _text.label(ax, "Interval k (samples)", f"Curve length L(k) ({_text.unit_or_arbitrary(unit)})")
    _text.legend(ax, [(line, f"Higuchi dimension {dimension:.3f}")], "upper right")
    return ax


def dfa_fit(
    x: ArrayLike,
    *,
    integrate: bool = True,
    scales: ArrayLike | None = None,
    unit: str = MICROVOLT,
    ax: Axes | None = None,
) -> Axes:
    """Draws a window's fluctuations, and the line whose slope is its DFA exponent.

    Parameters
    ----------
    x : array_like
        One window.
    integrate, scales
        As for `dfa`.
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
    >>> dfa_fit(np.random.default_rng(0).normal(size=2000)).get_xlabel()
    'Scale n (samples)'
    """
    window = _style.sound_window(x)
    if math.isnan(exponent := float(dfa(window, integrate=integrate, scales=scales))):
        raise ValueError("the window's fluctuation is 0 at some scale, so it has no DFA exponent")
    ax, line = _power_law(ax, *dfa_curve(window, integrate=integrate, scales=scales), exponent)
    unit = _text.unit_or_arbitrary(unit)
    if integrate:
        unit += "·samples"
    _text.label(ax, "Scale n (samples)", f"Fluctuation F(n) ({unit})")
    _text.legend(ax, [(line, f"DFA exponent {exponent:.3f}")], "lower right")
    return ax


def _over_radii(
    curve: CorrelationCurve, values: Floats, unit: str, ax: Axes | None
) -> tuple[Axes, list[tuple[Artist, str]]]:
    if len(curve.radii) < 2:
        raise ValueError(
            "the correlation sum is empty: the window is flat or coarse, or no "
            "embedding was found for it"
        )
    ax = _style.axes(ax)
    ax.plot(curve.radii, values, lw=0.5, markersize=2, **_DOTS)
    _style.log_scale(ax, "x")
    _text.label(ax, x=f"Radius r ({_text.unit_or_arbitrary(unit)})")
    if curve.region is None:
        return ax, [(ax.plot([], [], ls="")[0], _NONE_FOUND)]
    return ax, [(ax.axvspan(*curve.region, color=_style.PALE, lw=0, zorder=0), "scaling region")]


def d2_fit(curve: CorrelationCurve, *, unit: str = MICROVOLT, ax: Axes | None = None) -> Axes:
    """Draws a correlation sum, and its scaling region with the fitted line if it has one.

    Parameters
    ----------
    curve : CorrelationCurve
        What `correlation_curve` gives.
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
    >>> from cortexity import correlation_curve
    >>> ax = d2_fit(correlation_curve(np.sin(np.arange(2000) / 7), dim=3, delay=11))
    >>> ax.get_ylabel()
    'Correlation sum C(r)'
    """
    ax, entries = _over_radii(curve, curve.sums, unit, ax)
    if curve.region:
        inside = (curve.region[0] <= curve.radii) & (curve.radii <= curve.region[1])
        line = _fitted_line(ax, curve.radii[inside], curve.sums[inside], curve.dimension)
        line.set_zorder(4)
        entries.append((line, f"D2 {curve.dimension:.2f}"))
    _style.log_scale(ax, "y")
    _text.label(ax, y="Correlation sum C(r)")
    _text.legend(ax, entries)
    return ax


def d2_slopes(curve: CorrelationCurve, *, unit: str = MICROVOLT, ax: Axes | None = None) -> Axes:
    """Draws the local slopes of a correlation sum. A dimension shows as a plateau.

    Parameters
    ----------
    curve : CorrelationCurve
        What `correlation_curve` gives.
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
    >>> from cortexity import correlation_curve
    >>> d2_slopes(correlation_curve(np.sin(np.arange(2000) / 7), dim=3, delay=11)).get_xscale()
    'log'
    """
    ax, entries = _over_radii(curve, curve.slopes, unit, ax)
    if curve.region:
        [line] = ax.plot(curve.region, [curve.dimension] * 2, color=_style.RED, lw=1.2, zorder=4)
        entries.append((line, f"D2 {curve.dimension:.2f}"))
    ax.set_ylim(bottom=0)
    _text.label(ax, y="Local slope of log C(r)")
    _text.legend(ax, entries)
    return ax


def sdle_curve(
    curve: SdleCurve, *, small: float = SMALL, large: float = LARGE, ax: Axes | None = None
) -> Axes:
    """Draws the scale-dependent Lyapunov exponent against the scale.

    Parameters
    ----------
    curve : SdleCurve
        What `sdle` gives.
    small, large : float
        Two scales to mark where the curve passes them, as shares of the range.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from cortexity import sdle
    >>> walk = np.random.default_rng(0).normal(size=2000).cumsum()
    >>> sdle_curve(sdle(walk)).get_ylabel()
    'SDLE λ(ε) (nats/sample)'
    """
    if not np.isfinite(curve.exponents).any():
        raise ValueError(
            f"the shell holds {curve.pairs} pairs of points, too few for an SDLE curve; "
            "take a longer window or a wider shell"
        )
    ax = _style.axes(ax)
    ax.plot(curve.scales, curve.exponents, lw=0.7, markersize=2, **_DOTS)
    ax.axhline(0, color=_style.GREY, lw=0.5)
    entries: list[tuple[Artist, str]] = []
    marks = ("small", small, _style.RED, "s"), ("large", large, _style.GREEN, "^")
    for name, scale, colour, marker in marks:
        if not math.isnan(value := curve.at(scale)):
            [dot] = ax.plot(scale, value, marker, color=colour, markersize=5, zorder=4)
            entries.append((dot, f"{name} scale: {value:.3f}"))
    _style.log_scale(ax, "x")
    _text.label(ax, "Scale ε (share of the range)", "SDLE λ(ε) (nats/sample)")
    if entries:
        _text.legend(ax, entries)
    return ax
