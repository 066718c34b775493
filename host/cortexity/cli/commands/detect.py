import dataclasses
import json
from argparse import ArgumentParser, Namespace
from typing import Any

from cortexity.cli._analysis_options import add_set
from cortexity.cli._measure_options import add_framing, add_preset, filters_turned_off
from cortexity.cli._options import add_output, add_reading, add_signal
from cortexity.cli._shared import given, tell
from cortexity.cli._stream_options import add_detector
from cortexity.cli.commands import Topic
from cortexity.files._source import FILE_OPTIONS

TOPIC = Topic.RECORDINGS
DOES = "find seizures in a recording, and score them against true ones"
EXAMPLE = "night.edf -o night_events.tsv --truth marked.tsv"

_PASSED_ON = (
    *("detector", "measure", "deviations", "preset", "window", "hop"),
    *("highpass", "lowpass", "notch", "rate", "channels", "device", *FILE_OPTIONS),
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the recording to search")
    add_output(parser, "OUT.tsv", "a table of events, as BIDS has them")
    add(
        "--truth",
        metavar="EVENTS",
        help="score against the true seizures; a table with the columns onset and duration",
    )
    add_signal(parser)
    add_reading(parser)
    group = parser.add_argument_group("the detector")
    add_detector(group)
    group.add_argument(
        "--device", metavar="SOURCE", help="run it on this device, and not on the virtual one"
    )
    group = parser.add_argument_group("windows and filters", "by default, 2 s every second")
    add_preset(group)
    add_framing(group)
    group = parser.add_argument_group("detecting by one measure", "on the host, in windows of 8 s")
    add = group.add_argument
    add("--measure", metavar="NAME", help="the measure to watch; any of `analyze --list`")
    add(
        "--deviations",
        type=float,
        metavar="SD",
        help="how many standard deviations from the baseline raise an alarm; default: 3",
    )
    add_set(group)


def run(args: Namespace) -> int:
    from cortexity.models._detect import check_table, detect
    from cortexity.report._findings import detection_lines, score_lines

    if args.output:
        check_table(args.output, args.overwrite)
        if args.truth and args.output.exists() and args.output.samefile(args.truth):
            raise ValueError(f"{args.truth} is being read, so it cannot be written to")
    if others := [owner for owner, _, _ in args.set or [] if owner != args.measure]:
        raise ValueError(f"options were given for {others[0]}, which is not the --measure")
    choices = given(args, _PASSED_ON) | filters_turned_off(args)
    found = detect(args.file, options={name: value for _, name, value in args.set or []}, **choices)
    score = found.score(args.truth) if args.truth else None
    if args.output:
        found.save(args.output, overwrite=args.overwrite)
    for notice in found.notices + (score.notices if score else []):
        tell(notice)
    if args.json:
        result: dict[str, Any] = {"ok": True, **dataclasses.asdict(found)}
        del result["_start"]
        result["events"] = [event._asdict() for event in found.events]
        print(json.dumps(result | ({"score": dataclasses.asdict(score)} if score else {})))
    else:
        print("\n".join(detection_lines(found) + (score_lines(score) if score else [])))
    return 0
