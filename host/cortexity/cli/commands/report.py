import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cortexity.base._extras import require
from cortexity.cli._analysis_options import add_analysis, recipe_choices
from cortexity.cli._shared import given_for, tell
from cortexity.cli.commands.csd import AFTER_S, BEFORE_S
from cortexity.live._words import printable

if TYPE_CHECKING:
    from cortexity.analysis._run import Observer
    from cortexity.report._parts import Document

DOES = "write one self-contained page of figures about a recording or a study"
EXAMPLE = "night.edf -o night.html --figures figures --format pdf"

_OF_A_PROBE = ("first_depth", "step", "trials", "before", "after")
_OF_A_RECORDING = ("span", "at", "focus", "detect", "no_proof", "spacing", *_OF_A_PROBE)
_OF_A_DESIGN = ("regions", "control", "compare", "by", "exclude")
_OF_READING = ("rate", "channels", "variable", "scheduler")


def span(text: str) -> tuple[float, float]:
    start, end = map(float, text.split(","))
    if not start < end:
        raise ValueError
    return start, end


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a recording, a study's design, or its results")
    add(
        "-o", "--output", type=Path, metavar="OUT.html", help="default: FILE's name, in this folder"
    )
    add("--figures", type=Path, metavar="DIR", help="also write each figure there")
    add("--format", choices=("png", "svg", "pdf"), help="of those files; default: png")
    add("--overwrite", action="store_true", help="replace the page and figures if they exist")
    add = parser.add_argument_group("of a recording").add_argument
    add("--span", type=span, metavar="FROM,TO", help="show only the windows within these seconds")
    add(
        "--at", type=float, metavar="S", help="show the window there; default: a clean, typical one"
    )
    add("--focus", metavar="CHANNEL", help="the one shown in detail; default: the first clean one")
    add(
        "--detect", action="store_true", default=None, help="shade the seizures that `detect` finds"
    )
    add("--no-proof", action="store_true", default=None, help="leave out the proof of a .cxr")
    add = parser.add_argument_group("of a laminar probe", "as in `cortexity csd`").add_argument
    add("--spacing", type=float, metavar="UM", help="adds profiles by depth and the CSD")
    add("--first-depth", type=float, metavar="UM")
    add("--step", type=int, metavar="N")
    add("--trials", nargs="?", const="", metavar="TEXT")
    for name in ("before", "after"):
        add(f"--{name}", type=float, metavar="S")
    add = parser.add_argument_group("of a design", "as in `cortexity study`").add_argument
    for name, kind in zip(_OF_A_DESIGN, ("MAP", "NAME", "COLUMN", "COLUMNS", "FLAGS"), strict=True):
        add(f"--{name}", metavar=kind)
    add_analysis(parser)


def _refuse(args: Namespace, names: tuple[str, ...], why: str) -> None:
    for name in (name for name in names if getattr(args, name) is not None):
        raise ValueError(f"--{name.replace('_', '-')} {why}")


def _of_recording(args: Namespace, observer: "Observer") -> "Document":
    from cortexity.analysis._inputs import Reading
    from cortexity.analysis._laminar import Trials
    from cortexity.report._layers import Probe
    from cortexity.report._recording import Request, of_recording

    probe = trials = None
    if args.trials is None:
        _refuse(args, ("before", "after"), "describes trials; add --trials")
    else:
        before = BEFORE_S if args.before is None else args.before
        trials = Trials(args.trials, before, AFTER_S if args.after is None else args.after)
    if args.spacing is None:
        _refuse(args, _OF_A_PROBE, "describes a laminar probe; add --spacing")
    else:
        probe = replace(Probe(**given_for(Probe, args)), trials=trials)
    request = Request(
        path=args.file,
        reading=Reading(**given_for(Reading, args)),
        choices=recipe_choices(args),
        proof=not args.no_proof,
        probe=probe,
        **given_for(Request, args),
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
    plan = Plan(args.file, args.regions, args.control, compare, by, exclude)
    job = plan.job(**choices, **{name: getattr(args, name) for name in (*_OF_READING, "workers")})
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
