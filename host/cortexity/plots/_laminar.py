"""A probe whose contacts run down through the cortex. The surface is at the top."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cortexity.analysis._correlations import rows_by
from cortexity.analysis._table import Table
from cortexity.plots import _style, _tables, _text
from cortexity.plots._time import time_axis
from cortexity.reference._arguments import Floats, as_floats, as_windows
from cortexity.reference._laminar import SourceDensity

_DEPTH = "Depth (µm)"
_SHARP_UP_TO = 600  # samples; more than there are pixels must be blended, or peaks go missing


def _depths(depths: ArrayLike, contacts: int) -> Floats:
    found = np.asarray(depths, np.float64)
    if found.shape != (contacts,) or not (np.diff(found) > 0).all():
        raise ValueError(f"depths must be {contacts} rising numbers of µm, one for each contact")
    return found


def _grid(x: ArrayLike, depths: ArrayLike, times: ArrayLike | None) -> tuple[Floats, ...]:
    values = as_floats(as_windows(x))
    across = np.arange(values.shape[-1]) if times is None else times
    if values.ndim != 2 or np.shape(across) != values.shape[1:]:
        raise ValueError(
            f"values of shape {values.shape} must be contacts × samples, with a time for each"
        )
    return values, _depths(depths, len(values)), np.asarray(across, np.float64)


def _spacing(depths: Floats) -> float:
    return float(np.diff(depths).min()) if len(depths) > 1 else 100.0


def _across(ax: Axes, across: Floats, timed: bool) -> None:
    if timed:
        time_axis(ax, across[0], across[-1])
    else:
        ax.set_xlim(across[0], across[-1])
    _text.label(ax, None if timed else "Time (samples)", _DEPTH)
    if across[0] < 0:
        ax.axvline(0, color=_style.GREY, lw=0.6, ls="--")


def csd_map(
    found: SourceDensity, *, times: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """Draws a current source density, with sinks red and sources blue.

    Parameters
    ----------
    found : SourceDensity
        What `csd` gives.
    times : array_like, optional
        Each sample's time, in seconds. By default samples are counted.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from cortexity import csd
    >>> csd_map(csd([[0, 0], [0, -10], [0, 0]], spacing=100, step=1)).images[0].get_clim()
    (-2.0, 2.0)
    """
    density, depths, across = _grid(*found, times)
    ax, known = _style.axes(ax, 2.4), np.abs(density[np.isfinite(density)])
    reach, half, step = float(known.max(initial=0)) or 1.0, _spacing(depths) / 2, np.diff(across)[0]
    image = ax.imshow(
        density,
        cmap=colormaps["RdBu"].with_extremes(bad=_style.GREY),
        vmin=-reach,
        vmax=reach,
        extent=(across[0] - step / 2, across[-1] + step / 2, depths[-1] + half, depths[0] - half),
        aspect="auto",
        interpolation="nearest" if len(across) <= _SHARP_UP_TO else "hanning",
    )
    _style.colour_bar(ax, image, "CSD (mV/mm²); sinks are negative")
    _across(ax, across, times is not None)
    return ax


def potentials(
    x: ArrayLike, *, depths: ArrayLike, times: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """Draws each contact's potential about its median, at its depth. Positive is up.

    Parameters
    ----------
    x : array_like
        Contacts × samples, in µV.
    depths : array_like
        Each contact's depth, in µm.
    times : array_like, optional
        Each sample's time, in seconds. By default samples are counted.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> potentials([[0, 1, 0], [0, -2, 0]], depths=[100, 200]).lines[1].get_ydata().tolist()
    [200.0, 300.0, 200.0]
    """
    values, places, across = _grid(x, depths, times)
    ax = _style.axes(ax, 2.4)
    values = np.where(np.isfinite(values), values, np.nan)
    traces = [row if np.isnan(row).all() else row - np.nanmedian(row) for row in values]
    reach = float(np.abs(np.nan_to_num(traces)).max()) or 1.0
    gain = max(1, len(places) / 10) * _spacing(places) / reach
    for depth, trace in zip(places, traces, strict=True):
        many = values.size > 4 * _style.MANY
        ax.plot(across, depth - gain * trace, color=_style.BLUE, lw=0.6, rasterized=many)
    bar = float(f"{reach:.1g}")
    ends = places[-1], places[-1] - gain * bar
    beside: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "clip_on": False}
    ax.plot([1.03, 1.03], ends, color=_style.BLACK, lw=1.2, solid_capstyle="butt", **beside)
    style = {"rotation": 90, "va": "center", "size": _style.small(ax)}
    ax.text(1.05, sum(ends) / 2, f"{bar:g} µV", style, **beside)
    ax.yaxis.set_inverted(True)
    _across(ax, across, times is not None)
    return ax


def depth_profile(table: Table, measure: str, *, depths: ArrayLike, ax: Axes | None = None) -> Axes:
    """Draws a measure's mean ± SD over windows, for each channel at its depth.

    Parameters
    ----------
    table : Table
        What `analyze` gives, of one file.
    measure : str
        The column to draw, such as "lz".
    depths : array_like
        Each contact's depth, in µm.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> rows = {"file": ["a"] * 2, "channel": ["1", "2"], "start_s": [0, 0], "flags": ["", ""]}
    >>> ax = depth_profile(Table(rows | {"lz": [0.6, 0.4]}), "lz", depths=[150, 300])
    >>> ax.lines[0].get_xydata().tolist()
    [[0.6, 150.0], [0.4, 300.0]]
    """
    table = _tables.of_one_file(table, measure)
    series = [table[measure][rows] for rows in rows_by(table["channel"]).values()]
    series = [own[np.isfinite(own)] for own in series]
    places, ax = _depths(depths, len(series)), _style.axes(ax, 2.4)
    means = np.array([own.mean() if len(own) else np.nan for own in series])
    spreads = np.array([own.std(ddof=1) if len(own) > 1 else np.nan for own in series])
    ax.plot(means, places, "o-", color=_style.BLUE, markersize=3, lw=1)
    ax.hlines(places, means - spreads, means + spreads, color=_style.BLUE, lw=0.7)
    if np.isnan(means).all():
        _text.say_empty(ax, "no window has a value")
    ax.set_ylim(places[-1] + _spacing(places), places[0] - _spacing(places))
    _text.label(ax, _tables.heading(table, measure), _DEPTH)
    return ax
