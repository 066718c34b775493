"""What a report opens with: how long, how much was usable, what happened and when."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from cortexity.analysis._table import Table, is_flagged
from cortexity.base._lengths import in_words, on_the_clock
from cortexity.base._summaries import counted, some
from cortexity.files._moments import time_of_day
from cortexity.files._recording import GAP, Annotation
from cortexity.files._source import Source
from cortexity.measures.on_device._state import NAME as STATE
from cortexity.plots._tables import heading
from cortexity.proof._verdict import percent
from cortexity.report import _facts
from cortexity.report._parts import Facts, Lines, Part
from cortexity.report._reading import Span

_MOST_MEASURES = _MOST_CHANNELS = 4
_LEVEL = 0.05


def moment(source: Source, seconds: float) -> str:
    if source.start is None:
        return on_the_clock(seconds)
    return f"{on_the_clock(seconds)} (time of day {time_of_day(source.start, seconds):%H:%M:%S})"


def length(source: Source, span: Span) -> str:
    whole_s = source.samples / source.rate
    words = f"{in_words(whole_s)}, {counted(len(source.channels), 'channel')}"
    if source.start:
        words += f", from {source.start:%Y-%m-%d %H:%M:%S}"
    if span != (0, whole_s):
        words += f". This report is of {on_the_clock(span[0])} to {on_the_clock(span[1])}"
    return words


def usable(table: Table, span: Span) -> str:
    """Windows within long gaps have no rows, but count."""
    [file] = table.parameters["files"]
    labels, rate = file["channels"], file["rate"]
    clean = ~is_flagged(table["flags"]).reshape(len(labels), -1)
    due = (round((span[1] - span[0]) * rate) - file["window"]) // file["hop"] + 1
    shares = clean.sum(axis=1) / (due if file["leaps"] else clean.shape[1])
    words = f"{percent(shares.mean())} of the windows have no flag"
    if shares.min() < shares.mean() - 0.05:
        words += f"; in {labels[shares.argmin()]}, only {percent(shares.min())}"
    flags = sum(map(Counter, _facts.flag_counts(table).values()), Counter[str]())
    troubles = [word for word, _ in flags.most_common() if word != "clean" and ":" not in word]
    return f"{words}. Flags, the commonest first: {', '.join(troubles)}" if troubles else words


def seizures(source: Source, found: Sequence[Annotation], if_none: str) -> str:
    each = (f"{moment(source, s.onset_s)} for {in_words(s.duration_s)}" for s in found)
    return f"{len(found)}, at {some(each, '; ')}" if found else if_none


def other_events(notes: Sequence[Annotation]) -> dict[str, str]:
    facts = {}
    if gaps := [note.duration_s for note in notes if note.text == GAP]:
        facts["Gaps"] = f"{len(gaps)}, of {in_words(sum(gaps))} in all"
    if others := Counter(note.text for note in notes if note.text != GAP).most_common():
        facts["Other events"] = some(text if n == 1 else f"{text} ({n})" for text, n in others)
    return facts


def _time_in_each_state(table: Table) -> dict[str, str]:
    if not (classes := table.parameters.get("states")):
        return {}
    [file], facts = table.parameters["files"], {}
    for label in file["channels"][:_MOST_CHANNELS]:
        epochs = Counter(table.where(channel=label)[STATE].tolist())
        times = (
            f"{name or 'none'} {in_words(epochs[name] * file['hop'] / file['rate'])}"
            for name in (*classes, "")
            if epochs[name]
        )
        facts[f"States in {label}"] = "; ".join(times)
    return facts


def typical(table: Table, measures: Sequence[str]) -> dict[str, str]:
    facts, clean = _time_in_each_state(table), ~is_flagged(table["flags"])
    for name in [name for name in measures if table[name].dtype != object][:_MOST_MEASURES]:
        if (values := table[name][clean & np.isfinite(table[name])]).size:
            low, median, high = (
                f"{float(f'{v:.3g}'):g}" for v in np.quantile(values, [0.05, 0.5, 0.95])
            )
            facts[heading(table, name)] = f"median {median}; 90 % lie from {low} to {high}"
    return facts


def of_tests(tests: Table) -> list[Part]:
    """Of a study. Results that were saved without corrected p values get no verdict."""
    if "p_corrected" not in tests or not (made := np.isfinite(tests["p_corrected"]).sum()):
        return []
    passed = tests[tests["p_corrected"] < _LEVEL]
    verdict = f"{len(passed)} of {made} give p < {_LEVEL}, allowing for their number"
    names = tests.columns[: tests.columns.index("test")]
    lines = []
    for row in passed[np.argsort(passed["p_corrected"])][:10].rows():
        place = ", ".join(str(row[name]) for name in names if str(row[name]))
        size = ""
        if np.isfinite(row["ci_low"]):
            difference, low, high = (
                _facts.cell(row[n]) for n in ("difference", "ci_low", "ci_high")
            )
            size = f" differs by {difference} (95 % interval {low} to {high})"
        lines.append(
            f"{place}: {row['comparison']}{size}; {row['test']}, p = {row['p_corrected']:.2g}"
        )
    return [Facts({"Tests": verdict}), Lines(lines)] if lines else [Facts({"Tests": verdict})]
