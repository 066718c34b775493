import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._options import add_json
from cortexity.cli._shared import given_for
from cortexity.firmware._arduino import build_library
from cortexity.firmware._build import TARGETS, Build
from cortexity.firmware._flash import build_firmware, flash
from cortexity.firmware._micropython import COMPILERS
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.native import SIGNALS
from cortexity.native._adc import CHIPS, INTERNAL, Adc

DOES = "build or flash a board's firmware"
EXAMPLE = "flash pico"


def _add_firmware(parser: ArgumentParser, targets: list[str]) -> None:
    add = parser.add_argument
    add("target", choices=targets)
    add("-o", "--output", type=Path, metavar="FOLDER", help="default: build/TARGET")
    add("--channels", type=int, metavar="N", help="the most that a stream can have")
    add("--window", type=int, metavar="N", help="samples of memory a channel; default: 2000")
    add("--baud", type=int, help=f"of a bare-metal UART; default: {DEFAULT_BAUD}")
    add("--backlog", type=int, metavar="BYTES", help="of sent frames, kept to be sent again")
    add("--crystal-mhz", type=int, metavar="MHZ", help="of an STM32; without it, rates are ±1 %%")
    add("--arch", choices=COMPILERS, help="the processor, for the target micropython")
    add_json(parser)
    add = parser.add_argument_group("the ADC").add_argument
    add("--adc", dest="chip", choices=(*CHIPS, INTERNAL), help="default: ads1299")
    add("--inputs", type=int, metavar="N", help="default: 8 for an ADS1299, else 1")
    add("--gain", type=int, help="of the ADS1299 (24), or of the front end before another (2000)")
    add("--reference-mv", type=int, metavar="MV", help="the front end's supply; default: 3300")
    add("--lead-off-na", type=int, metavar="NA", help="0, 6 (the default) or 24")
    add("--signal", choices=SIGNALS, help="what the ADS1299 measures; default: electrodes")
    add(
        "--differential",
        action="store_true",
        default=None,
        help="pairs of electrodes, not a shared reference",
    )


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    example = "example: cortexity firmware"
    build = actions.add_parser("build", help="make the files", epilog=f"{example} build nrf51")
    _add_firmware(build, [*TARGETS, "arduino"])
    flash = actions.add_parser(
        "flash", help="build, and put the files on a board", epilog=f"{example} {EXAMPLE}"
    )
    _add_firmware(flash, list(TARGETS))
    flash.add_argument("--port", help="the probe's ID, or MicroPython's serial port")
    flash.add_argument("--overwrite", action="store_true", help="replace the board's own main.py")


def run(args: Namespace) -> int:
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
