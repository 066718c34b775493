"""The commands that look at files and at the machine."""

import json
from argparse import Namespace

from cortexity.cli._shared import tell
from cortexity.recordings import _export
from cortexity.rig._doctor import examine
from cortexity.views._words import printable


def export(args: Namespace) -> int:
    notices = _export.export(args.recording, args.output, overwrite=args.overwrite)
    for notice in notices:
        tell(notice)
    if args.json:
        print(json.dumps({"ok": True, "file": args.output, "notices": notices}))
    return 0


def doctor(args: Namespace) -> int:
    findings = []
    for finding in examine(args.ports):
        findings.append(finding)
        if not args.json:
            print(printable(f"{finding.level:8}{finding.subject}: {finding.text}"), flush=True)
    ok = all(finding.level != "problem" for finding in findings)
    if args.json:
        print(json.dumps({"ok": ok, "findings": [finding._asdict() for finding in findings]}))
    return 0 if ok else 1
