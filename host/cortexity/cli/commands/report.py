import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cortexity.base._extras import require
from cortexity.base._printable import printable
from cortexity.cli._analysis_options import add_analysis, recipe_choices
from cortexity.cli._design_options import add_design
from cortexity.cli._options import add_output, add_time, seconds
from cortexity.cli._probe_options import add_probe, trials
from cortexity.cli._shared import given, given_for, tell
from cortexity.cli._stream_options import add_detect, add_detector
from cortexity.cli.commands import Topic
from cortexity.files._source import FILE_OPTIONS

if TYPE_CHECKING:
    from cortexity.analysis._run import Observer
    from cortexity.report._parts import Document

TOPIC = Topic.RECORDINGS
DOES = "write a page of figures about a recording or a study"
EXAMPLE = "night.edf -o night.html --figures figures --format pdf"

_OF_A_PROBE = ("first_depth", "step", "trials", "before", "after")
_OF_A_RECORDING = (
    "events",
    "span",
    "at",
    "focus",
    "detect",
    "detector",
    "no_proof",
    "spacing",
    *_OF_A_PROBE,
)
_OF_A_DESIGN = ("regions", "control", "compare", "by", "exclude", "groups", "paired")
_OF_READING = ("rate", "channels", *FILE_OPTIONS, "scheduler")


def span(text: str) -> tuple[float, float]:
    start, end = map(seconds, text.split(","))
    if not start < end:
        raise ValueError
    return start, end


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a recording, a study's design, or its results")
    add_output(parser, "OUT.html", "default: FILE's name, in this folder")
    group = parser.add_argument_group("what is shown of a recording")
    add_detect(group, "each is shown with its EEG")
    add_detector(group)
    add = group.add_argument
    add(
        "--events",
        type=Path,
        metavar="F.tsv",
        help="the table of your verdicts and marks; as `review` saves it",
    )
    add("--span", type=span, metavar="FROM,TO", help="show only this part, as in 1h,2h30min")
    add_time(group, "--at", "show the window at this time in detail; default: a clean, typical one")
    add("--focus", metavar="CHANNEL", help="show this channel in detail; default: a clean one")
    add("--no-proof", action="store_true", default=None, help="leave out the proof of a .cxr")
    add = parser.add_argument_group("figures as files").add_argument
    add("--figures", type=Path, metavar="FOLDER", help="also write each figure into this folder")
    add("--format", choices=("png", "svg", "pdf"), help="the format of those files; default: png")
    add_probe(parser.add_argument_group("a laminar probe", "as in `cortexity csd`"), required=False)
    add_design(parser.add_argument_group("a study's design", "as in `cortexity study`"))
    add_analysis(parser)


def _refuse(args: Namespace, names: tuple[str, ...], why: str) -> None:
    if refused := list(given(args, names)):
        raise ValueError(f"--{refused[0].replace('_', '-')} {why}")


def _of_recording(args: Namespace, observer: "Observer") -> "Document":
    from cortexity.analysis._inputs import Reading
    from cortexity.report._layers import Probe
    from cortexity.report._recording import ReportChoices, of_recording

    probe, averaged = None, trials(args)
    if args.spacing is None:
        _refuse(args, _OF_A_PROBE, "describes a laminar probe; add --spacing")
    else:
        probe = replace(Probe(**given_for(Probe, args)), trials=averaged)
    request = ReportChoices(
        path=args.file,
        reading=Reading(**given_for(Reading, args)),
        choices=recipe_choices(args),
        proof=not args.no_proof,
        probe=probe,
        **given_for(ReportChoices, args),
    )
    return of_recording(request, observer)


def _document(args: Namespace, observer: "Observer") -> "Document":
    from cortexity.report import _study
    from cortexity.studies._study import Plan

    folder, choices = _study.saved_in(args.file), recipe_choices(args)
    if not (folder or _study.is_design(args.file)):
        _refuse(args, _OF_A_DESIGN, "is for a study's design, with the columns file and subject")
        return _of_recording(args, observer)
    _refuse(args, _OF_A_RECORDING, "is for one recording, and this is a study")
    if folder:
        _refuse(args, _OF_A_DESIGN + _OF_READING, "cannot change saved results; name the design")
        if choices:
            raise ValueError("a recipe cannot change saved results; name the study's design")
        return _study.of_saved(folder)
    compare, by, exclude = args.compare or "condition", args.by or "", args.exclude or ""
    plan = Plan(
        args.file, args.regions, args.control, compare, by, exclude, args.groups, args.paired
    )
    job = plan.job(**choices, **given(args, (*_OF_READING, "workers")))
    windows, done = job.table(observer)
    found = plan.conclude(windows)
    return _study.of_study(args.file, found.subjects, found.means, found.tests, not done.failures)


def run(args: Namespace) -> int:
    require("matplotlib")
    from cortexity.cli._progress import Progress
    from cortexity.report._writing import Target, write

    class Quiet(Progress):
        def notice(self, file: str, message: str) -> None:
            """The document has them all, and they are told once it is made."""

    if not args.figures:
        _refuse(args, ("format",), "is that of the figures' files; add --figures DIR")
    page = args.output or Path(f"{args.file.absolute().stem}.html")
    target = Target(source=args.file, page=page, **given_for(Target, args))
    target.check()
    with Quiet() as progress:
        document = _document(args, progress)
        for notice in document.notices:
            progress.tell(notice)
        figures = write(document, target, progress)
    for figure in (figure for figure in figures if not figure["drawn"]):
        tell(f"{figure['title']}: not drawn: {figure['why']}")
    if not document.ok:
        tell("a check failed; the page says which")
    if args.json:
        own = {"ok": document.ok, "output": str(page), "notices": document.notices}
        print(json.dumps(own | {"figures": figures} | document.summary))
    else:
        print(printable(str(page)))
    return int(not document.ok)
