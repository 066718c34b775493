import json
import math
from argparse import ArgumentParser, Namespace

from cortexity.cli._measure_options import add_preset
from cortexity.cli._options import add_baud, add_channels, add_duration, add_json
from cortexity.cli._shared import tell
from cortexity.cli._stream_options import add_source
from cortexity.cli.commands import Topic
from cortexity.link._calibration import save
from cortexity.live import _words as words
from cortexity.rig import _calibrate
from cortexity.settings._settings import DEFAULT_PRESET, preset
from cortexity.sources._connect import connect

TOPIC = Topic.BOARDS
DOES = "measure and save a device's errors"
EXAMPLE = "pi:ads1299"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_source(parser)
    add_duration(parser, "default: 60s", 60.0)
    add_channels(parser)
    add_preset(parser)
    add_baud(parser)
    add = parser.add_argument_group("what is on the inputs").add_argument
    add("--shorted", action="store_true", help="the inputs are shorted, so measure the noise")
    add(
        "--sine-uv",
        type=float,
        metavar="PEAK",
        help="a sine of 1 to 30 Hz with this peak in µV is on them, so measure the gain",
    )
    add("--baseline", action="store_true", help="a subject is on them, so measure their baseline")
    add(
        "--series-kohm",
        type=float,
        default=0.0,
        metavar="K",
        help="each lead has a resistor of so many kΩ, which is not the electrode's own",
    )
    add(
        "--input-nf",
        type=float,
        metavar="NF",
        help="each input has a capacitor of so many nF to the reference; default: the board's own",
    )
    add_json(parser)


def run(args: Namespace) -> int:
    with connect(args.source, baud=args.baud, speed=math.inf) as device:
        tell(f"calibrating {device.identity.name}; this takes up to {args.duration + 90:g} s")
        found = _calibrate.calibrate(
            device,
            preset(args.preset or DEFAULT_PRESET),
            channels=args.channels,
            duration=args.duration,
            shorted=args.shorted,
            sine_uv=args.sine_uv,
            baseline=args.baseline,
            series_kohm=args.series_kohm,
            input_nf=args.input_nf,
        )
    print(
        json.dumps({"ok": found.ok} | found._fields())
        if args.json
        else "\n".join(words.calibration(found))
    )
    path = save(found)
    tell(f"saved as {path}" if path else "not saved, since this device has no serial number")
    return 0 if found.ok else 1
