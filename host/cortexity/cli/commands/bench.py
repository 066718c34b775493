import dataclasses
import json
import shutil
from argparse import ArgumentParser, Namespace

from cortexity.base._checks import check_range
from cortexity.base._extras import require
from cortexity.cli._measure_options import add_preset
from cortexity.cli._options import add_duration, add_signal
from cortexity.cli._shared import tell
from cortexity.cli.commands import Topic
from cortexity.firmware._build import BARE_METAL
from cortexity.settings._settings import DEFAULT_PRESET, preset

TOPIC = Topic.TOOLS
DOES = "time the measures on this computer, or count what a firmware costs"
EXAMPLE = "--target nrf51 --input night.edf"

_PARTS = ("peers", "calls", "start", "commands", "files")
_ROUNDS = 7
_COMMANDS_S = 3600.0


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--input",
        nargs="+",
        metavar="FILE",
        help="measure this recording; on this computer also several, or a folder; "
        "default: synthetic EEG",
    )
    add_duration(parser, "it is taken from the start")
    add_signal(parser)
    group = parser.add_argument_group("on a firmware")
    group.add_argument(
        "--target", choices=BARE_METAL, help="count this firmware's instructions in an emulator"
    )
    add_preset(group)
    add = parser.add_argument_group("on this computer").add_argument
    add("--only", nargs="+", choices=_PARTS, help="time just these parts")
    add("--rounds", type=int, metavar="N", help=f"take the best of N rounds; default: {_ROUNDS}")
    add(
        "--beside",
        metavar="PYTHON",
        help="also time verify and detect in another installation; the path of its Python",
    )


def run(args: Namespace) -> int:
    return _on_target(args) if args.target else _on_host(args)


def _on_host(args: Namespace) -> int:
    from cortexity.bench._eeg import recorded_eeg, synthetic_eeg
    from cortexity.bench._host import host_speed
    from cortexity.bench._host_text import host_lines

    if args.preset:
        raise ValueError("--preset sets up a firmware; add --target, or leave it out")
    rounds = _ROUNDS if args.rounds is None else args.rounds
    seconds = _COMMANDS_S if args.duration is None else args.duration
    check_range("--rounds", rounds, 1, 1000)
    check_range("--duration", seconds, 20.0, 86_400.0, "s")
    if args.beside and not shutil.which(args.beside):
        raise ValueError(
            f"--beside is {args.beside}, which is no program; give the path of a Python"
        )
    if args.input:
        eeg = recorded_eeg(args.input, args.rate, args.channels, tell)
    elif args.rate is None and args.channels is None:
        tell("the signal is synthetic EEG; --input measures recordings")
        eeg = synthetic_eeg()
    else:
        raise ValueError("--rate and --channels describe recordings here; add --input")
    speed = host_speed(eeg, args.only or _PARTS, rounds, seconds, tell, args.beside)
    for failure in speed.failures:
        tell(failure)
    print(json.dumps(dataclasses.asdict(speed)) if args.json else "\n".join(host_lines(speed)))
    return 0 if speed.ok else 1


def _on_target(args: Namespace) -> int:
    if args.only or args.beside or args.rounds is not None:
        raise ValueError(
            "--only, --rounds and --beside are for timing this computer; leave out --target"
        )
    file, *more = args.input or [None]
    if more:
        raise ValueError(f"--target takes one --input, but got {1 + len(more)}")
    require("unicorn")
    from cortexity.bench._target import target_cost
    from cortexity.bench._text import target_lines

    cost = target_cost(
        args.target,
        file,
        preset(args.preset or DEFAULT_PRESET),
        rate=args.rate,
        channels=args.channels,
        duration=args.duration,
    )
    for message in cost.notices + cost.failures:
        tell(message)
    print(json.dumps(dataclasses.asdict(cost)) if args.json else "\n".join(target_lines(cost)))
    return 0 if cost.ok else 1
