import dataclasses
import json
from argparse import ArgumentParser, Namespace

from cortexity.base._printable import printable
from cortexity.cli._options import add_baud, add_duration
from cortexity.cli._shared import tell
from cortexity.cli._stream_options import add_settings, add_source
from cortexity.cli._streams import job_for
from cortexity.cli.commands import Topic
from cortexity.link._log import LogState
from cortexity.rig._arm import arm, disarm, log_state
from cortexity.rig._job import adc_settings
from cortexity.sources._connect import connect

TOPIC = Topic.STREAMS
DOES = "make a device run and log a stream by itself, from each power-on"
EXAMPLE = "ble: --channels 4 --measures lz,depth"


def add_arguments(parser: ArgumentParser) -> None:
    add_source(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--off", action="store_true", help="end the armed stream; its log stays")
    add("--status", action="store_true", help="only say whether it is armed, and how full it is")
    add = parser.add_argument
    add(
        "--wrap",
        action="store_true",
        help="overwrite the oldest of the log once the storage is full; default: stop the log",
    )
    add("--erase", action="store_true", help="give up the log that the device has")
    add_duration(parser, "from each power-on")
    add_settings(parser)
    add_baud(parser.add_argument_group("the device and its link"))


def _words(name: str, state: LogState) -> str:
    size = f"Its log holds {state.bytes_used / 1e6:.1f} of {state.bytes_in_all / 1e6:.1f} MB"
    if not state.armed:
        return f"{name} is not armed. {size}."
    return f"{name} is armed. {size}, and {'wraps' if state.wraps else 'stops'} when that is full."


def run(args: Namespace) -> int:
    job = job_for(args)
    is_plain = job.asks_nothing and not args.wrap
    if (args.off and not is_plain) or (args.status and (args.erase or not is_plain)):
        raise ValueError(f"{'--off' if args.off else '--status'} takes no settings of a stream")
    with connect(job.source, baud=job.baud) as device:
        if args.status:
            state = log_state(device)
        elif args.off:
            state = disarm(device, erase=args.erase)
        else:
            state = arm(
                device,
                adc_settings(job, device),
                channels=job.channels,
                duration=job.duration,
                wrap=args.wrap,
                erase=args.erase,
            )
    for notice in state.notices:
        tell(notice)
    if args.json:
        print(json.dumps({"ok": True, **dataclasses.asdict(state)}))
    else:
        print(printable(_words(device.identity.name, state)))
    return 0
