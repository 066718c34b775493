"""Measures over time."""

import re
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from cortexity.analysis._correlations import rows_by
from cortexity.analysis._table import Table, is_flagged
from cortexity.base._channels import stretches
from cortexity.measures._descriptors import FIXED_RANGES
from cortexity.measures.on_device._state import NAME as STATE
from cortexity.plots import _style, _tables, _text
from cortexity.plots._events import Events, Spans, mark
from cortexity.plots._time import shade, time_axis
from cortexity.reference._arguments import Floats
from cortexity.reference._moments import Moments

_DOTTED = 60  # windows, up to which each has a dot
_MOST_COLUMNS = 1000
_AVERAGES = (_style.BLUE, _style.BLACK, _style.GREEN, _style.PINK)


def _runs(chosen: NDArray[np.bool_], times: Floats, hop: float) -> Spans:
    return [(times[a] - hop / 2, times[b - 1] + hop / 2) for a, b in stretches(chosen) if chosen[a]]


def _line(ax: Axes, times: Floats, values: Floats, colour: str, width: float) -> Artist:
    known = np.pad(np.isfinite(values), 1)
    # A value between two blanks would have no line.
    dots = known[1:-1] & (~(known[:-2] | known[2:]) | (len(values) <= _DOTTED))
    [line] = ax.plot(times, values, color=colour, lw=width, rasterized=len(values) > _style.MANY)
    if dots.any():
        size = 3 if len(values) <= _DOTTED else 1.2
        line.set(marker="o", markersize=size, markeredgewidth=0, markevery=dots.tolist())
    return line


def _scale(ax: Axes, measure: str, values: Floats) -> None:
    known = values[np.isfinite(values)]
    if measure in FIXED_RANGES:
        low, high = FIXED_RANGES[measure]
        ax.set_ylim(low - (high - low) / 25, high + (high - low) / 25)
    elif not len(known):
        ax.set_yticks([])
    elif re.match("variance|power_", measure) and 0 < 20 * known.min() < known.max():
        _style.log_scale(ax, "y")
    else:
        ax.margins(y=0.1)
    if not len(known):
        _text.say_empty(ax, "no window has a value")


def _draw_hypnogram(ax: Axes, table: Table, events: Events) -> list[tuple[Artist, str]]:
    """The model's first class is at the top."""
    (times, hop), names = _tables.middles(table), table[STATE].tolist()
    classes = list(dict.fromkeys([*table.parameters.get("states", []), *filter(None, names)]))
    levels = np.array([classes.index(name) if name else np.nan for name in names])
    edges = np.column_stack([times - hop / 2, times + hop / 2]).ravel()
    [line] = ax.plot(edges, levels.repeat(2), color=_style.BLUE, lw=0.9)
    entries: list[tuple[Artist, str]] = [(line, "each window")]
    if spans := _runs(np.isnan(levels), times, hop):
        entries.append((shade(ax, spans, _style.PALE), "no value"))
    entries += mark(ax, events)
    ax.set_ylim(max(len(classes), 1) - 0.6, -0.4)
    _text.name_ticks(ax, ax.yaxis, classes, 14)
    time_axis(ax, *_tables.extent(table))
    _text.label(ax, y="State")
    return entries


def draw_trend(ax: Axes, table: Table, measure: str, events: Events) -> list[tuple[Artist, str]]:
    """Of a table with one channel. It gives the entries for a legend."""
    if measure == STATE:
        return _draw_hypnogram(ax, table, events)
    (times, hop), values = _tables.middles(table), table[measure]
    averages = [name for name in table if re.fullmatch(rf"{re.escape(measure)}_ma\d+", name)]
    look = (_style.SKY, 0.5) if averages else (_style.BLUE, 0.9)
    entries = [(_line(ax, times, values, *look), "each window")]
    for name, colour in zip(averages, _AVERAGES * len(averages), strict=False):
        line = _line(ax, times, table[name], colour, 1.0)
        entries.append((line, f"mean of {name.rpartition('_ma')[2]}"))
    blank = ~np.isfinite(values)
    if spans := _runs(blank, times, hop):
        entries.append((shade(ax, spans, _style.PALE), "no value"))
    if spans := _runs(is_flagged(table["flags"]) & ~blank, times, hop):
        entries.append((shade(ax, spans, _style.RED, (0, 0.035), zorder=1), "flagged"))
    entries += mark(ax, events)
    _scale(ax, measure, values)
    time_axis(ax, *_tables.extent(table))
    _text.label(ax, y=_tables.heading(table, measure))
    return entries


def trend(
    table: Table,
    measure: str,
    *,
    channel: str | None = None,
    events: Events = (),
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draws a measure at the windows' middles, with its moving averages if it has any.

    Windows without a value are grey. Those that have one despite a flag are ticked along the foot.

    Parameters
    ----------
    table : Table
        What `analyze` gives, of one file.
    measure : str
        The column to draw, such as "lz". For "state" it draws a hypnogram.
    channel : str, optional
        Which channel, if the table has several.
    events : iterable
        Events to mark, as for `events`.
    legend : bool
        Whether a legend is drawn.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> rows = {"file": ["a"] * 2, "channel": ["Cz"] * 2, "start_s": [0, 4], "flags": ["", ""]}
    >>> trend(Table(rows | {"lz": [0.6, 0.4]}), "lz").lines[0].get_ydata()
    array([0.6, 0.4])
    """
    is_hypnogram = measure == STATE and STATE in table
    table = _tables.only(table, "file") if is_hypnogram else _tables.of_one_file(table, measure)
    table = _tables.only(table, "channel", channel)
    ax = _style.axes(ax, 1.4)
    entries = draw_trend(ax, table, measure, events)
    if legend and len(entries) > 1:
        _text.legend(ax, entries)
    return ax


def moments(
    table: Table,
    *,
    channel: str | None = None,
    events: Events = (),
    ax: Sequence[Axes] | None = None,
) -> list[Axes]:
    """Draws the trends of mean, variance, skewness and kurtosis.

    Parameters
    ----------
    table : Table
        What `analyze` gives, of one file.
    channel : str, optional
        Which channel, if the table has several.
    events : iterable
        Events to mark, as for `events`.
    ax : sequence of matplotlib.axes.Axes, optional
        Four axes to draw on. By default those of a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        One for each.

    Examples
    --------
    >>> from cortexity import Recording, analyze
    >>> noise = Recording(data=[np.sin(np.arange(4000))], rate=250, channels=["Cz"])
    >>> moments(analyze(noise, measures="moments"))[1].get_ylabel()
    'Variance (µV²)'
    """
    panels = _style.stack([0.95] * 4) if ax is None else list(np.ravel(np.array(ax, object)))
    if len(panels) != len(Moments._fields):
        raise ValueError(f"the moments need 4 axes, but {len(panels)} were given")
    events = list(events)
    for own, name in zip(panels, Moments._fields, strict=True):
        trend(table, name, channel=channel, events=events, legend=own is panels[0], ax=own)
    for own in panels if ax is None else ():
        own.label_outer()
    panels[0].figure.align_ylabels(panels)
    return panels


def map_height(channels: int) -> float:
    return min(max(0.15 * channels, 1.2), 8.5)


def channel_map(table: Table, measure: str, *, ax: Axes | None = None) -> Axes:
    """Draws a measure as colour, with a row for each channel. Grey has no value.

    Beyond 1000 windows, neighbours are averaged. The colours span the middle 98 % of the values.

    Parameters
    ----------
    table : Table
        What `analyze` gives, of one file.
    measure : str
        The column to draw, such as "lz".
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> rows = {"file": ["a"] * 2, "channel": ["O1", "O2"], "start_s": [0, 0], "flags": ["", ""]}
    >>> channel_map(Table(rows | {"lz": [0.6, 0.4]}), "lz").images[0].get_array().tolist()
    [[0.6], [0.4]]
    """
    table = _tables.of_one_file(table, measure)
    channels, (times, hop) = rows_by(table["channel"]), _tables.middles(table)
    ax = _style.axes(ax, map_height(len(channels)))
    numbers = np.round((times - times.min()) / hop).astype(np.int64)
    together = int(numbers.max()) // _MOST_COLUMNS + 1
    columns, known = numbers // together, np.isfinite(table[measure])
    grid = np.empty((len(channels), columns.max() + 1))
    for line, rows in zip(grid, map(np.array, channels.values()), strict=True):
        own = rows[known[rows]]
        counts = np.bincount(columns[own], minlength=len(line))
        sums = np.bincount(columns[own], table[measure][own], len(line))
        line[:] = sums / np.where(counts, counts, np.nan)

    low, high = np.nanpercentile(grid, [1, 99]) if known.any() else (0, 1)
    low, high = FIXED_RANGES.get(measure, (low, high))
    start = float(times.min()) - hop / 2
    image = ax.imshow(
        grid,
        cmap=colormaps["viridis"].with_extremes(bad=_style.PALE),
        vmin=low,
        vmax=high,
        extent=(start, start + grid.shape[1] * together * hop, len(grid) - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    heading = _text.fitted(ax, _tables.heading(table, measure), _style.inches(ax)[1])
    ends = "neither" if measure in FIXED_RANGES else "both"
    _style.colour_bar(ax, image, heading, extend=ends, extendfrac=0.06 / _style.inches(ax)[1])
    _text.name_ticks(ax, ax.yaxis, [name for (name,) in channels], 14)
    time_axis(ax, *_tables.extent(table))
    return ax
