"""The time axis. Its data are always seconds, but its ticks are in the unit that suits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cortexity.plots._style import MANY
from cortexity.plots._text import label

_UNITS = {"h": (3600.0, 3 * 3600.0), "min": (60.0, 300.0), "s": (1.0, 1.5), "ms": (1e-3, 0.0)}


class _Ticks(MaxNLocator):
    def __init__(self, seconds: float) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10])
        self._seconds = seconds

    def tick_values(self, vmin: float, vmax: float) -> Any:
        scale = self._seconds
        return np.asarray(super().tick_values(vmin / scale, vmax / scale)) * scale


def time_axis(ax: Axes, start: float, end: float) -> None:
    """Takes in what is already drawn on it, or on axes that share it."""
    if not ax.get_autoscalex_on():
        start, end = min(start, ax.get_xlim()[0]), max(end, ax.get_xlim()[1])
    if end <= start:
        start, end = start - 1, end + 1
    unit = next(name for name, (_, least) in _UNITS.items() if max(end - start, end / 1e4) >= least)
    unit = "s" if unit == "ms" and end > 10 else unit
    seconds = _UNITS[unit][0]
    ax.set_xlim(start, end)
    ax.xaxis.set_major_locator(_Ticks(seconds))
    ax.xaxis.set_major_formatter(
        FuncFormatter(
            lambda x, _: f"{round(x / seconds, 9) + 0:.9g}".replace("-", "\N{MINUS SIGN}")
        )
    )
    label(ax, x=f"Time ({unit})")
    for other in ax.get_shared_x_axes().get_siblings(ax):
        if other.get_xlabel().startswith("Time ("):
            label(other, x=f"Time ({unit})")


def shade(
    ax: Axes,
    spans: Sequence[tuple[float, float]],
    colour: str,
    heights: tuple[float, float] = (0, 1),
    **style: Any,
) -> PolyCollection:
    """`heights` are shares of the axes. An edge keeps the shortest span visible."""
    low, high = heights
    style = {"linewidth": 0.4, "zorder": 0} | style
    boxes = PolyCollection(
        [[(start, low), (end, low), (end, high), (start, high)] for start, end in spans],
        transform=ax.get_xaxis_transform(),
        color=colour,
        rasterized=len(spans) > MANY,
        **style,
    )
    ax.add_collection(boxes, autolim=False)
    return boxes
