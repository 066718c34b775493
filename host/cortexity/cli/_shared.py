"""What all commands share."""

import dataclasses
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from cortexity.base._printable import printable


def tell(message: str) -> None:
    print(printable(f"cortexity: {message}"), file=sys.stderr, flush=True)


def given(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of these arguments that the user gave."""
    values = {name: getattr(args, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def given_for(kind: type, args: Namespace) -> dict[str, Any]:
    """The arguments that were given and are named as fields of a dataclass."""
    return given(args, (field.name for field in dataclasses.fields(kind)))
