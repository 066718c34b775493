import copy
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, step_of
from cortexity.base._events import NO_SIGNAL, Flag
from cortexity.measures._descriptor import (
    Q16,
    Expected,
    Feed,
    Measure,
    Request,
    Seen,
    Setup,
    Twin,
    Value,
)
from cortexity.native import lib
from cortexity.reference._arguments import Floats, check_positive
from cortexity.reference._suppression import THRESHOLD_UV, Suppression, run_lengths

_MOST_STEPS = 2**16 - 1


def suppression_of(*, rate: float, threshold: float = THRESHOLD_UV) -> Feed:
    check_positive("threshold", threshold)
    follower = Suppression(threshold, *run_lengths(rate))

    def feed(windows: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        ratios = np.full(len(windows), math.nan)
        for i, window in enumerate(windows):
            if flags[i] & int(NO_SIGNAL):
                follower.skip()
            else:
                ratios[i] = follower.measure(window, bool(clipped[i]))
        return ratios

    return feed


def check(request: Request) -> Iterator[str]:
    if not request.highpass:
        yield "suppression is measured about 0, so it needs a high-pass"
    if not request.all_microvolts and request.options["threshold"] == THRESHOLD_UV:
        yield (
            "the signal's unit is unknown, and suppression takes it for µV; if it is not, give "
            "the threshold of 5 µV in that unit"
        )


def _fields(request: Request, channels: Sequence[Channel]) -> dict[str, Any]:
    threshold, steps = request.options["threshold"], map(step_of, channels)
    shortest, block = run_lengths(request.rate)
    quiet = tuple(round(min(threshold / step, _MOST_STEPS)) if step else 0 for step in steps)
    return {"shortest": shortest, "quiet_block": block, "quiet": quiet}


class _Twin(Twin):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        fields = setup.fields
        limit = fields["quiet"][setup.number]
        self._follower = Suppression(limit, fields["shortest"], fields["quiet_block"])

    def expect(self, seen: Seen) -> dict[str, Expected]:
        samples, follower = seen.samples.astype(np.float64), self._follower
        if not seen.follows:  # the floor depends on the window before, so either will do
            follower.may_be_blanked = False
            trusting = copy.copy(follower).measure(samples, seen.clipped)
            reported = seen.reported.get("suppression", math.nan)
            follower.may_be_blanked = not abs(trusting - reported) <= 1 / Q16
        ratio = follower.measure(samples, seen.clipped)
        if math.isnan(ratio):
            seen.flags |= Flag.UNDEFINED
        return {"suppression": Expected(ratio, 1 / Q16)}

    def skip(self, seen: Seen) -> None:
        self._follower.skip()


MEASURE = Measure(
    name="suppression",
    values=[
        Value(
            "suppression",
            lib.CX_MEASURE_SUPPRESSION,
            "Suppression ratio",
            "Suppression",
            limits=(0.0, 1.0),
        )
    ],
    twin=_Twin,
    function=suppression_of,
    undefined="a second is too still to be EEG: blanking, or a loose lead",
    remembers=True,
    only_eeg=True,
    rank=4,
    settings={"threshold": "suppression_uv"},
    check=check,
    fields=_fields,
)
