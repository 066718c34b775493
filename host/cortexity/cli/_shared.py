"""What all commands share."""

import dataclasses
import sys
from argparse import Namespace
from typing import Any

from cortexity.live._words import printable


def tell(message: str) -> None:
    print(printable(f"cortexity: {message}"), file=sys.stderr, flush=True)


def given_for(kind: type, args: Namespace) -> dict[str, Any]:
    """The arguments that were given and are named as fields of a dataclass."""
    values = {field.name: getattr(args, field.name, None) for field in dataclasses.fields(kind)}
    return {name: value for name, value in values.items() if value is not None}
