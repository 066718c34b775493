import dataclasses
import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._fit_options import add_fitting, fit_choices
from cortexity.cli._options import add_output
from cortexity.cli._shared import given, tell
from cortexity.cli.commands import Topic

TOPIC = Topic.MODELS
DOES = "fit the seizure detector to your own recordings, and test it"
EXAMPLE = "patients/ -o seizures.json"


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser, "MODEL.json", "the model, for --model")
    parser.add_argument(
        "--false-alarms",
        type=float,
        metavar="N",
        help="how many an hour the threshold allows on these recordings; default: 0.1",
    )
    add_fitting(parser)


def run(args: Namespace) -> int:
    from cortexity.base._writing import check_can_write
    from cortexity.models._seizure_fit import fit_detector
    from cortexity.report._findings import detector_fit_lines

    if args.output:
        check_can_write(args.output, args.overwrite)
    fit = fit_detector(args.files, **fit_choices(args), **given(args, ["false_alarms"]))
    if args.output:
        fit.model.save(args.output, overwrite=args.overwrite)
    for notice in fit.notices:
        tell(notice)
    if args.json:
        model = json.loads(fit.model.as_json())
        print(json.dumps({"ok": True, **dataclasses.asdict(fit), "model": model}))
    else:
        print("\n".join(detector_fit_lines(fit)))
    return 0
