"""The measures that can be run over files. A new one is a function and an entry here."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from cortexity.measures._dfa import dfa
from cortexity.measures._entropy import permutation_entropy, sample_entropy
from cortexity.measures._higuchi import higuchi
from cortexity.measures._lempel_ziv import lempel_ziv
from cortexity.measures._lz78 import lz78
from cortexity.reference._moments import Moments, moments
from cortexity.reference._spectra import (
    band_amplitudes,
    band_energies,
    band_powers,
    spectral_exponent,
)
from cortexity.reference._zipping import relative_zipping, zipping

SUPPLIED = ("rate", "hop", "microvolts", "seed")  # by the analysis, to a function that names them


class Column(NamedTuple):
    name: str
    title: str
    unit: str = ""  # "{unit}" stands for the channel's


def options_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The keyword-only parameters that are the user's to set, with their defaults."""
    return {
        name: parameter.default
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in (*SUPPLIED, "workers")
    }


@dataclass(frozen=True)
class Measure:
    """`function(windows, **options)` gives a value a window, or a row or tuple of them a column.

    If it `remembers`, `function(**options)` is called once a channel. What it returns is then
    called with all that channel's windows and their flags, in order.
    """

    name: str
    function: Callable[..., Any]
    columns: list[Column] | Callable[[dict[str, Any]], list[Column]]  # the latter of the options
    undefined: str  # when it is NaN in a window that is not blank
    cost_us: float = 50  # roughly, for 2000 samples; it only sizes the tasks
    defaults: Mapping[str, Any] = field(default_factory=dict)  # in place of the function's
    remembers: bool = False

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
) -> Measure:
    return Measure(name, function, [Column(name, title, unit)], **more)


def _banded(function: Callable[..., Any], prefix: str, title: str, unit: str = "") -> Measure:
    def columns(options: dict[str, Any]) -> list[Column]:
        if not isinstance(bands := options["bands"], Mapping) or not bands:
            raise ValueError(f"bands is {bands!r}, but must be as in {{'alpha': (8, 13)}}")
        return [Column(f"{prefix}_{band}", f"{title}, {band}", unit) for band in bands]

    return Measure(function.__name__, function, columns, "a band has no frequency of the window")


_MOMENT_UNITS = {"mean": "{unit}", "variance": "{unit}²"}
_ENTRIES = [
    _single("lz", lempel_ziv, "LZ", undefined="never"),
    _single("higuchi", higuchi, "Higuchi", undefined="the window repeats exactly at some k"),
    _single("lz78", lz78, "LZ78", undefined="never"),
    _single("permutation_entropy", permutation_entropy, "Permutation entropy", undefined="never"),
    _single(
        "sample_entropy",
        sample_entropy,
        "Sample entropy",
        "nats",
        undefined="no two templates match",
        cost_us=1000,
    ),
    _single("dfa", dfa, "DFA exponent", undefined="the fluctuation is 0 at some scale"),
    Measure(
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
_ALIASES = {m.function.__name__: m for m in _ENTRIES if not m.function.__name__.startswith("_")}


def find(name: str) -> Measure:
    """By its name, or by that of its public function."""
    known = _ALIASES | MEASURES
    if isinstance(name, str) and name in known:
        return known[name]
    close = difflib.get_close_matches(str(name).lower(), known, 1)
    remedy = f"did you mean {close[0]}? " if close else ""
    raise ValueError(f"there is no measure {name!r}; {remedy}choose from: {', '.join(MEASURES)}")
