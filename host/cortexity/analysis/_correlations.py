"""How measures go together over time (Gao, Hu and Tung 2011)."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._table_files import Columns
from cortexity.reference._arguments import Floats, check_choice

METHODS = ("pearson", "spearman")
KEYS = ("file", "channel", "start_s", "flags")  # the columns before the measures
_FEWEST_WINDOWS = 3


def measures_in(columns: Columns) -> list[str]:
    if missing := [name for name in KEYS if name not in columns]:
        raise ValueError(f"the table has no column {missing[0]!r}, so it is not one of analyze's")
    return [name for name in columns if name not in KEYS and columns[name].dtype != object]


def rows_by(*columns: Iterable[Any]) -> dict[tuple[Any, ...], list[int]]:
    """The rows that share each combination of values, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for row, key in enumerate(zip(*columns, strict=True)):
        groups.setdefault(key, []).append(row)
    return groups


def _ranks(x: Floats) -> Floats:
    _, places, counts = np.unique(x, return_inverse=True, return_counts=True)
    ranks: Floats = (np.cumsum(counts) - (counts - 1) / 2)[places]
    return ranks


def correlation(x: NDArray[Any], y: NDArray[Any], method: str) -> float:
    both = np.isfinite(x) & np.isfinite(y)
    pair = np.array([x[both], y[both]], np.float64)
    if both.sum() < _FEWEST_WINDOWS or not np.ptp(pair, axis=1).all():
        return math.nan
    if method == "spearman":
        pair = np.array([_ranks(series) for series in pair])
    return float(np.asarray(np.corrcoef(pair / np.ptp(pair, axis=1, keepdims=True)))[0, 1])


def correlations(columns: Columns, method: str) -> dict[str, Any]:
    check_choice("the method", method, METHODS)
    names = measures_in(columns)
    groups = rows_by(columns["file"], columns["channel"])
    matrices = np.empty((len(groups), len(names), len(names)))
    for matrix, rows in zip(matrices, groups.values(), strict=True):
        series = [columns[name][rows] for name in names]
        for a, b in itertools.combinations_with_replacement(range(len(names)), 2):
            value = correlation(series[a], series[b], method)
            matrix[a, b] = matrix[b, a] = np.round(value) if a == b else value
    return {
        "file": [file for file, _ in groups for _ in names],
        "channel": [channel for _, channel in groups for _ in names],
        "measure": names * len(groups),
        **{name: matrices[:, :, place].ravel() for place, name in enumerate(names)},
    }
