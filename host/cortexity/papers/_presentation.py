"""A reproduction as text, and as a figure."""

import contextlib
import itertools
import math
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from cortexity.base._writing import replacing
from cortexity.papers._results import Claim, Finding, Panel, Reproduction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 96
_PANEL_INCHES = (4.8, 4.2)
_PANELS_ACROSS = 3


def _rows(claims: Sequence[Claim | Finding]) -> Iterator[str]:
    width, heading = max(len(claim.name) for claim in claims) + 2, ""
    for claim in claims:
        if isinstance(claim, Claim):
            cells = {"published": claim.published, "ours": claim.ours, "within": claim.tolerance}
        else:
            low, high = claim.expected
            cells = {"from": low, "to": high, "ours": claim.ours, "control": claim.control}
        if heading != (heading := "".join(f"{name:>10}" for name in cells)):
            yield f"  {'':{width}}{heading}  reproduced"
        numbers = "".join(f"{value:10.3f}" for value in cells.values())
        yield f"  {claim.name:{width}}{numbers}  {'yes' if claim.reproduced else 'NO'}"


def _paragraph(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def table(found: Reproduction) -> str:
    lines = [found.title, *_paragraph(found.method)]
    lines += _rows(found.claims)
    for doubt in dict.fromkeys(claim.doubt for claim in found.claims if not claim.reproduced):
        lines += _paragraph(f"Not reproduced: {doubt or 'this is unexpected; please report it'}.")
    for missing in found.left_out:
        lines += _paragraph(f"Not checked: {missing}.")
    return "\n".join(lines)


def tally(claims: Sequence[Claim | Finding]) -> str:
    return f"{sum(claim.reproduced for claim in claims)} of {len(claims)} results are reproduced."


def _draw(axes: "Axes", panel: Panel) -> None:
    dashes = itertools.cycle(("--", ":"))
    for series in panel.series:
        x, y, label = series.x, series.y, series.label
        if series.style == "theory":
            axes.plot(x, y, color="black", linestyle=next(dashes), linewidth=1.2, label=label)
        elif series.style == "points":
            axes.errorbar(x, y, series.spread, fmt="o", markersize=4, label=label)
        elif series.style == "cloud":
            axes.plot(x, y, ".", markersize=3, alpha=0.5, label=label, zorder=1)
        else:
            axes.plot(x, y, label=label)
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.log_x:
        axes.set_xscale("log")
    if panel.log_y:
        axes.set_yscale("log", nonpositive="mask")
    if panel.x_names:
        axes.set_xticks(range(len(panel.x_names)), panel.x_names, rotation=30, ha="right")
    axes.margins(y=0.3)  # room for the legend
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small", ncols=2)


def _figure(found: Reproduction, file: BinaryIO) -> None:
    from matplotlib.figure import Figure

    width, height = _PANEL_INCHES
    columns = min(len(found.panels), _PANELS_ACROSS)
    rows = math.ceil(len(found.panels) / columns)
    figure = Figure((max(width * columns, 1.3 * width), height * rows), layout="constrained")
    figure.suptitle(found.title)
    for place, panel in enumerate(found.panels, start=1):
        _draw(figure.add_subplot(rows, columns, place), panel)
    figure.savefig(file, format="png", dpi=130)


def save_figures(parts: dict[Path, Reproduction]) -> None:
    """None appears until all are drawn. Needs matplotlib, but no display."""
    with contextlib.ExitStack() as stack:
        for path, found in parts.items():
            _figure(found, stack.enter_context(replacing(path)))
