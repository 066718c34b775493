from argparse import ArgumentParser, Namespace

from cortexity.cli._stream_options import add_device, add_stream
from cortexity.cli._streams import follow, job_for
from cortexity.cli.commands import Topic

TOPIC = Topic.STREAMS
DOES = "prove a device, a file or a .cxr against numpy"
EXAMPLE = "night.edf"


def add_arguments(parser: ArgumentParser) -> None:
    add_stream(parser)
    add_device(parser)


def run(args: Namespace) -> int:
    return follow(args, job_for(args), must_prove=True)
