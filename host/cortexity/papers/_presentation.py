"""A reproduction as text, and as a figure."""

import contextlib
import itertools
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from cortexity.base._writing import replacing
from cortexity.papers._results import Claim, Panel, Reproduction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 96
_PANEL_INCHES = (4.8, 4.2)


def _row(claim: Claim) -> str:
    numbers = f"{claim.published:10.3f}{claim.ours:8.3f}{claim.tolerance:8.3f}"
    return f"  {claim.name:48}{numbers}  {'yes' if claim.reproduced else 'NO'}"


def _paragraph(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def table(found: Reproduction) -> str:
    lines = [found.title, *_paragraph(found.method)]
    lines.append(f"{'':50}{'published':>10}{'ours':>8}{'within':>8}  reproduced")
    lines += map(_row, found.claims)
    for doubt in dict.fromkeys(claim.doubt for claim in found.claims if not claim.reproduced):
        lines += _paragraph(f"Not reproduced: {doubt or 'this is unexpected; please report it'}.")
    return "\n".join(lines)


def tally(claims: list[Claim]) -> str:
    return f"{sum(claim.reproduced for claim in claims)} of {len(claims)} results are reproduced."


def _draw(axes: "Axes", panel: Panel) -> None:
    dashes = itertools.cycle(("--", ":"))
    for series in panel.series:
        x, y, label = series.x, series.y, series.label
        if series.style == "theory":
            axes.plot(x, y, color="black", linestyle=next(dashes), linewidth=1.2, label=label)
        elif series.style == "points":
            axes.errorbar(x, y, series.spread, fmt="o", markersize=4, label=label)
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
    figure = Figure((width * len(found.panels), height), layout="constrained")
    figure.suptitle(found.title)
    for place, panel in enumerate(found.panels, start=1):
        _draw(figure.add_subplot(1, len(found.panels), place), panel)
    figure.savefig(file, format="png", dpi=130)


def save_figures(parts: dict[Path, Reproduction]) -> None:
    """None appears until all are drawn. Needs matplotlib, but no display."""
    with contextlib.ExitStack() as stack:
        for path, found in parts.items():
            _figure(found, stack.enter_context(replacing(path)))
