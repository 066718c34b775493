"""What a table of `analyze` tells of its own rows and columns."""

from typing import Any

import numpy as np

from cortexity.analysis._correlations import measures_in
from cortexity.analysis._table import Table
from cortexity.plots._text import plain, unit_or_arbitrary, with_unit
from cortexity.reference._arguments import Floats

_TITLES = {"LZ": "LZ complexity", "Higuchi": "Higuchi dimension"}
_NAMES_SHOWN = 8


def only(table: Table, column: str, wanted: object = None) -> Table:
    """The rows with that value. Without one, the column must hold a single value."""
    names = list(dict.fromkeys(table[column].tolist()))
    known = ", ".join(repr(plain(name)) for name in names[:_NAMES_SHOWN])
    if len(names) > _NAMES_SHOWN:
        known += "..."
    if not names:
        raise ValueError("the table has no rows")
    if wanted is None and len(names) > 1:
        raise ValueError(
            f"the table has more than one {column}; choose, as in table.where({column}=...), "
            f"from: {known}"
        )
    if wanted is not None and wanted not in names:
        raise ValueError(f"there is no {column} {wanted!r}; choose from: {known}")
    return table if len(names) == 1 else table.where(**{column: wanted})


def of_one_file(table: Table, measure: str) -> Table:
    if measure not in (measures := measures_in({name: table[name] for name in table})):
        raise ValueError(f"there is no measure {measure!r}; choose from: {', '.join(measures)}")
    return only(table, "file")


def about(table: Table) -> dict[str, Any]:
    """Of the first row's file. Empty if the table has lost its parameters."""
    files = table.parameters.get("files", [])
    return next((file for file in files if file["file"] == table["file"][0]), {})


def middles(table: Table) -> tuple[Floats, float]:
    """Of the windows, and the time from one to the next, in seconds."""
    starts = np.asarray(table["start_s"], np.float64)
    if file := about(table):
        return starts + file["window"] / file["rate"] / 2, file["hop"] / file["rate"]
    steps = np.diff(np.unique(starts))
    return starts, float(steps.min()) if len(steps) else 1.0


def extent(table: Table) -> tuple[float, float]:
    """From the first window's start to the last one's end."""
    times, first = middles(table)[0], float(table["start_s"].min())
    return first, float(times.max() + times.min() - first)


def spelt_out(title: str) -> str:
    return _TITLES.get(title, title)


def title(table: Table, measure: str) -> str:
    return spelt_out(table.parameters.get("titles", {}).get(measure, {}).get("title", measure))


def heading(table: Table, measure: str) -> str:
    """With its unit, which for some measures is that of the table's channels."""
    shown = set(table["channel"]) if "channel" in table.columns else None
    units = {
        unit
        for file in table.parameters.get("files", [])
        for channel, unit in zip(file["channels"], file["units"], strict=True)
        if shown is None or channel in shown
    }
    own: str = table.parameters.get("titles", {}).get(measure, {}).get("unit", "")
    if "{unit}" in own and len(units) > 1:
        own = "mixed units"
    return with_unit(
        title(table, measure), own.replace("{unit}", unit_or_arbitrary(min(units, default="")))
    )
