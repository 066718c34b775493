import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_json
from cortexity.cli.commands import Topic
from cortexity.live import _words as words
from cortexity.rig._doctor import examine

TOPIC = Topic.BOARDS
DOES = "check ports, devices and tools"
EXAMPLE = "/dev/ttyAMA0"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "ports",
        nargs="*",
        metavar="PORT",
        help="the ports to try; default: every USB serial port, and ble: for Bluetooth",
    )
    add_json(parser)


def run(args: Namespace) -> int:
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
