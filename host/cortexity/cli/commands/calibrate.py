import json
import math
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import SOURCE, add_json, channels
from cortexity.cli._shared import tell
from cortexity.link._calibration import save
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.live import _words as words
from cortexity.rig import _calibrate
from cortexity.settings._settings import DEFAULT_PRESET, PRESETS, preset
from cortexity.sources._connect import connect

DOES = "measure and save a device's errors"
EXAMPLE = "pi:ads1299"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=SOURCE)
    add("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    add("--preset", choices=PRESETS, default=DEFAULT_PRESET, help="default: %(default)s")
    add("--channels", type=channels, help="a count or a list")
    add("--duration", type=float, default=60.0, metavar="S", help="on the inputs; default: 60")
    add("--series-kohm", type=float, default=0.0, metavar="K", help="each lead's own resistor")
    add = parser.add_argument_group("what is on the inputs").add_argument
    add("--shorted", action="store_true", help="they are shorted")
    add("--sine-uv", type=float, metavar="PEAK", help="a sine of 1 to 30 Hz with this peak")
    add("--baseline", action="store_true", help="a subject, whose baseline is wanted")
    add_json(parser)


def run(args: Namespace) -> int:
    with connect(args.source, baud=args.baud, speed=math.inf) as device:
        tell(
            f"calibrating {device.identity.name}; this takes {args.duration:g} s and a little more"
        )
        found = _calibrate.calibrate(
            device,
            preset(args.preset),
            channels=args.channels,
            duration=args.duration,
            shorted=args.shorted,
            sine_uv=args.sine_uv,
            baseline=args.baseline,
            series_kohm=args.series_kohm,
        )
    print(
        json.dumps({"ok": found.ok} | found._fields())
        if args.json
        else "\n".join(words.calibration(found))
    )
    path = save(found)
    tell(f"saved as {path}" if path else "not saved, since this device has no serial number")
    return 0 if found.ok else 1
