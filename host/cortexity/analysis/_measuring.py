"""From windows to values, and from values to the reasons for those that are missing."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._recipe import Recipe
from cortexity.analysis._registry import ALL, FileMeasure
from cortexity.analysis._store import Flags
from cortexity.analysis._windows import Batch
from cortexity.base._events import NO_SIGNAL, Flag
from cortexity.reference._arguments import Floats
from cortexity.reference._rejection import rejected
from cortexity.reference._wavelets import wavelet_clean
from cortexity.settings._papers import WHOLE_RECORDING

_REJECTIONS = {"artefact": 1 << 15, "drift": 1 << 14}  # well above a device's flags
_NO_VALUES = int(NO_SIGNAL) | sum(_REJECTIONS.values())
_TASK_US = 100_000
_TASK_VALUES = 2**18
_COST_WINDOW = 2000
_CLEANING_US = 500


@dataclass(frozen=True)
class ChannelFacts:
    """What a measure may need to know of one channel."""

    rate: float
    hop: int
    microvolts: bool
    span: float | None = None  # the range of all its filtered samples, if a measure asks for that
    is_eeg: bool = True

    def arguments(self, measure: FileMeasure, recipe: Recipe) -> dict[str, Any]:
        known = vars(self) | {"seed": recipe.seed}
        arguments = recipe.measures[measure.name] | {name: known[name] for name in measure.needs}
        if arguments.get("span") == WHOLE_RECORDING:
            arguments["span"] = self.span
        if tested := ALL.get(measure.tests):
            arguments["measure"] = partial(tested.function, **self.arguments(tested, recipe))
        return arguments


@contextlib.contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name}: {error}") from error


def _as_columns(result: Any, windows: int) -> Floats:
    if isinstance(result, Mapping):
        result = tuple(result.values())
    values = np.column_stack(result) if isinstance(result, tuple) else np.asarray(result)
    return np.where(np.isfinite(values), values, np.nan).reshape(windows, -1)


def _own_columns(recipe: Recipe) -> Iterator[tuple[FileMeasure, slice]]:
    """Each measure, and the columns that are its own."""
    first = 0
    for name, options in recipe.measures.items():
        count = len(ALL[name].columns_with(options))
        yield ALL[name], slice(first, first + count)
        first += count


def _rejections(recipe: Recipe, signal: ChannelFacts, windows: Floats) -> Flags:
    flags = np.zeros(len(windows), np.uint16)
    if recipe.reject is not None and (signal.microvolts or recipe.reject_any_unit):
        with _blaming("reject"):
            reasons = rejected(windows, **recipe.reject)
        for reason, bit in _REJECTIONS.items():
            flags[reasons == reason] = bit
    return flags


def measure_batch(
    recipe: Recipe, signals: list[ChannelFacts], batch: Batch
) -> tuple[Flags, Floats]:
    """Channels × windows (× columns). This is a worker's task; `Memory` fills in the rest."""
    all_flags = batch.flags.astype(np.uint16)
    all_values = np.full((*all_flags.shape, len(recipe.measured)), np.nan)
    for signal, samples, flags, values in zip(
        signals, batch.samples, all_flags, all_values, strict=True
    ):
        flags |= _rejections(recipe, signal, samples)
        if not (fit := flags & _NO_VALUES == 0).any():
            continue
        windows = samples if fit.all() else samples[fit]
        if recipe.clean is not None:
            with _blaming("clean"):
                windows = wavelet_clean(windows, rate=signal.rate, **recipe.clean)
        for measure, columns in _own_columns(recipe):
            if not measure.remembers:
                with _blaming(measure.name):
                    result = measure.function(windows, **signal.arguments(measure, recipe))
                values[fit, columns] = _as_columns(result, len(windows))
    return all_flags, all_values


def _no_values(windows: Floats, *_: object) -> Floats:
    return np.full(len(windows), np.nan)


class Memory:
    """The measures that depend on the past. They see every batch of a file, in order."""

    def __init__(self, recipe: Recipe, signals: list[ChannelFacts]) -> None:
        self._recipe, self._signals = recipe, signals
        self._feeds: list[tuple[slice, list[Callable[..., Any]]]] = []
        for measure, columns in _own_columns(recipe):
            if measure.remembers:
                with _blaming(measure.name):
                    feeds = [
                        measure.function(**signal.arguments(measure, recipe))
                        if signal.is_eeg or not measure.only_eeg
                        else _no_values
                        for signal in signals
                    ]
                self._feeds.append((columns, feeds))

    def follow(self, batch: Batch) -> list[tuple[slice, Floats]]:
        """Columns, and their values as channels × windows × columns."""
        if not self._feeds:
            return []
        pairs = zip(self._signals, batch.samples, strict=True)
        unfit = np.array([_rejections(self._recipe, *pair) for pair in pairs]) != 0
        flags = batch.flags | unfit * np.uint8(Flag.ARTEFACT)
        found = []
        for columns, feeds in self._feeds:
            channels = zip(feeds, batch.samples, flags, batch.clipped, strict=True)
            values = np.array(
                [_as_columns(feed(*own), len(batch.starts)) for feed, *own in channels]
            )
            values[unfit] = np.nan
            found.append((columns, values))
        return found


def try_out(recipe: Recipe, rate: float) -> None:
    """Raises now what every file at this rate would."""
    framing = recipe.framing(rate)
    signals = [ChannelFacts(rate, framing.hop, True)]
    Memory(recipe, signals)
    # Measures check their options, but spend no time on a gap.
    gap = np.full((1, 1, framing.window), np.nan)
    flags = np.zeros((1, 1), np.uint8)
    measure_batch(recipe, signals, Batch(np.zeros(1, np.int64), gap, flags, flags != 0))


def windows_a_task(recipe: Recipe, window: int) -> int:
    """Enough to outweigh the handing out, and few enough to share evenly and to stop soon."""
    cost_us = sum(ALL[name].cost_us for name in recipe.measures)
    if recipe.clean is not None:
        cost_us += _CLEANING_US
    longer = window / _COST_WINDOW
    return max(min(int(_TASK_US / (cost_us * max(longer, longer**2))), _TASK_VALUES // window), 1)


def flag_words(recipe: Recipe, flags: Flags, values: Floats) -> NDArray[Any]:
    """For each window: its trouble, and the measures that are undefined though it is not blank."""
    missing = [np.isnan(values[:, columns]).any(axis=1) for _, columns in _own_columns(recipe)]
    undefined = np.column_stack(missing) & (flags & _NO_VALUES == 0)[:, np.newaxis]
    states = np.column_stack([flags, undefined])
    keys = states.view(f"V{states.itemsize * states.shape[1]}").ravel()
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    texts = []
    for bits, *lacking in states[firsts].tolist():
        words = Flag(bits & ~sum(_REJECTIONS.values())).words
        words += [f"rejected:{reason}" for reason, bit in _REJECTIONS.items() if bits & bit]
        words += [f"undefined:{n}" for n, nan in zip(recipe.measures, lacking, strict=True) if nan]
        texts.append(" ".join(words))
    return np.array(texts, object)[places]
