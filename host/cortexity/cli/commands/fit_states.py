import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._fit_options import add_fitting, fit_choices
from cortexity.cli._options import add_output, add_time
from cortexity.cli._shared import tell
from cortexity.cli.commands import Topic

TOPIC = Topic.MODELS
DOES = "learn your own states, such as sleep stages, and test them"
EXAMPLE = "nights/ --classes W,N3 --epoch 30s -o states.json"


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser, "MODEL.json", "the model, for --state-model")
    parser.add_argument(
        "--classes",
        required=True,
        metavar="A,B",
        help="the labels to learn, as the tables have them",
    )
    add_time(parser, "--epoch", "how much signal has one state; default: 30s", 30.0)
    add_fitting(parser)


def run(args: Namespace) -> int:
    from cortexity.base._writing import check_can_write
    from cortexity.models._state_fit import fit_states
    from cortexity.report._findings import states_fit_lines

    if args.output:
        check_can_write(args.output, args.overwrite)
    fit = fit_states(args.files, classes=args.classes, epoch=args.epoch, **fit_choices(args))
    if args.output:
        fit.model.save(args.output, overwrite=args.overwrite)
    for notice in fit.notices:
        tell(notice)
    if args.json:
        subjects = {name: own._asdict() for name, own in fit.subjects.items()}
        plain = {"model": json.loads(fit.model.as_json()), "subjects": subjects}
        print(json.dumps({"ok": True, "classes": fit.model.classes} | vars(fit) | plain))
    else:
        print("\n".join(states_fit_lines(fit)))
    return 0
