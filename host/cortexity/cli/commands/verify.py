from argparse import ArgumentParser, ArgumentTypeError, Namespace

from cortexity.cli._stream_options import add_device, add_stream
from cortexity.cli._streams import follow, job_for
from cortexity.cli.commands import Topic

TOPIC = Topic.STREAMS
DOES = "prove a device, a file or a .cxr against numpy"
EXAMPLE = "night.edf"


def share(text: str) -> float:
    value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= value <= 1:
        raise ArgumentTypeError(f"{text} is no share; give 0 to 1, as in 0.02, or 2%")
    return value


def add_arguments(parser: ArgumentParser) -> None:
    add_stream(parser)
    add_device(parser)
    parser.add_argument_group("the verdict").add_argument(
        "--max-loss",
        type=share,
        metavar="SHARE",
        help="fail if more than this share of samples or windows was lost or went unproved",
    )


def run(args: Namespace) -> int:
    return follow(args, job_for(args), must_prove=True)
