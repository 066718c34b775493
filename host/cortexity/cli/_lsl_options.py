"""--lsl, for the commands that follow a stream in real time."""

from argparse import ArgumentParser, Namespace

from cortexity.live._lsl import DEFAULT_NAME, check_outlet


def add_lsl(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("Lab Streaming Layer (LSL)").add_argument
    add("--lsl", action="store_true", help="publish samples, measures and markers on LSL")
    add("--lsl-name", metavar="NAME", help=f"publish under this name; default: {DEFAULT_NAME}")


def lsl_name(args: Namespace) -> str | None:
    """None if nothing is to be published. Refuses at once what cannot be."""
    name: str | None = getattr(args, "lsl_name", None)
    if name is None and getattr(args, "lsl", False):
        name = DEFAULT_NAME
    if name is not None:
        check_outlet(name)
    return name
