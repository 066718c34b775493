import dataclasses
import math
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_speed
from cortexity.cli._stream_options import add_stream
from cortexity.cli._streams import add_outlets, follow, has_outlets, job_for, watched
from cortexity.cli._web import wants_page
from cortexity.cli.commands import Topic
from cortexity.simulation._synthetic import CYCLE_S
from cortexity.sources._sim import SIM

TOPIC = Topic.STREAMS
DOES = "measure and prove a synthetic EEG, with nothing attached"
EXAMPLE = "--channels 8"

_DEMO_SPEED = 10.0
_PAGE_MEASURES = ("depth", "lz", "higuchi")


def add_arguments(parser: ArgumentParser) -> None:
    add_stream(parser)
    add_speed(parser)
    add_outlets(parser)


def run(args: Namespace) -> int:
    if has_outlets(args):  # without end, since a browser or an inlet takes a while to open
        job = job_for(args, source=SIM, speed=1.0)
    else:
        speed = _DEMO_SPEED if watched(args) else math.inf
        job = job_for(args, source=SIM, duration=CYCLE_S, speed=speed)
    if wants_page(args) and not (job.changes or job.preset or job.rate):
        job = dataclasses.replace(job, changes={"measures": _PAGE_MEASURES})
    return follow(args, job, must_prove=False)
