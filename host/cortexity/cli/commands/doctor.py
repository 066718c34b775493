import dataclasses
import json
from argparse import ArgumentParser, Namespace

from cortexity.cli._options import add_baud, add_channels, add_json
from cortexity.cli.commands import Topic
from cortexity.live import _words as words
from cortexity.rig._doctor import examine
from cortexity.rig._first_light import first_light
from cortexity.sources._connect import connect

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
    group = parser.add_argument_group("a newly wired board")
    group.add_argument(
        "--first-light",
        action="store_true",
        help="check its ADC step by step, and name the wires to look at; takes about 10 s",
    )
    add_channels(group)
    add_baud(group)


def _first_light(args: Namespace) -> int:
    if len(args.ports) != 1:
        raise ValueError(
            "--first-light takes one board: name its port, or a source such as pi:pieeg"
        )
    with connect(args.ports[0], baud=args.baud) as device:
        report = first_light(device, channels=args.channels)
    if args.json:
        steps = [{"ok": step.ok} | dataclasses.asdict(step) for step in report.steps]
        print(json.dumps({"ok": report.ok, "steps": steps} | report.facts))
    else:
        for step in report.steps:
            print(words.printable(f"{'ok' if step.ok else 'problem':8}{step.name}: {step.found}"))
            for part in filter(None, step.check.split("; ")):
                print(f"{'':8}check {part}")
    return 0 if report.ok else 1


def run(args: Namespace) -> int:
    if args.first_light:
        return _first_light(args)
    if args.channels is not None:
        raise ValueError("--channels is only for --first-light")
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
