"""Whether the files that are compared were measured alike. If not, that alone can be an effect."""

import contextlib
import dataclasses
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from cortexity.analysis._inputs import Input, file_input
from cortexity.analysis._recipe import Recipe
from cortexity.files._read import naming, open_source
from cortexity.files._resample import RESAMPLED, resampled
from cortexity.files._source import Reading, Source
from cortexity.studies._design import Design, Entry

About = Mapping[str, Any]  # what a table's parameters say of one file

UNKNOWN_FOOTING = (
    "the table does not say how its files were measured, as its .json does; make sure that all "
    "groups had the same rate, filters and window"
)
_RATE_DIGITS = 4  # a rate that is worked out from a file's clock differs beyond these
_PREFILTER = re.compile(r"\b(HP|LP|N)\w*\s*:?\s*(\d+(?:[.,]\d+)?|\.\d+)\s*(k?)", re.IGNORECASE)
_HIDES_RESAMPLING = 0.3  # of the rate; a low-pass up to there leaves it next to nothing to remove


def _open_alike(path: Path, reading: Reading, rate: float) -> Source:
    source = open_source(path, dataclasses.replace(reading, resample=None))
    with naming(path):
        return resampled(source, rate, always_filter=True)


def input_alike(path: Path, reading: Reading) -> Input:
    """A file that needs no resampling is filtered all the same, or it would keep a wider band."""
    plain = file_input(path, reading)
    if reading.resample is None:
        return plain
    return dataclasses.replace(plain, open=partial(_open_alike, path, reading, reading.resample))


def _still_showing(prefilters: list[str], about: About) -> str:
    """The recorder's filters, unless they are hidden by ours, which lie an octave within."""
    lowest, highest = about["highpass"] / 2, 2 * about["lowpass"] or about["rate"] / 2
    found = {
        (kind.upper(), float(number.replace(",", ".")) * (1000 if kilo else 1))
        for kind, number, kilo in _PREFILTER.findall(" ".join(prefilters))
    }
    showing = [
        f"{kind} {hertz:g} Hz"
        for kind, hertz in sorted(found - {("N", about["notch"])})
        if lowest < hertz < min(highest, about["rate"] / 2)
    ]
    return " and ".join(showing) or "none"


def _facts(about: About, units_matter: bool) -> Iterator[tuple[str, str, str]]:
    """What must be alike: its name, its value in this file, and how to make it alike."""
    rate = float(f"{about['rate']:.{_RATE_DIGITS}g}")
    yield "sample rate", f"{rate:g} Hz", "bring all to the lowest rate with --resample HZ"
    yield "window", f"{about['window']} samples", "analyse all with one --window"
    for name in ("highpass", "lowpass", "notch"):
        value = f"{about[name]:g} Hz" if about.get(name) else "none"
        yield f"{name} filter", value, f"analyse all with one --{name} that fits every rate"
    shows = not 0 < about.get("lowpass", 0) <= _HIDES_RESAMPLING * about["rate"]
    is_resampled = any(notice.startswith(RESAMPLED) for notice in about.get("notices", []))
    remedy = "give --resample to study itself, which filters all files alike, or add a --lowpass"
    yield "filter against aliasing", "one" if shows and is_resampled else "none", remedy
    if any(prefilters := about.get("prefilters", [])):
        remedy = (
            "filter all with a --highpass and --lowpass an octave within those, or that --notch"
        )
        yield "recorder's filters", _still_showing(prefilters, about), remedy
    if units_matter:
        units = "/".join(sorted({unit or "no unit" for unit in about["units"]}))
        yield "unit", units, "convert the files to one unit, or choose measures that have none"


def _shares(values: list[str]) -> frozenset[tuple[str, Fraction]]:
    return frozenset((value, Fraction(n, len(values))) for value, n in Counter(values).items())


def check_footing(design: Design, files: Mapping[Entry, About], units_matter: bool) -> list[str]:
    """Refuses groups that differ. Files may, if every group has the same mix: that is a notice."""
    found: dict[tuple[str, str], dict[tuple[str, ...], dict[str, list[str]]]] = {}
    for entry, about in files.items():
        group, family = design.group_of(entry), design.family_of(entry)
        for name, value, remedy in _facts(about, units_matter):
            groups = found.setdefault((name, remedy), {}).setdefault(family, {})
            groups.setdefault(f"{group} {entry.level}".strip(), []).append(value)
    notices = []
    for (name, remedy), families in found.items():
        for groups in families.values():
            if len({_shares(values) for values in groups.values()}) > 1:
                listed = "; ".join(f"{group}: {_counted(own)}" for group, own in groups.items())
                raise ValueError(
                    f"the groups differ in their {name} ({listed}), and that alone would change "
                    f"the measures; {remedy}"
                )
        values = [v for groups in families.values() for own in groups.values() for v in own]
        if len(set(values)) > 1:
            notices.append(
                f"the files differ in their {name} ({_counted(values)}), though groups that are "
                f"compared have the same mix; to be safe, {remedy}"
            )
    stating = [about for about in files.values() if any(about.get("prefilters", []))]
    showing = {_still_showing(about["prefilters"], about) for about in stating} - {"none"}
    if showing and len(stating) < len(files):
        notices.append(
            f"some files were recorded through {min(showing)}, and {len(files) - len(stating)} "
            "do not state their filters; make sure that they were the same"
        )
    return notices


def check_rates(design: Design, inputs: Mapping[Path, Input], recipe: Recipe) -> None:
    """The part of `check_footing` that need not wait for the analysis. Paths are resolved."""
    found: dict[Path, About] = {}
    for path, given in inputs.items():
        with contextlib.suppress(ValueError, OSError, ImportError):  # the analysis will tell
            rate = given.open().rate
            framing = recipe.framing(rate)
            corners, _ = framing.corners(rate)
            found[path] = {"rate": rate, "window": framing.window, **corners}
    paths = {entry: entry.path.resolve() for entry in design.entries}
    check_footing(design, {e: found[path] for e, path in paths.items() if path in found}, False)


def _counted(values: list[str]) -> str:
    return ", ".join(f"{count} with {value}" for value, count in Counter(values).items())
