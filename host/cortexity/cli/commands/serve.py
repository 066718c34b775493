import argparse
import sys
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_baud, add_json, add_tcp
from cortexity.cli._serving import announcer, until_stopped
from cortexity.cli._store_options import add_image, opened_image
from cortexity.cli.commands import Topic
from cortexity.pi._serve import pi_device
from cortexity.rig._serve import LOOPBACK, serve_descriptor, serve_socket
from cortexity.sources._serial import open_port

TOPIC = Topic.BOARDS
DOES = "serve a Raspberry Pi's ADC"
EXAMPLE = "pi:pieeg --port /dev/ttyGS0"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="the ADC, such as pi:ads1299 or pi:pieeg")
    way = parser.add_mutually_exclusive_group(required=True)
    way.add_argument("--port", metavar="PATH", help="the serial port to use; or give --tcp")
    add_tcp(way)
    way.add_argument("--stdio", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument(
        "--bind",
        metavar="ADDRESS",
        help="let other computers connect at this address, with no password or encryption",
    )
    add_baud(parser)
    add_json(parser)
    add_image(parser)


def run(args: Namespace) -> int:
    if args.bind is not None and args.tcp is None:
        raise ValueError("--bind needs --tcp")
    with until_stopped(), pi_device(args.source) as device:
        if storage := opened_image(args, is_durable=True):
            device.attach(storage)
        announce = announcer(args, args.source)
        if args.tcp is not None:
            serve_socket(device, args.tcp, announce, args.bind or LOOPBACK)
        elif args.stdio:
            serve_descriptor(device, sys.stdin.fileno())
        else:
            with open_port(args.port, args.baud) as port:
                announce(args.port)
                serve_descriptor(device, port.fileno())
                raise OSError(f"{args.port} has gone")
    return 0
