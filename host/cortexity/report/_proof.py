"""The proof of a .cxr, as a report shows it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from cortexity import plots
from cortexity.files.cxr._journal import Replay
from cortexity.live import _words
from cortexity.proof._errors import prove
from cortexity.proof._verdict import Report
from cortexity.report._parts import Facts, Lines, Part, Plot, Section, single


def section(
    path: Path, feed: Replay, is_wanted: bool, advance: Callable[[int], None]
) -> tuple[Section, Report | None]:
    """`advance` is told how many samples have been proved."""
    made = {"Device": _words.title(feed.stream)}
    if feed.began:
        made["Began"] = f"{feed.began:%Y-%m-%d %H:%M:%S %Z}"
    parts: list[Part] = [Facts(made)]
    if not is_wanted:
        return Section("Proof", [*parts, Lines(["The proof was left out, by --no-proof."])]), None
    errors = prove(path, advance)
    parts.append(Lines(_words.summary(errors.report), alarming=not errors.report.ok))
    if errors.report.windows_verified:
        parts += [
            Plot(
                "device-error",
                "Device against numpy",
                "Every window, on the same filtered integers; LZ's error is its rounding.",
                single(partial(plots.device_error, errors)),
            ),
            Plot(
                "chain-error",
                "Whole chain against float64",
                "From the raw counts, so it includes the rounding of the integer filter.",
                single(partial(plots.chain_error, errors)),
            ),
        ]
    return Section("Proof", parts), errors.report


def opening(report: Report | None, facts: dict[str, str]) -> Section:
    """The first section: these facts, and how far they can be trusted."""
    parts: list[Part] = []
    if report:
        facts = facts | {"Proof": report._coverage()}
        if report.unchecked:
            facts["Unchecked"] = "; ".join(report.unchecked)
        if not report.ok:
            parts.append(Lines([f"The proof failed: {report.failures[0]}."], alarming=True))
    return Section("Summary", [*parts, Facts(facts)])
