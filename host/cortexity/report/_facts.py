"""What a report says in words and tables."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np

from cortexity.analysis._correlations import rows_by
from cortexity.analysis._table import Table
from cortexity.analysis._windows import FILTERS
from cortexity.base._lengths import in_words
from cortexity.base._summaries import counted, some
from cortexity.files._recording import Annotation
from cortexity.files._source import Source
from cortexity.plots._tables import heading
from cortexity.report._parts import Facts, Lines, Listing, Part, Section

MOST_ROWS = 500
_ACROSS = 7  # measures that fit a printed table


def cell(value: object) -> str:
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{float(f'{value:.4g}'):g}"
    return str(value)


def _seconds(seconds: float) -> str:
    return f"{round(seconds, 3):.12g}"


def first_rows(headings: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> list[Part]:
    parts: list[Part] = [Listing(headings, rows[:MOST_ROWS])]
    if total > MOST_ROWS:
        parts.append(Lines([f"Only the first {MOST_ROWS} of {total} are listed."]))
    return parts


def notices(lines: Sequence[str]) -> Section:
    return Section("Notices", [Lines(lines)] if lines else [])


def recording(name: str, digest: str, source: Source, timed: bool) -> Section:
    length = counted(int(source.samples), "sample")
    facts = {
        "File": name,
        "Length": f"{in_words(source.samples / source.rate)} ({length})" if timed else length,
        "Rate": f"{source.rate:g} Hz" if timed else "not stated",
        "Channels": f"{len(source.channels)}: {some(source.channels)}",
        "Unit": ", ".join(dict.fromkeys(unit or "not stated (a.u.)" for unit in source.units)),
    }
    if source.measured_rate:
        facts["Rate"] += f"; {source.measured_rate:.4f} Hz by the host's clock"
    if source.synthetic:
        facts["Signal"] = "SYNTHETIC"
    return Section("Recording", [Facts(facts | {"SHA-256": digest})])


def flag_counts(table: Table) -> dict[str, dict[str, int]]:
    """For each channel, the windows that have each flag, and those that have none as "clean"."""
    found = {}
    for (channel,), rows in rows_by(table["channel"]).items():
        words = Counter({"clean": 0})
        for text, count in Counter(table["flags"][rows].tolist()).items():
            words.update(dict.fromkeys(text.split() or ["clean"], count))
        found[channel] = dict(words)
    return found


def flags(table: Table) -> Section:
    counts = flag_counts(table)
    windows = str(len(table) // len(counts))
    words = ["clean", *sorted({word for own in counts.values() for word in own} - {"clean"})]
    rows = [[name, windows, *(str(own.get(w, 0)) for w in words)] for name, own in counts.items()]
    return Section("Flags", [Listing(["Channel", "Windows", *words], rows)])


def _median(values: Any) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else math.nan


def medians(table: Table, measures: Sequence[str]) -> Section:
    channels, grids = rows_by(table["channel"]), []
    for first in range(0, len(measures), _ACROSS):
        names = measures[first : first + _ACROSS]
        rows = [
            [channel, *(cell(_median(table[name][own])) for name in names)]
            for (channel,), own in channels.items()
        ]
        grids.append(Listing(["Channel", *(heading(table, name) for name in names)], rows))
    return Section("Medians", grids)


def _options(options: Mapping[str, Any]) -> str:
    said = (f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in options.items())
    return ", ".join(said) or "no options"


def parameters(known: Mapping[str, Any], more: Mapping[str, str]) -> Section:
    """From a table's parameters, of which a file that was not analysed has none."""
    facts = {}
    if recipe := known.get("recipe"):
        files = known["files"]
        facts["Preset"] = recipe["preset"] or "none"
        for name in ("window", "hop"):
            lengths = (f"{f[name]} samples ({f[name] / f['rate']:.4g} s)" for f in files)
            facts[name.capitalize()] = "; ".join(dict.fromkeys(lengths))
        filters = (
            ", ".join(f"{title} {file[name]:g} Hz" for name, title in FILTERS.items() if file[name])
            for file in files
        )
        facts["Filter"] = "; ".join(dict.fromkeys(own or "none" for own in filters))
        facts["Flag limits"] = _options({n: recipe[n] for n in ("artefact_uv", "clip_tolerance")})
        for name, title in {"reject": "Rejection", "clean": "Cleaning"}.items():
            facts[title] = "none" if recipe[name] is None else _options(recipe[name])
        facts |= {name: _options(options) for name, options in recipe["measures"].items()}
        facts["Seed"] = str(recipe["seed"])
    versions = known["versions"] | known.get("study", {}).get("versions", {})
    versions["matplotlib"] = matplotlib.__version__
    said = ", ".join(f"{name} {version}" for name, version in versions.items())
    return Section("Parameters", [Facts(facts | dict(more) | {"Versions": said})])


def events(notes: Sequence[Annotation]) -> Section:
    rows = [[_seconds(n.onset_s), _seconds(n.duration_s), n.text] for n in notes[:MOST_ROWS]]
    headings = ["Onset (s)", "Duration (s)", "Text"]
    return Section("Events", first_rows(headings, rows, len(notes)) if rows else [])
