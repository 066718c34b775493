"""A study's conditions side by side, with the subject as the unit."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cortexity.analysis._table import Table
from cortexity.plots import _style, _tables, _text
from cortexity.studies._statistics import mean_and_sem, present

_LAST_COLUMNS = ["subject", "value", "windows"]
_MEAN: dict[str, Any] = {"markersize": 4.5, "capsize": 2.5, "elinewidth": 1, "zorder": 3}


def _chosen(subjects: Table, measure: str) -> tuple[Table, str]:
    """The rows of one measure and stratum, and the column that is compared."""
    if not isinstance(subjects, Table) or subjects.columns[-3:] != _LAST_COLUMNS:
        raise ValueError("this takes the table of subjects, as in study(design).subjects")
    _, *kept_apart, _, compared = subjects.columns[:-3]
    subjects = _tables.only(subjects, "measure", measure)
    for column in kept_apart:
        subjects = _tables.only(subjects, column)
    return subjects, compared


def _levels(subjects: Table, column: str) -> list[Any]:
    return list(dict.fromkeys(subjects[column].tolist()))


def _values(subjects: Table, /, **where: object) -> dict[str, float]:
    own = subjects.where(**where)
    return dict(zip(own["subject"].tolist(), own["value"].tolist(), strict=True))


def _spread(count: int, width: float) -> Any:
    return (np.arange(count) - (count - 1) / 2) * width / max(count, 4)


def group_comparison(
    subjects: Table, measure: str, *, region: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draws each condition's mean ± SEM beside its subjects. A line joins one subject's values.

    Parameters
    ----------
    subjects : Table
        The table `subjects` of a `study`.
    measure : str
        The measure to draw, such as "lz".
    region : str, optional
        Which region, if the study has several.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> rows = {"measure": ["lz"] * 2, "region": ["Cz"] * 2, "condition": ["awake"] * 2}
    >>> subjects = Table(rows | {"subject": [1, 2], "value": [0.5, 1.0], "windows": [9, 9]})
    >>> group_comparison(subjects, "lz").containers[0].lines[0].get_ydata().tolist()
    [0.75]
    """
    subjects, compared = _chosen(subjects, measure)
    subjects, ax = _tables.only(subjects, "region", region), _style.axes(ax)
    levels, courses, counts = _levels(subjects, compared), dict[str, Any](), []
    for place, (level, (colour, marker)) in enumerate(zip(levels, _style.looks(), strict=False)):
        group = _values(subjects, **{compared: level})
        across = place - 0.12 + _spread(len(group), 0.24)
        ax.plot(across, [*group.values()], marker, color=colour, ms=3.2, mew=0, alpha=0.7)
        for x, (subject, value) in zip(across, group.items(), strict=True):
            courses.setdefault(subject, []).append((x, value))
        mean, sem = mean_and_sem(present(group))
        ax.errorbar([place + 0.14], [mean], [sem], fmt=marker, color=colour, **_MEAN)
        counts.append(len(present(group)))
    for course in courses.values():
        if len(course) > 1:
            ax.plot(*np.transpose(course), color=_style.GREY, lw=0.4, alpha=0.5, zorder=1)
    ax.set_xlim(-0.5, len(levels) - 0.5)
    _text.name_ticks(ax, ax.xaxis, levels)
    sizes = ", ".join(map(str, counts if len(set(counts)) > 1 else counts[:1]))
    name = compared.replace("_", " ").capitalize()
    _text.label(ax, f"{name} (n = {sizes})", _tables.heading(subjects, measure))
    return ax


def profile_height(regions: int, levels: int) -> float:
    return min(max(0.1 * regions * levels, 2.2), 7.0)


def layer_profile(subjects: Table, measure: str, *, ax: Axes | None = None) -> Axes:
    """Draws each condition's mean ± SEM and subjects in each region, from the first one down.

    Parameters
    ----------
    subjects : Table
        The table `subjects` of a `study`.
    measure : str
        The measure to draw, such as "lz".
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> rows = {"measure": ["lz"] * 2, "region": ["I", "II"], "condition": ["awake"] * 2}
    >>> subjects = Table(rows | {"subject": [1, 1], "value": [0.5, 1.0], "windows": [9, 9]})
    >>> layer_profile(subjects, "lz").containers[0].lines[0].get_xdata().tolist()
    [0.5, 1.0]
    """
    subjects, compared = _chosen(subjects, measure)
    mapped = [row["region"] for row in subjects.parameters.get("study", {}).get("regions") or []]
    found, levels = _levels(subjects, "region"), _levels(subjects, compared)
    regions = [name for name in dict.fromkeys(mapped + found) if name in found]
    ax = _style.axes(ax, profile_height(len(regions), len(levels)))
    entries: list[tuple[Artist, str]] = []
    shifts = _spread(len(levels), 0.7)
    for level, shift, (colour, marker) in zip(levels, shifts, _style.looks(), strict=False):
        groups = [present(_values(subjects, region=r, **{compared: level})) for r in regions]
        places = np.arange(len(regions)) + shift
        down = np.repeat(places, list(map(len, groups)))
        ax.plot(np.concatenate(groups), down, marker, color=colour, ms=2.6, mew=0, alpha=0.55)
        means, sems = np.transpose([mean_and_sem(group) for group in groups])
        # Channels that no map puts in order are no profile, so no line joins them.
        look = f"{marker}-" if mapped else marker
        drawn = ax.errorbar(means, places, xerr=sems, fmt=look, color=colour, lw=1, **_MEAN)
        entries.append((drawn.lines[0], _text.plain(level, 20)))
    ax.set_ylim(len(regions) - 0.5, -0.5)
    _text.name_ticks(ax, ax.yaxis, regions, 14)
    _text.label(ax, _tables.heading(subjects, measure), "Region" if mapped else "Channel")
    _text.legend(ax, entries)
    return ax
