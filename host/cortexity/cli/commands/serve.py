import argparse
import sys
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_json
from cortexity.cli._serving import announcer, until_stopped
from cortexity.link._serve import LOOPBACK, serve_descriptor, serve_socket
from cortexity.link._transport import DEFAULT_BAUD, open_port
from cortexity.pi._serve import pi_device

DOES = "serve a Raspberry Pi's ADC"
EXAMPLE = "pi:pieeg --port /dev/ttyGS0"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="pi:ads1299, pi:pieeg and so on")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--port", metavar="PATH", help="serve on this serial port")
    add("--tcp", type=int, metavar="PORT", help="serve on this TCP port; 0 picks one")
    add("--stdio", action="store_true", help=argparse.SUPPRESS)
    add = parser.add_argument
    add("--bind", metavar="ADDRESS", help="listen beyond loopback, with no password or encryption")
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    add_json(parser)


def run(args: Namespace) -> int:
    if args.bind is not None and args.tcp is None:
        raise ValueError("--bind needs --tcp")
    with until_stopped(), pi_device(args.source) as device:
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
