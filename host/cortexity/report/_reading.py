"""The passes over a recording that its report needs, each in flat memory."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._analyze import check_recipe
from cortexity.analysis._gaps import LONG_GAP, Leaps, shortened, window_numbers
from cortexity.analysis._recipe import Recipe, make_recipe
from cortexity.analysis._registry import ALL
from cortexity.analysis._table import Table, is_flagged
from cortexity.analysis._windows import Batch, Framing, batches
from cortexity.base._events import NO_SIGNAL
from cortexity.files._recording import GAP
from cortexity.files._source import Source
from cortexity.link._stream import Stream
from cortexity.measures._descriptors import measures_in
from cortexity.native import THRESHOLDS, TIES, lib
from cortexity.reference._arguments import Floats
from cortexity.reference._spectra import Spectrogram, spectrogram
from cortexity.reference._wavelets import wavelet_clean
from cortexity.settings._papers import Options

Span = tuple[float, float]  # seconds

MAX_VALUES = 2**23  # in the table, which is held in memory
_SMOOTHED_FROM = 200  # windows
_SEGMENT_S = 2
_LEAST_SEGMENT = 16  # samples
_MOST_COLUMNS = 1000
_TOP_HZ = 100.0
_MOMENTS = ALL["moments"].options


def recipe_like(stream: Stream, choices: dict[str, Any]) -> Recipe:
    """The windows, filters and measures that a device had, under the user's `choices`."""
    config = stream._config
    longest = max(config.grids)
    own: dict[str, Any] = {
        "measures": [measure.name for measure in measures_in(config.all_measures)] or None,
        "window": longest.window,
        "hop": longest.hop,
        **{n: getattr(config, n) / lib.CX_MICROHERTZ for n in ("highpass", "lowpass", "notch")},
    }
    words = {"threshold": THRESHOLDS, "ties": TIES}
    known: Options = {
        "lz": {n: next(w for w, v in words[n].items() if v == getattr(config, n)) for n in words},
        "higuchi": {"kmin": config.kmin, "kmax": config.kmax},
    }
    if config.options:
        known["permutation_entropy"] = {
            "order": config.options.order,
            "delay": config.options.delay,
        }
    wanted = choices.get("options", {})
    own |= choices
    names = make_recipe(**own).measures.keys() & known.keys()
    options = {name: known[name] | wanted.get(name, {}) for name in sorted(names)}
    options |= {name: values for name, values in wanted.items() if name not in names}
    own["options"] = options
    return make_recipe(**own)


def present(source: Source, least: int = 0) -> int:
    """The samples that lie in no gap of more than `least` samples."""
    gaps = (note.duration_s * source.rate for note in source.annotations if note.text == GAP)
    return round(source.samples - sum(gap for gap in gaps if gap > least))


def within(table: Table, span: Span) -> Table:
    [file], starts = table.parameters["files"], table["start_s"]
    slack, length = 0.5 / file["rate"], file["window"] / file["rate"]
    inside = (span[0] - slack < starts) & (starts + length < span[1] + slack)
    if not inside.any():
        raise ValueError(f"no whole window of {length:.4g} s lies within --span; widen it")
    return table if inside.all() else table[inside]


def fitted_recipe(recipe: Recipe, source: Source, given: set[str], notices: list[str]) -> Recipe:
    """With the moments, and with windows that suit the file unless the user has `given` them."""
    check_recipe(recipe, source.rate)
    framing = recipe.framing(source.rate)
    changed = dataclasses.replace(
        recipe, measures=recipe.measures | {"moments": recipe.measures.get("moments", _MOMENTS)}
    )
    if source.samples < framing.window and "window" not in given:
        notices.append(
            f"the file is shorter than a window of {framing.window} samples, so it is taken whole "
            "as one window; its values do not compare with those of longer windows"
        )
        return dataclasses.replace(changed, window=int(source.samples), hop=int(source.samples))
    windows = framing.count(present(source, LONG_GAP * framing.hop + framing.window))
    if windows >= _SMOOTHED_FROM and not (recipe.smooth or recipe.states or "smooth" in given):
        changed = dataclasses.replace(changed, smooth=[10])
    excess = windows * len(source.channels) * len(changed.columns) / MAX_VALUES
    if excess <= 1:
        return changed
    hop = framing.hop * math.ceil(excess)
    if "hop" in given:
        raise ValueError(
            f"a report holds at most {MAX_VALUES} values, and this would have "
            f"{round(excess * MAX_VALUES)}; use --hop {hop}, or fewer channels or measures"
        )
    notices.append(f"the hop is raised to {hop} samples, as a report holds {MAX_VALUES} values")
    return dataclasses.replace(changed, hop=hop)


def _numbered(
    source: Source, framing: Framing, rows: Sequence[int]
) -> Iterator[tuple[NDArray[np.int64], Batch]]:
    """Batches, after their windows' first samples in the file. It leaps over long gaps."""
    leaps: Leaps = []
    first = 0
    for batch in batches(shortened(source, framing, leaps), framing, rows):
        yield window_numbers(first, first + len(batch.starts), leaps) * framing.hop, batch
        first += len(batch.starts)


def spectrograms(
    source: Source, framing: Framing, rows: Sequence[int], span: Span
) -> list[Spectrogram]:
    """Of the filtered signal, up to its low-pass. A long one has its times averaged."""
    rate = source.rate
    start, end = (round(seconds * rate) for seconds in span)
    size = max(min(round(_SEGMENT_S * rate), (end - start) // 4), _LEAST_SEGMENT)
    if end - start < 2 * size:
        raise ValueError(f"a spectrogram needs {2 * size} samples, and there are {end - start}")
    hop = max(size // (2 if end - start > size * _MOST_COLUMNS / 8 else 8), 1)
    segments = dataclasses.replace(framing, window=size, hop=hop)
    first = math.ceil(start / hop)
    count = segments.count(end) - first
    together = math.ceil(count / _MOST_COLUMNS)
    frequencies = np.arange(size // 2 + 1.0) * rate / size
    top = framing.corners(rate)[0]["lowpass"] or _TOP_HZ
    frequencies = frequencies[: max(np.count_nonzero(frequencies <= top), _LEAST_SEGMENT)]
    sums = np.zeros((len(rows), math.ceil(count / together), len(frequencies)))
    counts = np.zeros((*sums.shape[:2], 1))
    for starts, batch in _numbered(source, segments, rows):
        numbers = starts // hop - first
        if numbers[0] >= count:
            break
        wanted = (batch.flags & int(NO_SIGNAL) == 0) & (numbers >= 0) & (numbers < count)
        if wanted.any():
            density = spectrogram(batch.samples[wanted], rate=rate, window=size).density
            channel, segment = np.nonzero(wanted)
            places = channel, numbers[segment] // together
            np.add.at(sums, places, density[:, : len(frequencies), 0])
            np.add.at(counts, places, 1)
    middles = first + np.arange(sums.shape[1]) * together + (together - 1) / 2
    times = (middles * hop + size / 2) / rate
    means = sums / np.where(counts, counts, np.nan)
    return [Spectrogram(frequencies, times, own.T) for own in means]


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
    for starts, batch in _numbered(source, recipe.framing(source.rate), rows):
        for place in np.flatnonzero(starts == first):
            samples = np.array(batch.samples[:, place])
            if recipe.clean is not None:
                return wavelet_clean(samples, rate=source.rate, **recipe.clean)
            return samples
    raise ValueError("the file changed while it was being read")
