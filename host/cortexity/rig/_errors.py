"""The proof of a recording, with the error of every window kept."""

import math
import os
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.link._events import Flag, Window
from cortexity.link._stream import Health, Stream
from cortexity.recordings._read import replay
from cortexity.reference._arguments import Floats
from cortexity.rig._follow import Follower, Report
from cortexity.rig._proof import Values, Verifier


class ProofErrors(NamedTuple):
    """Absolute errors by measure: `exact` on the device's integers, and `chain` against float64.

    `times` are the middles of the windows in `exact`, in seconds.
    """

    report: Report
    times: Floats
    exact: dict[str, Floats]
    chain: dict[str, Floats]


class _Keeping(Verifier):
    def __init__(self, stream: Stream, health: Health) -> None:
        super().__init__(stream, None, health)
        self.times = array("d")
        self.errors = {name: array("d") for name in self.proof.chain_errors}
        self._expected: dict[str, float] = {}

    def _expect(
        self, flags: Flag, filtered: NDArray[np.int64], unrounded: Floats
    ) -> tuple[Flag, Values, Values]:
        flags, self._expected, exact = super()._expect(flags, filtered, unrounded)
        return flags, self._expected, exact

    def _note_chain_errors(self, window: Window, exact: Values) -> None:
        super()._note_chain_errors(window, exact)
        stream = self._stream
        self.times.append(
            (window.index - stream._description.index + stream.window / 2) / stream.rate
        )
        for name, errors in self.errors.items():
            errors.append(
                abs(window.values.get(name, math.nan) - self._expected.get(name, math.nan))
            )


def prove(
    path: str | os.PathLike[str], advance: Callable[[int], None] = lambda samples: None
) -> ProofErrors:
    if (feed := replay(Path(path))) is None:
        raise ValueError(f"{path} is no .cxr; `cortexity monitor FILE --record F.cxr` makes one")
    follower, verifier = Follower(feed), _Keeping(feed.stream, feed.health)
    follower._verifier, follower.proof = verifier, verifier.proof
    for _ in follower:
        advance(feed.health.samples)
    return ProofErrors(
        follower.report(must_prove=False),
        np.array(verifier.times),
        {n: np.array(e) for n, e in verifier.errors.items() if np.isfinite(e).any()},
        {n: np.array(e, np.float64) for n, e in verifier.proof.chain_errors.items() if e},
    )
