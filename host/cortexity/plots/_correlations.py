"""How measures go together over time, after Gao, Hu and Tung (2011)."""

import math
import re
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from cortexity.analysis._correlations import KEYS, measures_in
from cortexity.analysis._table import Table
from cortexity.plots import _style, _tables, _text

# Inches of a cell that each needs, for a point of its size.
_NUMBER, _TURNED_NAME, _DIGITS = 0.03, 0.026, 0.022
_DARK = 0.6


def _name_sides(ax: Axes, titles: list[str]) -> float:
    """Columns get numbers if their names would touch. It gives a cell's likely width in inches."""
    size, count = _style.small(ax), len(titles)
    cell = max(_style.inches(ax)[0] - max(map(len, titles)) * _text.LETTER * size, 0.5) / count
    if cell >= _TURNED_NAME * size:
        _text.name_ticks(ax, ax.xaxis, titles, 28)
    else:
        titles = [f"{title} ({number})" for number, title in enumerate(titles, 1)]
        places = range(0, count, math.ceil(_DIGITS * size / cell))
        ax.set_xticks(places, [str(place + 1) for place in places])
    _text.name_ticks(ax, ax.yaxis, titles, 34)
    return cell


def correlation_matrix(
    table: Table,
    *,
    measures: Sequence[str] | None = None,
    channel: str | None = None,
    method: str = "pearson",
    ax: Axes | None = None,
) -> Axes:
    """Draws how one channel's measures go together, as `Table.correlations` finds.

    Parameters
    ----------
    table : Table
        What `analyze` gives, of one file.
    measures : sequence of str, optional
        The columns to draw. By default all but the moving averages.
    channel : str, optional
        Which channel, if the table has several.
    method : {"pearson", "spearman"}
        Whether the values or their ranks are correlated.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> rows = {"file": ["a"] * 3, "channel": ["Cz"] * 3, "start_s": [0, 4, 8], "flags": [""] * 3}
    >>> table = Table(rows | {"lz": [1.0, 2, 3], "dfa": [3.0, 2, 1]})
    >>> correlation_matrix(table).images[0].get_array().tolist()
    [[1.0, -1.0], [-1.0, 1.0]]
    """
    if measures is None:
        every = measures_in({name: table[name] for name in table})
        measures = [name for name in every if not re.search(r"_ma\d+$", name)]
    if len(measures) < 2:
        raise ValueError(f"correlations need two measures, but there is {len(measures)}")
    for name in measures:
        table = _tables.of_one_file(table, name)
    table = _tables.only(table, "channel", channel)
    found = Table({name: table[name] for name in (*KEYS, *measures)}).correlations(method=method)
    matrix = np.column_stack([found[name] for name in measures])
    if np.isnan(matrix).all():
        raise ValueError("correlations need at least 3 windows whose values differ")

    ax = _style.axes(ax, 2.4)
    colours = colormaps["RdBu_r"].with_extremes(bad=_style.PALE)
    image = ax.imshow(matrix, cmap=colours, vmin=-1, vmax=1, aspect="auto", interpolation="nearest")
    cell = _name_sides(ax, [_text.plain(_tables.title(table, name), 28) for name in measures])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    if cell >= _NUMBER * _style.small(ax):
        for row, column in np.argwhere(np.isfinite(matrix)):
            value = matrix[row, column]
            text = f"{round(value, 2) + 0:.2f}".replace("-", "\N{MINUS SIGN}").replace("0.", ".")
            text = text.replace("1.00", "1")
            style = {"color": "w" if abs(value) > _DARK else "k", "size": _style.small(ax) - 1}
            ax.text(column, row, text, style, ha="center", va="center")
    _style.colour_bar(ax, image, f"{method.capitalize()} correlation", ticks=[-1, 0, 1])
    return ax
