"""What all figures share. Sizes are set on the artists, so no global setting changes."""

import itertools
import math
import sys
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from cortexity.base._telling import in_notebook
from cortexity.reference._arguments import Floats, as_floats, as_windows

COLUMN, PAGE = 3.4, 7.0  # inches
# Those of Okabe and Ito (2008), which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK = COLOURS
GREY, PALE = "#707070", "#DDDDDD"
MARKERS = "os^Dv"
MANY = 5000  # points or shapes, beyond which a vector file holds them as an image
_POINTS = 8
_SCREEN_DPI = 170
_PLAIN_DECADES = 2.5


def _for_the_user(**options: Any) -> Figure:
    """pyplot shows only figures that it made. A program that does not use it needs no display."""
    if not (in_notebook() or "matplotlib.pyplot" in sys.modules):
        return Figure(**options)
    from matplotlib import pyplot

    return pyplot.figure(dpi=_SCREEN_DPI, **options)


def stack(heights: Sequence[float], width: float | None = None) -> list[Axes]:
    """A new figure, with axes of these heights in inches above one another on a shared x.

    One with a `width` is for a document. Any other is one column wide, and is the user's to show.
    """
    make = _for_the_user if width is None else Figure
    figure = make(figsize=(width or COLUMN, sum(heights) + 0.5), layout="constrained")
    grid = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
    for ax in grid.flat:
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[:].set_linewidth(0.6)
        ax.tick_params(which="both", labelsize=_POINTS - 1, width=0.6)
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize(_POINTS)
            axis.get_offset_text().set_fontsize(_POINTS - 1)
    return list(grid.flat)


def axes(ax: Axes | None, height: float = 2.0) -> Axes:
    return stack([height])[0] if ax is None else ax


def small(ax: Axes) -> float:
    """The size of notes, which follows that of the axes' own labels."""
    return float(ax.xaxis.label.get_fontsize()) - 1


def inches(ax: Axes) -> tuple[float, float]:
    return ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi


def log_scale(ax: Axes, which: Literal["x", "y"]) -> None:
    """After the data are drawn. A short range gets plain numbers in place of powers of ten."""
    getattr(ax, f"set_{which}scale")("log")
    axis: Axis = getattr(ax, f"{which}axis")
    low, high = sorted(axis.get_view_interval())
    decades, length = math.log10(high / low), inches(ax)[which == "y"]
    if decades > _PLAIN_DECADES:
        return
    locator: Locator = MaxNLocator(4, steps=[1, 2, 5, 10])
    if decades > math.log10(5):
        locator = LogLocator(subs=(1, 2, 5) if length > 0.9 * decades else (1, 3), numticks=12)
    axis.set_major_locator(locator)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def colour_bar(ax: Axes, image: ScalarMappable, label: str, **options: Any) -> None:
    """It takes no room from `ax`, which so stays in line with the axes above it."""
    step = 0.08 / inches(ax)[0]
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1 + step, 0, step, 1)), **options)
    bar.set_label(label, fontsize=small(ax) + 1, parse_math=False, usetex=False)
    bar.ax.tick_params(labelsize=small(ax), width=0.6, length=2)
    bar.ax.spines[:].set_linewidth(0.6)


def looks() -> "zip[tuple[str, str]]":
    """Colours with markers, so that series differ in grey print too."""
    return zip(itertools.cycle(COLOURS), itertools.cycle(MARKERS), strict=False)


def one_window(x: ArrayLike) -> Floats:
    window = as_floats(as_windows(x))
    if window.ndim != 1:
        raise ValueError(f"x has the shape {window.shape}, but must be one window of one channel")
    return window


def sound_window(x: ArrayLike) -> Floats:
    window = one_window(x)
    if not np.isfinite(window).all():
        raise ValueError("the window has a gap; choose another")
    if window.min() == window.max():
        raise ValueError("the window is flat; choose another")
    return window
