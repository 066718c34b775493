import dataclasses
import json
from argparse import ArgumentParser, Namespace

from cortexity._extras import require
from cortexity.cli._options import add_signal
from cortexity.cli._shared import tell
from cortexity.firmware._build import BARE_METAL
from cortexity.link._settings import DEFAULT_PRESET, PRESETS, preset

DOES = "measure what the kernels and the firmware cost"
EXAMPLE = "--target nrf51 --input night.edf"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--target", choices=BARE_METAL, help="count this firmware's instructions in an emulator")
    add("--input", metavar="FILE", help="the signal to measure; default: the synthetic EEG")
    add_signal(parser)
    add("--duration", type=float, metavar="S", help="use so many seconds of the signal")
    add("--preset", choices=PRESETS, default=DEFAULT_PRESET, help="default: %(default)s")


def run(args: Namespace) -> int:
    if args.target is None:
        raise ValueError(f"--target is needed; choose {' or '.join(BARE_METAL)}")
    require("unicorn")
    from cortexity.bench._target import target_cost
    from cortexity.bench._text import target_lines

    cost = target_cost(
        args.target,
        args.input,
        preset(args.preset),
        rate=args.rate,
        channels=args.channels,
        duration=args.duration,
    )
    for message in cost.notices + cost.failures:
        tell(message)
    print(json.dumps(dataclasses.asdict(cost)) if args.json else "\n".join(target_lines(cost)))
    return 0 if cost.ok else 1
