"""The proof of a recording, with the error of every window kept."""

import math
import os
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cortexity.base._events import Window
from cortexity.files._read import replay
from cortexity.measures._descriptor import Expected
from cortexity.proof._follow import Follower, Report
from cortexity.reference._arguments import Floats


class ProofErrors(NamedTuple):
    """Absolute errors by measure: `exact` on the device's integers, and `chain` against float64.

    `times` are the windows' middles, in seconds. An error is NaN where there is no value.
    """

    report: Report
    times: Floats
    exact: dict[str, Floats]
    chain: dict[str, Floats]


def prove(
    path: str | os.PathLike[str], advance: Callable[[int], None] = lambda samples: None
) -> ProofErrors:
    if (feed := replay(Path(path))) is None:
        raise ValueError(f"{path} is no .cxr; `cortexity monitor FILE --record F.cxr` makes one")
    stream, times = feed.stream, array("d")
    exact, chain = ({name: array("d") for name in ("lz", "higuchi")} for _ in range(2))

    def keep(window: Window, expected: dict[str, Expected]) -> None:
        times.append((window.index - stream._description.index + window.length / 2) / stream.rate)
        for name in exact:
            found, wanted = (
                window.values.get(name, math.nan),
                expected.get(name, Expected(math.nan)),
            )
            exact[name].append(abs(found - wanted.value))
            chain[name].append(abs(found - wanted.unrounded))

    follower = Follower(feed, keep)
    for _ in follower:
        advance(feed.health.samples)
    return ProofErrors(
        follower.report(must_prove=False), np.array(times), _known(exact), _known(chain)
    )


def _known(errors: dict[str, "array[float]"]) -> dict[str, Floats]:
    return {name: np.array(own) for name, own in errors.items() if np.isfinite(own).any()}
