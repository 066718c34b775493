"""The commands that look at files, devices and the machine."""

import json
import math
from argparse import Namespace

from cortexity._sources import connect
from cortexity.cli._shared import tell
from cortexity.link._calibration import save
from cortexity.link._settings import preset
from cortexity.recordings import _export
from cortexity.rig import _calibrate
from cortexity.rig._doctor import examine
from cortexity.views import _words as words


def export(args: Namespace) -> int:
    notices = _export.export(args.recording, args.output, overwrite=args.overwrite)
    for notice in notices:
        tell(notice)
    if args.json:
        print(json.dumps({"ok": True, "file": args.output, "notices": notices}))
    return 0


def calibrate(args: Namespace) -> int:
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


def doctor(args: Namespace) -> int:
    findings = []
    for finding in examine(args.ports):
        findings.append(finding)
        if not args.json:
            print(
                words.printable(f"{finding.level:8}{finding.subject}: {finding.text}"), flush=True
            )
    ok = all(finding.level != "problem" for finding in findings)
    if args.json:
        print(json.dumps({"ok": ok, "findings": [finding._asdict() for finding in findings]}))
    return 0 if ok else 1
