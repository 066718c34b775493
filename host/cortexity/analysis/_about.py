"""What a table's parameters say of one file, with the notices of how it was analysed."""

from collections.abc import Iterator
from typing import Any

from cortexity.analysis._recipe import Recipe
from cortexity.analysis._windows import Framing
from cortexity.files._bad_spans import is_bad
from cortexity.files._recording import MICROVOLT
from cortexity.files._source import Source
from cortexity.measures import _descriptors
from cortexity.measures._descriptor import Request
from cortexity.settings._settings import clip_notice, preset

_FAR_ABOVE = 1.25  # times a preset's rate
_FASTEST_EEG_HZ = 2048


def _departures(recipe: Recipe, source: Source, framing: Framing, rows: list[int]) -> Iterator[str]:
    if recipe.preset and source.rate != (rate := preset(recipe.preset).rate):
        remedy = (
            f"; --resample {rate:g} would match the paper"
            if source.rate > _FAR_ABOVE * rate
            else ""
        )
        yield (
            f"the rate stays {source.rate:g} Hz, though {recipe.preset} has {rate:g} Hz, "
            f"so a window of {framing.window} samples lasts "
            f"{framing.window / source.rate:.4g} s{remedy}"
        )
    elif source.rate > _FASTEST_EEG_HZ:
        yield f"values at {source.rate:g} Hz are unlike those at EEG's usual rates; see --resample"
    if framing.hop > framing.window:
        yield f"the hop is {framing.hop} samples, so some lie in no window; see --hop"
    if framing.clip_tolerance:
        yield clip_notice(framing.clip_tolerance)
    microvolts = [source.units[row] == MICROVOLT for row in rows]
    signal = source.rate, framing.window, framing.hop, framing.highpass, framing.notch
    yield from dict.fromkeys(
        notice
        for name, options in recipe.measures.items()
        if name in _descriptors.MEASURES
        for notice in _descriptors.MEASURES[name].check(Request(options, *signal, all(microvolts)))
    )
    if recipe.reject is not None and not (all(microvolts) or recipe.reject_any_unit):
        yield (
            "no window is rejected where the unit is not µV; give limits in the signal's unit, as "
            "in --set reject.artefact=500 --set reject.drift=200"
        )
    for name, options in recipe.measures.items():
        bands = options.get("bands") or {"": options.get("band")}
        if any(band and band[1] > source.rate / 2 for band in bands.values()):
            yield f"{name} sees only up to {source.rate / 2:g} Hz, half the rate"
    if marked := sum(is_bad(note.text) for note in source.annotations):
        yield f"the file marks {marked} spans or joins as bad, and their windows are flagged"
    if source.synthetic:
        yield "the signal is synthetic"


def about_file(
    recipe: Recipe, source: Source, framing: Framing, rows: list[int], time_of_day: bool
) -> dict[str, Any]:
    if source.samples < framing.window:
        raise ValueError(
            f"its {source.samples} samples are fewer than one window of {framing.window}; "
            "choose a shorter --window"
        )
    corners, left_out = framing.corners(source.rate)
    departures = _departures(recipe, source, framing, rows)
    if time_of_day and not source.start:
        left_out.append("the file does not state its start, so it has no time of day")
    return {
        "rate": float(source.rate),
        "start": source.start and source.start.isoformat(),
        "samples": int(source.samples),
        "channels": [source.channels[row] for row in rows],
        "channel_numbers": [row + 1 for row in rows],
        "units": [source.units[row] for row in rows],
        "prefilters": [source.prefilters[row] for row in rows if source.prefilters],
        "window": framing.window,
        "hop": framing.hop,
        "windows": framing.count(int(source.samples)),
        "leaps": [],
        **corners,
        "notices": [*source.notices, *departures, *left_out],
    }
