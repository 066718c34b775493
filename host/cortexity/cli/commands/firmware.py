import json
import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.cli._measure_options import add_measures
from cortexity.cli._options import add_baud, add_json, add_overwrite, keep_spelling
from cortexity.cli._shared import given_for
from cortexity.cli._store_options import add_store
from cortexity.cli._stream_options import add_adc_signal
from cortexity.cli.commands import Topic
from cortexity.firmware._arduino import build_library
from cortexity.firmware._boards import boards
from cortexity.firmware._build import TARGETS, Build
from cortexity.firmware._flash import build_firmware, flash
from cortexity.firmware._micropython import COMPILERS
from cortexity.native._adc import CHIPS, INTERNAL, Adc

TOPIC = Topic.BOARDS
DOES = "list the boards, or build or flash one's firmware"
EXAMPLE = "flash pico"


def _add_firmware(parser: ArgumentParser, targets: list[str]) -> None:
    add = parser.add_argument
    add(
        "target",
        choices=targets,
        metavar="BOARD",
        help="which board it is for; firmware list names them",
    )
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="where to write the result; default: build/BOARD",
    )
    add_json(parser)
    group = parser.add_argument_group("memory")
    add_measures(group, "the rest are left out of the firmware")
    add = group.add_argument
    most = add(
        "--max-channels",
        dest="channels",
        type=int,
        metavar="N",
        help="the most channels that a stream can have",
    )
    keep_spelling(group, "--channels", most)
    longest = add(
        "--max-window",
        dest="window",
        type=int,
        metavar="SAMPLES",
        help="the longest window that fits with that many channels; default: 2000",
    )
    keep_spelling(group, "--window", longest)
    add("--backlog", type=int, metavar="BYTES", help="room for sent frames, to send them again")
    group = parser.add_argument_group("the board")
    add_baud(group, default=None)
    add = group.add_argument
    add(
        "--crystal-mhz",
        type=int,
        metavar="MHZ",
        help="the frequency of an STM32's crystal; without one, rates are only within 1 %%",
    )
    add("--arch", choices=COMPILERS, help="the processor, for the target micropython")
    add(
        "--open-radio",
        action="store_true",
        default=None,
        help="serve Bluetooth to anyone in range, with no pairing or encryption",
    )
    add_store(parser, "WHERE", "sd on bare metal, or a folder in MicroPython", "for a folder")
    group = parser.add_argument_group("the ADC")
    add = group.add_argument
    add("--adc", dest="chip", choices=(*CHIPS, INTERNAL), help="which chip it is; default: ads1299")
    add("--inputs", type=int, metavar="N", help="how many are wired; default: 1, or an ADS1299's 8")
    add(
        "--gain",
        type=int,
        help="how much the signal is amplified; default: 24 in an ADS1299, 2000 before another ADC",
    )
    add("--reference-mv", type=int, metavar="MV", help="the front end's supply; default: 3300")
    add(
        "--lead-off-na",
        type=int,
        metavar="NA",
        help="the current that finds loose leads, in nA: 0, 6 or 24; default: 6",
    )
    add_adc_signal(group)
    add(
        "--differential",
        action="store_true",
        default=None,
        help="measure pairs of electrodes, not a shared reference",
    )
    add(
        "--srb2",
        action="store_true",
        default=None,
        help="the reference is on SRB2 and the electrodes on the negative inputs, as on a Cyton",
    )
    add(
        "--fixed-bias",
        action="store_true",
        default=None,
        help="hold the bias electrode at half the supply, and do not drive it against the hum",
    )


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    example = "example: cortexity firmware"
    listing = actions.add_parser(
        "list", help="show each board, its pins and how far it is tested", epilog=f"{example} list"
    )
    add_json(listing)
    build = actions.add_parser("build", help="make the files", epilog=f"{example} build nrf51")
    _add_firmware(build, [*TARGETS, "arduino"])
    flash = actions.add_parser(
        "flash", help="build, and put the files on a board", epilog=f"{example} {EXAMPLE}"
    )
    _add_firmware(flash, list(TARGETS))
    flash.add_argument("--port", help="the serial port to use; for a debug probe, its ID")
    add_overwrite(flash, "the board's own main.py")


def _list(as_json: bool) -> None:
    if as_json:
        print(json.dumps({"ok": True, "boards": boards()}))
        return
    print("None of these has run on a physical board.")
    for name, board in boards().items():
        print(f"\n{name}: {board['title']} ({board['runtime']})")
        # With no break between a signal and its pin.
        pins = ", ".join(f"{s} {pin}".replace(" ", "\0") for s, pin in board["pins"].items())
        for title, text in (("tested", board["tested"]), ("pins", pins), ("note", board["note"])):
            lines = textwrap.wrap(
                text, 80, initial_indent=f"  {title:8}", subsequent_indent=" " * 10
            )
            for line in lines:
                print(line.replace("\0", " "))


def run(args: Namespace) -> int:
    if args.action == "list":
        _list(args.json)
        return 0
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
