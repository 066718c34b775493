"""What passes between the server and whatever a page shows."""

import base64
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]


class Routes(NamedTuple):
    """By path. One that reads is given the query, and one that changes something the body.

    A ValueError or an OSError from either is shown on the page.
    """

    reading: Mapping[str, Callable[[Mapping[str, str]], Json]]
    changing: Mapping[str, Callable[[str], Json]]


class Served(Protocol):
    routes: Routes


def packed(values: NDArray[np.floating]) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()
