import dataclasses
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from cortexity.cli._analysis_options import setting
from cortexity.cli._options import add_signal, add_variable
from cortexity.cli._shared import tell
from cortexity.cli._stream_options import add_detector, add_framing

DOES = "find seizures in a recording, and score them against true ones"
EXAMPLE = "night.edf -o night_events.tsv --truth marked.tsv"

_PASSED_ON = (
    *("detector", "measure", "deviations", "preset", "window", "hop"),
    *("highpass", "lowpass", "notch", "rate", "channels", "variable", "device"),
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE")
    add("-o", "--output", type=Path, metavar="OUT.tsv", help="write the events for BIDS")
    add("--overwrite", action="store_true", help="replace OUT.tsv if it exists")
    add("--truth", metavar="EVENTS", help="a table with the columns onset and duration")
    add_signal(parser)
    add_variable(parser)
    add("--device", metavar="SOURCE", help="play the file to this one, not to the virtual device")
    add = parser.add_argument_group(
        "settings", "by default, windows of 2 s every second"
    ).add_argument
    add_detector(add)
    add_framing(add)
    add = parser.add_argument_group("on one measure", "on the host, in windows of 8 s").add_argument
    add("--measure", metavar="NAME", help="any of `analyze --list`, such as lyapunov")
    add("--deviations", type=float, metavar="SD", help="from the baseline; default: 3")
    add("--set", type=setting, action="append", metavar="MEASURE.OPTION=VALUE")


def run(args: Namespace) -> int:
    from cortexity.models._detect import check_table, detect
    from cortexity.report._findings import detection_lines, score_lines

    if args.output:
        check_table(args.output, args.overwrite)
        if args.truth and args.output.exists() and args.output.samefile(args.truth):
            raise ValueError(f"{args.truth} is being read, so it cannot be written to")
    for owner in (owner for owner, _, _ in args.set or [] if owner != args.measure):
        raise ValueError(f"options were given for {owner}, which is not the --measure")
    given = {name: getattr(args, name) for name in _PASSED_ON if getattr(args, name) is not None}
    found = detect(args.file, options={name: value for _, name, value in args.set or []}, **given)
    score = found.score(args.truth) if args.truth else None
    if args.output:
        found.save(args.output, overwrite=args.overwrite)
    for notice in found.notices + (score.notices if score else []):
        tell(notice)
    if args.json:
        result: dict[str, Any] = {"ok": True, **dataclasses.asdict(found)}
        result["events"] = [event._asdict() for event in found.events]
        print(json.dumps(result | ({"score": dataclasses.asdict(score)} if score else {})))
    else:
        print("\n".join(detection_lines(found) + (score_lines(score) if score else [])))
    return 0
