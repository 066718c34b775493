import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_json, add_output
from cortexity.cli.commands import Topic

TOPIC = Topic.MODELS
DOES = "turn a model into a header for your own C program"
EXAMPLE = "states.json -o state_model.h"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="a file that a fit wrote, or one of the models that come with Cortexity: "
        "depth or seizures",
    )
    add_output(parser, "MODEL.h", "default: the standard output")
    add_json(parser)


def run(args: Namespace) -> int:
    from cortexity.base._writing import check_can_write, replacing
    from cortexity.models._headers import model_header

    header = model_header(args.model)
    if args.output:
        check_can_write(args.output, args.overwrite)
        with replacing(args.output) as file:
            file.write(header.encode())
    if args.json:
        print(json.dumps({"ok": True, "header": header}))
    elif not args.output:
        print(header, end="")
    return 0
