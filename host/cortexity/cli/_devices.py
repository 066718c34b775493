"""The commands that make or serve a device."""

import contextlib
import json
import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from cortexity._sources import SIM, virtual_signal
from cortexity.cli._shared import given_for, tell
from cortexity.firmware._arduino import build_library
from cortexity.firmware._build import Build
from cortexity.firmware._flash import build_firmware, flash
from cortexity.link._serve import LOOPBACK, serve_descriptor, serve_socket, serve_terminal
from cortexity.link._transport import open_port
from cortexity.native._adc import Adc
from cortexity.pi._serve import pi_device
from cortexity.simulation._virtual import VirtualDevice


@contextlib.contextmanager
def _until_stopped() -> Iterator[None]:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        yield


def _announcer(args: Namespace, what: str, notices: Sequence[str] = ()) -> Callable[[str], None]:
    def announce(port: str) -> None:
        print(json.dumps({"port": port}) if args.json else port, flush=True)
        for notice in notices:
            tell(notice)
        tell(f"serving {what} on {port} until Ctrl-C")

    return announce


def simulate(args: Namespace) -> int:
    source = virtual_signal(args.file or SIM, args.rate, args.channels)
    device = VirtualDevice(source, 1.0 if args.speed is None else args.speed)
    announce = _announcer(args, "SYNTHETIC EEG" if source.synthetic else args.file, source.notices)
    with _until_stopped():
        if args.tcp is not None:
            serve_socket(device, args.tcp, announce)
        serve_terminal(device, announce)
    return 0


def serve(args: Namespace) -> int:
    if args.bind is not None and args.tcp is None:
        raise ValueError("--bind needs --tcp")
    with _until_stopped(), pi_device(args.source) as device:
        announce = _announcer(args, args.source)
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


def firmware(args: Namespace) -> int:
    folder = args.output or Path("build", args.target)
    if args.target == "arduino":
        if len(given_for(Build, args) | given_for(Adc, args)) > 1:
            raise ValueError("the Arduino library takes no options; a sketch sets its own")
        built = build_library(folder)
    else:
        build = Build(**given_for(Build, args), adc=Adc(**given_for(Adc, args)))
        if args.action == "flash":
            built = flash(build, folder, args.port, args.overwrite)
        else:
            built = build_firmware(build, folder)
    files = [str(file) for file in built.files]
    if args.json:
        print(json.dumps({"ok": True, "files": files, "bytes": built.sizes}))
    else:
        print(
            *files,
            ", ".join(f"{name} {size} bytes" for name, size in built.sizes.items()),
            sep="\n",
        )
    return 0
