import math
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_speed
from cortexity.cli._stream_options import add_device, add_stream
from cortexity.cli._streams import add_outlets, follow, has_outlets, job_for, watched
from cortexity.sources._connect import is_file

DOES = "show live values, proved as they arrive"
EXAMPLE = "sim --record a.cxr"

_RECONNECT_S = 60.0


def add_arguments(parser: ArgumentParser) -> None:
    add_device(parser)
    add_speed(parser)
    add_stream(parser)
    add_outlets(parser)
    parser.add_argument(
        "--reconnect", type=float, metavar="S", help="look so long for a lost device; default: 60"
    )


def run(args: Namespace) -> int:
    has_end = args.duration is not None or is_file(args.source)
    speed = math.inf if has_end and not (watched(args) or has_outlets(args)) else 1.0
    return follow(args, job_for(args, speed=speed, reconnect=_RECONNECT_S), must_prove=False)
