import dataclasses
import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._measure_options import FRAMING, add_framing, add_preset, filters_turned_off
from cortexity.cli._options import add_output, add_reading, add_signal, add_time, keep_spelling
from cortexity.cli._shared import given_for, tell
from cortexity.cli.commands import Topic

TOPIC = Topic.MODELS
DOES = "fit the depth index to your own recordings, and test it"
EXAMPLE = "surgeries/ -o depth.json"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="one subject's recording, or a folder of them")
    add_output(parser, "MODEL.json", "the weights, for --depth-model")
    scores = add(
        "--scores",
        dest="target",
        default="bis",
        metavar="NAME",
        help="the scores to fit to; X.edf has them in X-NAME.csv, as end_s,NAME; default: bis",
    )
    keep_spelling(parser, "--target", scores)
    add_time(parser, "--smoothing", "how slowly the index follows a change; default: 30s", 30.0)
    add_signal(parser)
    add_reading(parser)
    group = parser.add_argument_group("windows and filters", "those that you will measure with")
    add_preset(group)
    add_framing(group)


def run(args: Namespace) -> int:
    from cortexity.analysis._inputs import Reading
    from cortexity.base._writing import check_can_write
    from cortexity.models._depth_fit import fit_depth
    from cortexity.report._findings import fit_lines

    if args.output:
        check_can_write(args.output, args.overwrite)
    fit = fit_depth(
        args.files,
        reading=Reading(**given_for(Reading, args)),
        target=args.target,
        smoothing_s=args.smoothing,
        tell=tell,
        **{name: getattr(args, name) for name in FRAMING} | filters_turned_off(args),
    )
    if args.output:
        fit.model.save(args.output, overwrite=args.overwrite)
    if args.json:
        cases = [case._asdict() for case in fit.cases]
        model = json.loads(fit.model.as_json())
        print(json.dumps({"ok": True, **dataclasses.asdict(fit), "cases": cases, "model": model}))
    else:
        print("\n".join(fit_lines(fit)))
    return 0
