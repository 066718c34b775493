"""Which windows and measures a report reads from a recording."""

import dataclasses
import math
from typing import Any

from cortexity.analysis._analyze import check_recipe
from cortexity.analysis._gaps import LONG_GAP
from cortexity.analysis._recipe import Recipe, make_recipe
from cortexity.analysis._registry import ALL
from cortexity.analysis._table import Table
from cortexity.files._recording import GAP
from cortexity.files._source import Source
from cortexity.files.cxr._journal import Replay
from cortexity.link._messages import Config, GridConfig
from cortexity.link._stream import Stream
from cortexity.measures._descriptors import measures_in
from cortexity.measures.on_device._seizure_score import NAME as SCORE
from cortexity.measures.on_device._state import NAME as STATE
from cortexity.native import THRESHOLDS, TIES, lib
from cortexity.settings._papers import MeasureOptions

Span = tuple[float, float]  # seconds

MAX_VALUES = 2**23  # in the table, which is held in memory
_SMOOTHED_FROM = 200  # windows
_MOMENTS = ALL["moments"].options


def _repeatable(config: Config, options: MeasureOptions) -> tuple[list[str], GridConfig]:
    """The device's measures that can be taken again on one grid, and that grid: their longest."""
    measures = {measure.name: measure for measure in measures_in(config.all_measures)}
    if STATE not in options:  # it needs the model's file
        measures.pop(STATE, None)
    grids = {name: config.grid_with(measure.tag) for name, measure in measures.items()}
    longest = max(grids.values(), default=config.grids[0])
    if grids.get(SCORE, longest) != longest:  # it takes no windows but its own
        del measures[SCORE]
    return list(measures), longest


def _recipe_like(stream: Stream, choices: dict[str, Any]) -> Recipe:
    """The windows, filters and measures that a device had, under the user's `choices`."""
    config = stream._config
    measures, longest = _repeatable(config, choices.get("options", {}))
    own: dict[str, Any] = {
        "measures": measures or None,
        "window": longest.window,
        "hop": longest.hop,
        **{n: getattr(config, n) / lib.CX_MICROHERTZ for n in ("highpass", "lowpass", "notch")},
    }
    words = {"threshold": THRESHOLDS, "ties": TIES}
    known: MeasureOptions = {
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


def recipe_for(recorded: Replay | None, choices: dict[str, Any]) -> Recipe:
    """A .cxr is analysed as its device measured it, unless a preset is chosen."""
    if recorded and not choices.get("preset"):
        return _recipe_like(recorded.stream, choices)
    return make_recipe(**choices)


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
