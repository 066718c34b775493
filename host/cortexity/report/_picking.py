"""Picks the channel and the window that a report shows in detail."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cortexity.analysis._gaps import placed_batches
from cortexity.analysis._recipe import Recipe
from cortexity.analysis._table import Table, is_flagged
from cortexity.files._source import Source
from cortexity.reference._arguments import Floats
from cortexity.reference._wavelets import wavelet_clean


@dataclass(frozen=True, kw_only=True)
class Pick:
    """A window, and in words why it was taken."""

    start_s: float
    end_s: float
    why: str

    def __str__(self) -> str:
        return f"{round(self.start_s, 3):.10g} to {round(self.end_s, 3):.10g} s"


def _values(table: Table, recipe: Recipe) -> Floats:
    return np.column_stack(
        [table[column.name] for column in recipe.measured if table[column.name].dtype != object]
    )


def cleanest_channel(table: Table, recipe: Recipe) -> int:
    """The first that has nearly as many clean windows as any, or else as many with values."""
    channels = len(table.parameters["files"][0]["channels"])
    valued = np.isfinite(_values(table, recipe)).any(axis=1)
    clean = valued & ~is_flagged(table["flags"])
    counts = (clean if clean.any() else valued).reshape(channels, -1).sum(axis=1)
    return int(np.argmax(counts >= 0.8 * counts.max()))


def pick(table: Table, recipe: Recipe, length_s: float, at: float | None) -> Pick:
    """Of one channel: the window whose middle is nearest `at`, or else a clean and typical one."""
    values, starts = _values(table, recipe), table["start_s"]
    valued = np.asarray(np.isfinite(values).any(axis=1))
    if at is not None:
        row = int(np.abs(starts + length_s / 2 - at).argmin())
        why = f"the nearest to {at:g} s"
        if not valued[row]:
            raise ValueError(f"the window at {at:g} s is blank ({table['flags'][row]})")
    elif not valued.any():
        raise ValueError("every window is blank")
    else:
        clean = valued & ~is_flagged(table["flags"])
        rows = np.flatnonzero(clean if clean.any() else valued)
        row = int(rows[_most_typical(values[rows], np.nan_to_num(table["kurtosis"][rows]))])
        why = f"the most typical of {len(rows)} clean ones" if clean.any() else "as none is clean"
        why = "the only clean one" if clean.sum() == 1 else why
    if is_flagged(table["flags"][row : row + 1])[0]:
        why += f"; flagged {table['flags'][row]}"
    return Pick(start_s=float(starts[row]), end_s=float(starts[row] + length_s), why=why)


def _most_typical(values: Floats, kurtosis: Floats) -> int:
    """The row whose ranks, over all columns, are nearest the middle.

    Blinks and spikes below the artefact limit raise the kurtosis, so that half is passed over.
    """
    distances = np.where(kurtosis > np.median(kurtosis), np.inf, 0.0)
    for column in values.T:
        known = np.sort(column[np.isfinite(column)])
        ranks = np.searchsorted(known, column) + np.searchsorted(known, column, "right")
        distances += (ranks / (2 * max(len(known), 1)) - 0.5) ** 2
    return int(distances.argmin())


def samples_of(source: Source, recipe: Recipe, rows: Sequence[int], window: Pick) -> Floats:
    """Channels × samples, just as the measures saw them."""
    first = round(window.start_s * source.rate)
    for starts, batch in placed_batches(source, recipe.framing(source.rate), rows):
        if first in starts:
            samples = np.array(batch.samples[:, np.searchsorted(starts, first)])
            if recipe.clean is not None:
                return wavelet_clean(samples, rate=source.rate, **recipe.clean)
            return samples
    raise ValueError("the file changed while it was being read")
