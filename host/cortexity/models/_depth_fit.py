"""Fits the depth index's weights to another monitor's values, and tests them on unseen cases."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cortexity.analysis._inputs import Input, Reading, gather
from cortexity.analysis._recipe import Recipe, make_recipe
from cortexity.analysis._windows import batches
from cortexity.base._channels import Choice
from cortexity.files._typed_tables import read_sheet
from cortexity.measures._depth_model import DepthModel
from cortexity.measures.on_device._depth import FAST
from cortexity.measures.on_device._suppression import suppression_of
from cortexity.models._subjects import chosen_channels
from cortexity.reference._arguments import Floats
from cortexity.reference._depth import TERMS, Index, pull_of, terms_of, window_index

_AWAKE, _ASLEEP = 80, 60
_MIN_CASES = 3
_MIN_VALUES = 10
_DECIMALS = 2


class Result(NamedTuple):
    name: str
    correlation: float
    mean_error: float
    coverage: float  # the share of the monitor's values for which the index has one too


@dataclass(frozen=True, kw_only=True)
class DepthFit:
    model: DepthModel  # of all cases; the rest is of each case by the model of the others
    cases: list[Result]
    median_correlation: float
    area_under_roc: float | None
    coverage: float


@dataclass(frozen=True, kw_only=True)
class _Case:
    name: str
    terms: Floats  # windows × terms
    suppression: Floats
    pull: float
    windows: Any  # the latest that has ended at each of `targets`
    targets: Floats
    offered: int  # targets, with those at which the index is blank

    def smoothed(self, values: Floats) -> Floats:
        return np.asarray(Index((), self.pull).average(values)[self.windows])

    def depth(self, weights: Sequence[float]) -> Floats:
        return np.minimum(self.smoothed(window_index(self.terms, weights, self.suppression)), 100)


def scores_beside(recording: Path, target: str, notices: list[str]) -> tuple[Floats, Floats]:
    path = recording.with_name(f"{recording.stem}-{target}.csv")
    if not path.exists():
        raise ValueError(
            f"{recording} has no {path.name} beside it, with the columns end_s,{target}"
        )
    sheet = read_sheet(path, target, ("end_s", target.casefold()), notices)
    rows = [
        (place, row)
        for place, row in sheet.rows
        if row[target.casefold()].casefold() not in ("", "nan", "n/a")
    ]
    times, values = (
        np.array([sheet.number(place, row, name) for place, row in rows])
        for name in ("end_s", target.casefold())
    )
    for (place, _), value in zip(rows, values, strict=True):
        if not 0 <= value <= 100:
            raise ValueError(
                f"{place} has the {target} {value:g}, but it must be 0 to 100 or empty"
            )
    return times, values


def _case(
    given: Input,
    channels: Choice,
    recipe: Recipe,
    target: str,
    smoothing_s: float,
    notices: list[str],
) -> _Case:
    assert given.path is not None
    times, targets = scores_beside(given.path, target, notices)
    source = chosen_channels(given, channels)
    if len(source.channels) != 1:
        raise ValueError(
            f"{given.name} has {len(source.channels)} channels; choose one with --channels"
        )
    framing, suppression = recipe.framing(source.rate), suppression_of(rate=source.rate)
    rows = [np.empty((0, len(TERMS) + 2))]
    for starts, [samples], [flags], [clipped] in batches(source, framing, [0]):
        ends_s = (starts + framing.window) / source.rate
        found = (
            terms_of(samples, flags == 0, source.rate, FAST),
            suppression(samples, flags, clipped),
        )
        rows.append(np.column_stack([ends_s, *found]))
    table = np.concatenate(rows)
    table[np.isnan(table).any(axis=1), 1:] = np.nan
    latest = np.searchsorted(table[:, 0], times, "right") - 1
    has_value = np.append(~np.isnan(table[:, 1]), False)[latest]
    has_value &= times <= source.samples / source.rate + framing.hop / source.rate
    if has_value.sum() < _MIN_VALUES or np.ptp(targets[has_value]) == 0:
        raise ValueError(
            f"{given.name} has fewer than {_MIN_VALUES} values of {target} beside sound signal, "
            "or they never change; leave it out"
        )
    return _Case(
        name=given.path.name,
        terms=table[:, 1:-1],
        suppression=table[:, -1],
        pull=pull_of(framing.hop / source.rate, smoothing_s),
        windows=latest[has_value],
        targets=targets[has_value],
        offered=len(targets),
    )


def _equations(case: _Case) -> Floats:
    """Smoothed terms beside their target, scaled so that every case weighs the same."""
    columns = [case.smoothed(column) for column in case.terms.T]
    equations: Floats = np.column_stack([*columns, case.targets])
    return equations / math.sqrt(len(case.targets))


def _weights(equations: list[Floats]) -> tuple[float, ...]:
    system = np.concatenate(equations)
    solution = np.linalg.lstsq(system[:, :-1], system[:, -1], rcond=None)[0]
    return tuple(solution.round(_DECIMALS).tolist())


def _area_under_roc(depths: Floats, targets: Floats) -> float | None:
    awake, asleep = depths[targets >= _AWAKE], np.sort(depths[targets <= _ASLEEP])
    if not (len(awake) and len(asleep)):
        return None
    below = sum(np.searchsorted(asleep, awake, side).mean() for side in ("left", "right")) / 2
    return float(below / len(asleep))


def fit_depth(
    paths: list[str],
    *,
    reading: Reading,
    target: str,
    smoothing_s: float,
    tell: Callable[[str], None],
    **framing: Any,
) -> DepthFit:
    """Each recording is one subject's, and has its targets beside it as NAME-TARGET.csv."""
    DepthModel((0.0,) * len(TERMS), smoothing_s)
    recipe = make_recipe(measures="depth", **framing)
    inputs = [
        i for i in gather(paths, reading, lambda _: None) if not i.name.endswith(f"-{target}.csv")
    ]
    if len(inputs) < _MIN_CASES:
        raise ValueError(f"a fit needs at least {_MIN_CASES} recordings, and got {len(inputs)}")
    notices: list[str] = []
    cases = [_case(each, reading.channels, recipe, target, smoothing_s, notices) for each in inputs]
    for notice in notices:
        tell(notice)
    equations = [_equations(case) for case in cases]
    unseen = [
        case.depth(_weights(equations[:i] + equations[i + 1 :])) for i, case in enumerate(cases)
    ]
    results = [
        Result(
            case.name,
            float(np.corrcoef(depth, case.targets)[0, 1]) if np.ptp(depth) else 0.0,
            float(np.abs(depth - case.targets).mean()),
            len(case.targets) / case.offered,
        )
        for case, depth in zip(cases, unseen, strict=True)
    ]
    targets = np.concatenate([case.targets for case in cases])
    return DepthFit(
        model=DepthModel(_weights(equations), smoothing_s),
        cases=results,
        median_correlation=float(np.median([result.correlation for result in results])),
        area_under_roc=_area_under_roc(np.concatenate(unseen), targets),
        coverage=len(targets) / sum(case.offered for case in cases),
    )
