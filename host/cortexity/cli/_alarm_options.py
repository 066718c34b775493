"""--on-alarm, for the commands that follow a stream in real time."""

from argparse import ArgumentParser, ArgumentTypeError

from cortexity.live._alarm_command import program


def command(text: str) -> list[str]:
    try:
        return program(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def add_on_alarm(parser: ArgumentParser) -> None:
    parser.add_argument_group("alarms").add_argument(
        "--on-alarm",
        type=command,
        metavar="COMMAND",
        help="run this program at each alarm, with the alarm as JSON on its input; that is, at a "
        "seizure (with --detect), a rule, a loose lead, a lost signal or a failed proof",
    )
