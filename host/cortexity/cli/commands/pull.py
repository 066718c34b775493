import dataclasses
import json
import time
from argparse import ArgumentParser, Namespace

from cortexity.base._lengths import on_the_clock
from cortexity.base._printable import printable
from cortexity.base._telling import Meter, taking_over
from cortexity.cli._options import add_baud, add_json, add_output
from cortexity.cli._shared import tell
from cortexity.cli.commands import Topic
from cortexity.rig._pull import PulledFile, pull

TOPIC = Topic.STREAMS
DOES = "fetch an armed device's log as a recording"
EXAMPLE = "ble: -o night.cxr"

_LOG_EVERY_S = 5.0


class _Progress(Meter):
    """A pull over a radio takes long, so even a pipe gets a line now and then."""

    _logged_at = 0.0

    def show(self, share: float, place: str = "") -> None:
        super().show(share, place)
        waited_s = time.monotonic() - self._began
        if not self.is_seen and waited_s - self._logged_at >= _LOG_EVERY_S:
            self._logged_at = waited_s
            tell(self.words(share, place))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help="where the signal comes from; a device, its card, or an image of that",
    )
    add_output(parser, "F.cxr", "streams that were armed earlier go to F-1.cxr and so on")
    add_baud(parser)
    add_json(parser)


def _words(file: PulledFile) -> str:
    start = f"{file.start.astimezone():%Y-%m-%d %H:%M:%S %Z}" if file.start else "an unknown time"
    length = on_the_clock(round(file.duration_s))
    return f"{file.path}: {length} from {start}; power cuts and restarts: {file.resets}"


def run(args: Namespace) -> int:
    if args.output is None:
        raise ValueError("say where the recording goes, as in -o night.cxr")
    with taking_over(_Progress()):
        pulled = pull(args.source, args.output, overwrite=args.overwrite, baud=args.baud)
    for notice in pulled.notices:
        tell(notice)
    if args.json:
        fields = dataclasses.asdict(pulled)
        for file in fields["files"]:
            file |= {
                "path": str(file["path"]),
                "start": file["start"] and file["start"].isoformat(),
            }
        print(json.dumps({"ok": True, **fields}))
    else:
        print(*(printable(_words(file)) for file in pulled.files), sep="\n")
    return 0
