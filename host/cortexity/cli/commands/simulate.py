from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_reading, add_signal, add_speed, add_tcp
from cortexity.cli._serving import announcer, until_stopped
from cortexity.cli._shared import given_for
from cortexity.cli._store_options import add_image, opened_image
from cortexity.cli.commands import Topic
from cortexity.files._source import Reading
from cortexity.rig._serve import serve_socket, serve_terminal
from cortexity.simulation._virtual import VirtualDevice
from cortexity.sources._file import check_for_file, file_signal
from cortexity.sources._sim import SIM, sim_signal

TOPIC = Topic.BOARDS
DOES = "serve the virtual device on a pseudo-terminal"
EXAMPLE = "night.edf"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="the recording to play; default: synthetic EEG")
    add_tcp(parser)
    add_speed(parser)
    add_signal(parser)
    add_reading(parser)
    add_image(parser)


def run(args: Namespace) -> int:
    reading = Reading(**given_for(Reading, args))
    if args.file in (None, SIM):
        check_for_file(SIM, reading)
        source = sim_signal(args.rate, args.channels)
    else:
        source = file_signal(args.file, reading)
    speed = 1.0 if args.speed is None else args.speed
    device = VirtualDevice(source, speed, storage=opened_image(args))
    announce = announcer(args, "SYNTHETIC EEG" if source.synthetic else args.file, source.notices)
    with until_stopped():
        if args.tcp is not None:
            serve_socket(device, args.tcp, announce)
        serve_terminal(device, announce)
    return 0
