from argparse import ArgumentParser, Namespace

from cortexity.cli._completion import SHELLS, script
from cortexity.cli.commands import Topic

TOPIC = Topic.TOOLS
DOES = "print the script that completes this command in a shell"
EXAMPLE = "bash"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "shell",
        choices=SHELLS,
        help='which shell it is for; to use it: eval "$(cortexity completion bash)"',
    )


def run(args: Namespace) -> int:
    print(script(args.shell))
    return 0
