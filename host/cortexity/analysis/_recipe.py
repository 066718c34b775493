"""What is to be done to each file: a user's choices, laid over a paper's."""

import dataclasses
import json
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cortexity.analysis._registry import ALL, MEASURES, Column, find
from cortexity.analysis._windows import Framing
from cortexity.base._lengths import samples_in
from cortexity.measures import _descriptors
from cortexity.measures._descriptor import Request, options_of
from cortexity.measures._state_model import StateModel
from cortexity.reference._arguments import check_whole
from cortexity.reference._rejection import rejected
from cortexity.reference._wavelets import wavelet_clean
from cortexity.settings._papers import PAPERS, WHOLE_RECORDING, MeasureOptions, Paper
from cortexity.settings._settings import (
    DEFAULT_PRESET,
    preset as device_preset,
)

DEFAULT_MEASURES = "lz, higuchi"
MAX_SMOOTHING = 10**6
_FRAMING = ("highpass", "lowpass", "notch", "artefact_uv", "clip_tolerance")
_STEPS = {"clean": options_of(wavelet_clean), "reject": options_of(rejected)}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Plain values only, so that it can be saved as JSON and sent to a worker."""

    preset: str | None
    measures: MeasureOptions
    window: int | str
    hop: int | str
    highpass: float
    lowpass: float
    notch: float
    artefact_uv: float
    clip_tolerance: float
    clean: dict[str, Any] | None
    reject: dict[str, Any] | None
    reject_any_unit: bool  # the default limits are in µV, but a user's are in the signal's unit
    smooth: list[int]
    seed: int

    def framing(self, rate: float) -> Framing:
        lengths = {
            name: samples_in(name, str(getattr(self, name)), rate) for name in ("window", "hop")
        }
        return Framing(**lengths, **{name: getattr(self, name) for name in _FRAMING})

    @property
    def measured(self) -> list[Column]:
        own = (ALL[name].columns_with(options) for name, options in self.measures.items())
        return [column for columns in own for column in columns]

    @property
    def columns(self) -> list[Column]:
        """Those that are measured, and then their moving averages."""
        return self.measured + [
            Column(f"{name}_ma{points}", f"{title}, mean of {points}", unit)
            for points in self.smooth
            for name, title, unit in self.measured
        ]

    @cached_property
    def states(self) -> Sequence[str]:
        """The names of the classes that the measure "state" numbers, if it is taken."""
        own = self.measures.get("state")
        return StateModel.load(own["model"]).classes if own else ()

    def as_dict(self) -> dict[str, Any]:
        return _for_json(dataclasses.asdict(self))


def _for_json(values: dict[str, Any]) -> dict[str, Any]:
    """JSON has no infinity, so that becomes text."""
    return dict(json.loads(json.dumps(values), parse_constant=str))


def plain(name: str, value: Any) -> Any:
    """As JSON would give it back."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(name, item) for key, item in value.items()}
    if isinstance(value, tuple | list | range):
        return [plain(name, item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise ValueError(f"{name} is {value!r}, but must be a number, a text, None or a list of them")


def _changed(owner: str, options: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := [name for name in changes if name not in options]:
        known = f"choose from: {', '.join(options)}" if options else "it has none"
        raise ValueError(f"{owner} has no option {unknown[0]!r}; {known}")
    # On a command line "none" is None, unless the option takes only words.
    words = [n for n, now in options.items() if isinstance(now, str) and now != WHOLE_RECORDING]
    nones = [name for name, value in changes.items() if isinstance(value, str) and value == "none"]
    changes = dict(changes) | {name: None for name in nones if name not in words}
    return {
        name: plain(f"{owner}.{name}", value) for name, value in (options | dict(changes)).items()
    }


def _names(measures: str | Iterable[str]) -> list[str]:
    if isinstance(measures, str):
        measures = [name.strip() for name in measures.split(",") if name.strip()]
    found = [each for name in measures for each in find(name)]
    names = list(dict.fromkeys(own for name in found for own in (ALL[name].tests, name) if own))
    if not names:
        raise ValueError(f"no measure was chosen; choose from: {', '.join(MEASURES)}")
    return names


def _with_changes(
    defaults: MeasureOptions, changes: Mapping[str, Mapping[str, Any]]
) -> MeasureOptions:
    options = {owner: _changed(owner, values, {}) for owner, values in defaults.items()}
    for name, values in changes.items():
        owners = [own for own in ([name] if name in _STEPS else find(name)) if own in options]
        if not owners:
            remedy = f"add --{name}" if name in _STEPS else "add it to the measures"
            raise ValueError(f"options were given for {name}, which is not run; {remedy}")
        if not isinstance(values, Mapping):
            raise ValueError(f"the options of {name} are {values!r}, but must be names with values")
        options |= {owner: _changed(owner, options[owner], values) for owner in owners}
    return options


def _own_lengths(measures: MeasureOptions) -> dict[str, str]:
    """The window and hop of the first measure that must have its own."""
    for name, options in measures.items():
        measure = _descriptors.MEASURES.get(name)
        in_milliseconds = Request(options, 1000, 0, 0, 0, 0, True)
        if measure and (grid := measure.grid(in_milliseconds)):
            return {"window": f"{grid[0] / 1000:g}s", "hop": f"{grid[1] / 1000:g}s"}
    return {}


def make_recipe(
    *,
    preset: str | None = None,
    measures: str | Iterable[str] | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    clean: bool | None = None,
    reject: bool | None = None,
    smooth: int | Sequence[int] | None = None,
    seed: int = 0,
    **framing: Any,
) -> Recipe:
    """None stands for the preset's choice. `framing` has fields of `Framing`."""
    settings = device_preset(DEFAULT_PRESET if preset is None else preset)
    paper = Paper(measures=DEFAULT_MEASURES) if preset is None else PAPERS[preset]
    lengths = {"window": paper.record, "hop": paper.record} if paper.record else {}
    names = _names(paper.measures if measures is None else measures)
    chosen: dict[str, Any] = {
        name: getattr(settings, name, None) for name in ("window", "hop", *_FRAMING)
    } | lengths
    chosen["clip_tolerance"] = _descriptors.clip_tolerance_of(names)
    if unknown := [name for name in framing if name not in chosen]:
        raise TypeError(f"there is no option {unknown[0]!r}")
    given = {name: plain(name, value) for name, value in framing.items() if value is not None}
    chosen |= given

    of_paper: MeasureOptions = {name: settings._options_of(name) for name in _descriptors.MEASURES}
    of_paper |= paper.options
    defaults = {name: ALL[name].options | of_paper.get(name, {}) for name in names}
    if paper.clean if clean is None else clean:
        defaults["clean"] = _STEPS["clean"]
    if paper.reject if reject is None else reject:
        defaults["reject"] = _STEPS["reject"] | {"artefact": chosen["artefact_uv"] or None}
    options = options or {}
    resolved = _with_changes(defaults, options)
    chosen |= _own_lengths(resolved) | given

    if smooth is None:
        smooth = paper.smooth if measures is None else ()
    averaged = list(dict.fromkeys([smooth] if isinstance(smooth, numbers.Real | int) else smooth))
    if averaged and "state" in names:
        raise ValueError("states are classes, which have no moving average; leave --smooth out")
    for points in averaged:
        check_whole("a moving average's length", points, 1, MAX_SMOOTHING)
    check_whole("the seed", seed, 0, 2**63 - 1)
    return Recipe(
        preset=preset,
        measures={name: resolved[name] for name in names},
        clean=resolved.get("clean"),
        reject=resolved.get("reject"),
        reject_any_unit="reject" in options,
        smooth=[int(points) for points in averaged if points > 1],
        seed=int(seed),
        **chosen,
    )


def catalogue() -> dict[str, dict[str, Any]]:
    """Each measure and each step that comes before them, with its options and their defaults."""
    measures = {
        name: {
            "options": _changed(name, measure.options, {}),
            "columns": [column.name for column in measure.columns_with(measure.options)],
            "undefined": measure.undefined,
        }
        for name, measure in MEASURES.items()
    }
    steps = {
        name: {"options": _changed(name, own, {}), "columns": []} for name, own in _STEPS.items()
    }
    return _for_json(measures | steps)
