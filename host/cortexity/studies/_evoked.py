"""The evoked measures of Wang et al. (2006), laid out as a table of windows is."""

import math
from typing import Any

from cortexity.analysis._correlations import KEYS
from cortexity.analysis._inputs import name_of
from cortexity.analysis._laminar import Profile, Trials, profile
from cortexity.analysis._run import VERSIONS
from cortexity.analysis._table import Table
from cortexity.files._source import FILE_OPTIONS
from cortexity.reference._laminar import AFTER_S, BEFORE_S
from cortexity.studies._design import Design, Entry

READING = ("rate", "channels", *FILE_OPTIONS)
SINK_AMPLITUDE = "sink_amplitude"
_TITLES = {
    SINK_AMPLITUDE: {"title": "Sink amplitude", "unit": "mV/mm²"},
    "sink_latency": {"title": "Sink latency", "unit": "ms"},
}


def _profile(entry: Entry, trials: Trials | None, probe: dict[str, Any]) -> Profile:
    if trials:
        trials = trials._replace(within_s=(entry.start_s, entry.end_s))
    elif math.isfinite(entry.start_s) or math.isfinite(entry.end_s):
        raise ValueError(f"{entry.place} names a stretch, which holds trials; add --trials")
    try:
        found = profile(str(entry.path), trials=trials, **probe)
    except ValueError as error:
        raise ValueError(f"{entry.place}: {error}") from error
    if found.times is None:
        raise ValueError(f"{entry.place}: latencies need a rate, which the file lacks; add --rate")
    return found


def sinks(
    design: Design,
    *,
    spacing: float,
    step: int = 2,
    trials: str | None = None,
    before: float = BEFORE_S,
    after: float = AFTER_S,
    **reading: Any,
) -> Table:
    """A row for each entry and contact, with the peak of that contact's sink."""
    if others := sorted(reading.keys() - {*READING}):
        raise ValueError(f"--spacing compares evoked sinks, to which {others[0]} does not apply")
    cut = None if trials is None else Trials(trials, before, after)
    rows, files = [], {}
    for entry in design.entries:
        found = _profile(entry, cut, {"spacing": spacing, "step": step} | reading)
        name, start = name_of(entry.path), max(entry.start_s, 0.0)
        for row, channel in enumerate(found.channels):
            sink = found.strongest_sink(row)
            values = (sink.csd_mv_per_mm2, 1000 * (sink.time_s or 0)) if sink else (math.nan,) * 2
            rows.append((name, channel, start, "", *values))
        files[name] = {
            "file": name,
            "rate": found.rate,
            "window": math.floor(after * found.rate) if cut else found.density.shape[1],
            "channels": found.channels,
            "channel_numbers": list(range(step + 1, step + 1 + len(found.channels))),
            "notices": found.notices,
        }
    evoked = {"spacing": spacing, "step": step, "trials": trials, "before": before, "after": after}
    parameters = {"versions": VERSIONS, "evoked": evoked, "titles": _TITLES}
    columns = dict(zip((*KEYS, *_TITLES), zip(*rows, strict=True), strict=True))
    return Table(columns, parameters | {"files": list(files.values())})
