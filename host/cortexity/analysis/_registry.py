"""The measures that can be run over files: those of a device, and an entry here for each other."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

import cortexity
from cortexity.measures import _descriptor, _descriptors
from cortexity.measures._correlation import correlation_dimension, kolmogorov_entropy
from cortexity.measures._descriptor import SUPPLIED, options_of
from cortexity.measures._dfa import dfa
from cortexity.measures._embedding import embedding_delay, embedding_dimension
from cortexity.measures._entropy import sample_entropy
from cortexity.measures._lyapunov import lyapunov
from cortexity.measures._lz78 import lz78
from cortexity.measures._nonlinearity import nonlinearity_test
from cortexity.measures._sdle import sdle_large, sdle_small
from cortexity.reference._arguments import Floats
from cortexity.reference._moments import Moments, moments
from cortexity.reference._spectra import (
    band_amplitudes,
    band_energies,
    band_powers,
    spectral_exponent,
)
from cortexity.reference._zipping import relative_zipping, zipping

SURROGATE, TRIMMED = "_surrogate", "_trimmed"


class Column(NamedTuple):
    name: str
    title: str
    unit: str = ""  # "{unit}" stands for the channel's


@dataclass(frozen=True)
class FileMeasure:
    """`function(windows, **options)` gives a value a window, or a row or tuple of them a column.

    If it `remembers`, `function(**options)` is called once a channel. What it returns is then
    called with all that channel's windows in order, as the `samples`, `flags` and `clipped` of
    each `Batch`.
    """

    name: str
    function: Callable[..., Any]
    columns: list[Column] | Callable[[dict[str, Any]], list[Column]]  # the latter of the options
    undefined: str  # when it is NaN in a window that is not blank
    cost_us: float = 50  # roughly, for 2000 samples; it only sizes the tasks
    defaults: Mapping[str, Any] = field(default_factory=dict)  # in place of the function's
    remembers: bool = False
    only_eeg: bool = False
    tests: str = ""  # another measure, which the function is given as `measure`, options and all

    def columns_with(self, options: dict[str, Any]) -> list[Column]:
        return self.columns(options) if callable(self.columns) else self.columns

    @cached_property
    def options(self) -> dict[str, Any]:
        return options_of(self.function) | dict(self.defaults)

    @cached_property
    def needs(self) -> list[str]:
        return [name for name in SUPPLIED if name in inspect.signature(self.function).parameters]


def _single(
    name: str, function: Callable[..., Any], title: str, unit: str = "", **more: Any
) -> FileMeasure:
    return FileMeasure(name, function, [Column(name, title, unit)], **more)


def _per_sample(name: str, function: Callable[..., Any], title: str, undefined: str) -> FileMeasure:
    return _single(name, function, title, "nats/sample", undefined=undefined, cost_us=3000)


def _banded(function: Callable[..., Any], prefix: str, title: str, unit: str = "") -> FileMeasure:
    def columns(options: dict[str, Any]) -> list[Column]:
        if not isinstance(bands := options["bands"], Mapping) or not bands:
            raise ValueError(f"bands is {bands!r}, but must be as in {{'alpha': (8, 13)}}")
        return [Column(f"{prefix}_{band}", f"{title}, {band}", unit) for band in bands]

    return FileMeasure(
        function.__name__, function, columns, "a band has no frequency of the window"
    )


def _of_a_device(measure: _descriptor.Measure) -> FileMeasure:
    shown = [value for value in measure.values if value.title]
    columns = [Column(value.name, value.title, value.unit("{unit}")) for value in shown]
    return FileMeasure(
        measure.name,
        measure.function,
        columns,
        measure.undefined,
        remembers=measure.remembers,
        only_eeg=measure.only_eeg,
    )


_MOMENT_UNITS = {"mean": "{unit}", "variance": "{unit}²"}
_ENTRIES = [
    *map(_of_a_device, _descriptors.MEASURES.values()),
    _single("lz78", lz78, "LZ78", undefined="never"),
    _single(
        "sample_entropy",
        sample_entropy,
        "Sample entropy",
        "nats",
        undefined="no two templates match",
        cost_us=1000,
    ),
    _single("dfa", dfa, "DFA exponent", undefined="the fluctuation is 0 at some scale"),
    _single(
        "d2",
        correlation_dimension,
        "Correlation dimension",
        undefined="no scaling region, delay or dimension is found; try another d2.delay, or a "
        "longer window",
        cost_us=10_000,
        defaults={"delay": "auto"},
    ),
    _per_sample("k2", kolmogorov_entropy, "Correlation entropy", "too few pairs are close"),
    _per_sample("lyapunov", lyapunov, "Lyapunov exponent", "the window is all but constant"),
    _per_sample("sdle_small", sdle_small, "SDLE, small scale", "the curve misses that scale"),
    _per_sample("sdle_large", sdle_large, "SDLE, large scale", "the curve misses that scale"),
    _single(
        "embedding_delay",
        embedding_delay,
        "Delay",
        "samples",
        undefined="the mutual information has no minimum",
        cost_us=4000,
    ),
    _single(
        "embedding_dimension",
        embedding_dimension,
        "Embedding dimension",
        undefined="false neighbours remain at max_dim",
        cost_us=25_000,
    ),
    FileMeasure(
        "moments",
        moments,
        [Column(name, name.capitalize(), _MOMENT_UNITS.get(name, "")) for name in Moments._fields],
        undefined="the window is constant",
    ),
    _banded(band_amplitudes, "amplitude", "Relative amplitude"),
    _banded(band_energies, "energy", "Relative energy"),
    _banded(band_powers, "power", "Power", "{unit}²"),
    _single(
        "spectral_exponent",
        spectral_exponent,
        "Spectral exponent",
        undefined="the band has fewer than two frequencies of the window",
    ),
    _single("zipping", zipping, "Zipping complexity", undefined="never", cost_us=100),
    _single(
        "relative_zipping",
        relative_zipping,
        "Relative zipping complexity",
        undefined="the window is constant",
        cost_us=30_000,
    ),
]
MEASURES = {measure.name: measure for measure in _ENTRIES}


def _beside_surrogates(
    windows: Floats, measure: Callable[[Floats], Any], *, method: str = "iaaft", seed: int
) -> Floats:
    """On each window with its ends matched, and on one surrogate of that: both values or none."""
    test = partial(nonlinearity_test, measure=measure, method=method, count=1, seed=seed)
    pairs = np.array([np.append(t.values, t.surrogate_values) for t in map(test, windows)])
    return np.where(np.isfinite(pairs).all(axis=1, keepdims=True), pairs, np.nan)


_SURROGATES = [
    FileMeasure(
        name + SURROGATE,
        _beside_surrogates,
        [
            Column(name + TRIMMED, f"{title}, ends matched", unit),
            Column(name + SURROGATE, f"{title}, surrogate", unit),
        ],
        undefined=f"{name} is, on the signal or on its surrogate",
        cost_us=2 * measure.cost_us + 4000,
        tests=name,
    )
    for measure in _ENTRIES
    if not (callable(measure.columns) or measure.remembers or len(measure.columns) > 1)
    for name, title, unit in measure.columns
]
ALL = MEASURES | {measure.name: measure for measure in _SURROGATES}
_NAMES = {
    **{m.function.__name__: [m.name] for m in _ENTRIES if m.function.__name__ in dir(cortexity)},
    **{name: [name] for name in ALL},
    "sdle": ["sdle_small", "sdle_large"],
}


def find(name: str) -> list[str]:
    """The measures that go by a name, which may be that of a public function."""
    if isinstance(name, str) and name in _NAMES:
        return _NAMES[name]
    close = difflib.get_close_matches(str(name).lower(), _NAMES, 1)
    remedy = f"did you mean {close[0]}? " if close else ""
    raise ValueError(f"there is no measure {name!r}; {remedy}choose from: {', '.join(MEASURES)}")
