import dataclasses
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._options import add_signal, add_variable
from cortexity.cli._shared import given_for, tell
from cortexity.cli._stream_options import FRAMING, add_framing

DOES = "fit the depth index to your own recordings, and test it on each in turn"
EXAMPLE = "surgeries/ -o depth.json"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="one subject's recording, or a folder of them")
    add("-o", "--output", type=Path, metavar="MODEL.json", help="write the weights")
    add("--overwrite", action="store_true", help="replace MODEL.json if it exists")
    add(
        "--target",
        default="bis",
        help="X.edf has its values in X-TARGET.csv, as end_s,TARGET; default: %(default)s",
    )
    add("--smoothing", type=float, default=30.0, metavar="S", help="time constant; default: 30")
    add_signal(parser)
    add_variable(parser)
    add_framing(
        parser.add_argument_group("settings", "those that you will measure with").add_argument
    )


def run(args: Namespace) -> int:
    from cortexity.analysis._inputs import Reading
    from cortexity.base._writing import check_can_write, replacing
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
        **{name: getattr(args, name) for name in FRAMING},
    )
    if args.output:
        with replacing(args.output) as file:
            file.write(fit.model.as_json().encode())
    if args.json:
        cases = [case._asdict() for case in fit.cases]
        model = json.loads(fit.model.as_json())
        print(json.dumps({"ok": True, **dataclasses.asdict(fit), "cases": cases, "model": model}))
    else:
        print("\n".join(fit_lines(fit)))
    return 0
