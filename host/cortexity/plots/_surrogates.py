"""A measure on a signal beside the same on its surrogates."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cortexity.measures._nonlinearity import Nonlinearity
from cortexity.plots import _style, _text
from cortexity.reference._arguments import Floats


def _among(ax: Axes, value: float, others: Floats, label: str, verdict: str) -> None:
    # Bins about each value, where there are few: a count of phrases takes only some.
    levels = np.unique(others)
    step = float(np.diff(levels).min()) if len(levels) > 1 else abs(levels[0]) / 100 or 1.0
    count = round(np.ptp(levels) / step) + 1
    edges = np.histogram_bin_edges(others, "sqrt" if len(others) > 100 else 10)
    if count <= 20:
        edges = levels[0] + step * (np.arange(count + 1) - 0.5)
    counts = np.histogram(others, edges)[0]
    bars = ax.bar(
        edges[:-1], counts, np.diff(edges), align="edge", color=_style.SKY, ec="w", lw=0.4
    )
    line = ax.axvline(value, color=_style.RED, lw=1.5)
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    _text.label(ax, label, "Surrogates (count)")
    _text.legend(ax, [(bars[0], "surrogates"), (line, f"signal{verdict}")])


def _against(ax: Axes, values: Floats, others: Floats, label: str, verdict: str) -> None:
    many = len(values) > 200
    [dots] = ax.plot(values, others, "o", color=_style.BLUE, ms=1.5 if many else 3.5, mew=0)
    dots.set(alpha=0.5 if many else 0.9, rasterized=len(values) > _style.MANY)
    limits = min(ax.get_xlim()[0], ax.get_ylim()[0]), max(ax.get_xlim()[1], ax.get_ylim()[1])
    [line] = ax.plot(limits, limits, color=_style.GREY, lw=0.7, ls="--")
    ax.set(xlim=limits, ylim=limits)
    _text.label(ax, f"{label}, signal", f"{label}, surrogate")
    _text.legend(ax, [(dots, f"{len(values)} windows{verdict}"), (line, "equal")])


def surrogate_test(found: Nonlinearity, *, label: str = "Measure", ax: Axes | None = None) -> Axes:
    """Draws a signal's values among those of its surrogates.

    One window is a line in the histogram of its surrogates. Several are a dot each, against the
    median of their surrogates.

    Parameters
    ----------
    found : Nonlinearity
        What `nonlinearity_test` gives.
    label : str
        The measure's name, for the axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from cortexity import lempel_ziv, nonlinearity_test
    >>> found = nonlinearity_test(np.arange(500) % 23, lempel_ziv, count=9)
    >>> int(sum(bar.get_height() for bar in surrogate_test(found, label="LZ").patches))
    9
    """
    values = np.ravel(found.values)
    others = np.reshape(found.surrogate_values, (len(values), -1))
    others = np.where(np.isfinite(others), others, np.nan)
    usable = np.isfinite(values) & np.isfinite(others).any(axis=1)
    if not usable.any():
        raise ValueError("no window has a value both on the signal and on a surrogate")
    verdict = "" if math.isnan(found.p) else f", p = {found.p:.2g}"
    ax = _style.axes(ax)
    if len(values) == 1:
        _among(ax, values[0], others[np.isfinite(others)], label, verdict)
    else:
        _against(ax, values[usable], np.nanmedian(others[usable], axis=1), label, verdict)
    return ax
