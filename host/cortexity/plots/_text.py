"""Words on a figure. They may come from a file, so they are never read as mathematics or TeX."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from cortexity.base._printable import printable
from cortexity.plots._style import GREY, inches, small

AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
LETTER = 0.58 / 72  # inches of a usual letter's width, for each point of its size


def plain(text: object, most: int = 60) -> str:
    """On one line, and without what XML forbids. A long one loses its middle."""
    line = printable(" ".join(str(text).split()))
    tail = (most - 1) // 2
    return line if len(line) <= most else f"{line[: most - 1 - tail]}…{line[len(line) - tail :]}"


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def unit_or_arbitrary(unit: str) -> str:
    return "a.u." if unit.strip().lower() in ("", "n/a") else plain(unit, 12)


def fitted(ax: Axes, text: str, length: float) -> str:
    """Broken into lines that fit so many inches."""
    letters = max(int(0.95 * length / (LETTER * small(ax))), 14)
    return textwrap.fill(plain(text, 80), letters, break_long_words=False)


def label(ax: Axes, x: str | None = None, y: str | None = None) -> None:
    width, height = inches(ax)
    if x is not None:
        ax.set_xlabel(fitted(ax, x, width), **AS_TEXT)
    if y is not None:
        ax.set_ylabel(fitted(ax, y, height), **AS_TEXT)


def name_ticks(ax: Axes, axis: Axis, names: Sequence[object], most: int = 20) -> None:
    """At 0, 1, 2... They are broken, turned or thinned out, where they would touch."""
    texts, (width, height) = [plain(name, most) for name in names], inches(ax)
    room = (width if axis is ax.xaxis else height) / len(texts)
    style = dict(AS_TEXT)
    letters = max(int(0.95 * room / (LETTER * small(ax))), 1)
    if axis is ax.xaxis and all(len(word) <= letters for text in texts for word in text.split()):
        texts = [textwrap.fill(text, letters) for text in texts]
    elif axis is ax.xaxis:
        style |= {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        room /= 1.5
    step = math.ceil(1.05 * small(ax) / 72 / room)
    axis.set_ticks(range(0, len(texts), step), texts[::step], **style)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], place: str = "above") -> None:
    texts = [plain(text, 44) for _, text in entries]
    options: dict[str, Any] = {"loc": place}
    if place == "above":
        widths = [(len(text) + 5) * LETTER * small(ax) for text in texts]
        fits = sum(widths) <= inches(ax)[0]
        options = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.1,
            "ncols": len(texts) if fits else max(int(inches(ax)[0] / max(widths)), 1),
        }
    # Matplotlib would drop a label that begins with "_".
    made = ax.legend(
        [artist for artist, _ in entries],
        ["-"] * len(texts),
        fontsize=small(ax),
        frameon=False,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.2,
        **options,
    )
    for own, text in zip(made.get_texts(), texts, strict=True):
        own.set(text=text, **AS_TEXT)
    for line in made.get_lines():
        line.set_markersize(max(line.get_markersize(), 3))


def say_empty(ax: Axes, why: str) -> None:
    ax.text(0.5, 0.5, why, transform=ax.transAxes, ha="center", color=GREY, fontsize=small(ax))
