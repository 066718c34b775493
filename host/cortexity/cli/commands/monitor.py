import math
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_speed, add_time
from cortexity.cli._stream_options import add_device, add_stream
from cortexity.cli._streams import add_outlets, follow, has_outlets, job_for, watched
from cortexity.cli.commands import Topic
from cortexity.sources._file import is_file

TOPIC = Topic.STREAMS
DOES = "show live values, proved as they arrive"
EXAMPLE = "sim --record night.cxr --duration 8h"

_RECONNECT_S = 60.0


def add_arguments(parser: ArgumentParser) -> None:
    add_stream(parser)
    parser.add_argument_group("recording").add_argument(
        "--append",
        action="store_true",
        help="go on in the file of --record if it exists, after a gap for the time away",
    )
    add_device(parser)
    add_outlets(parser)
    group = parser.add_argument_group("the device and its link")
    add_time(
        group,
        "--reconnect",
        "how long to look for a lost device; default: 60s, or with --record until the run's end",
    )
    add_speed(group)


def run(args: Namespace) -> int:
    has_end = args.duration is not None or is_file(args.source)
    speed = math.inf if has_end and not (watched(args) or has_outlets(args)) else 1.0
    reconnect = math.inf if args.record else _RECONNECT_S
    return follow(args, job_for(args, speed=speed, reconnect=reconnect), must_prove=False)
