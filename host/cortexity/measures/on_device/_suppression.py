import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import compress, product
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
from cortexity.native import ffi, lib
from cortexity.reference._arguments import Floats, check_positive
from cortexity.reference._resample import Integers
from cortexity.reference._suppression import (
    LIMIT,
    THRESHOLD_UV,
    Suppression,
    run_lengths,
    whole_numbers,
)

_MOST_STEPS = 2**16 - 1
_WITH_LULLS = b"\x01"


class _Kernel(Suppression):
    """The same by the device's own code, which is faster, where that can take the window."""

    def measure(self, window: Integers, clipped: bool) -> float:
        if len(window) > lib.CX_MAX_SAMPLES or 2 * self.shortest > lib.CX_MAX_RATE_HZ:
            return super().measure(window, clipped)
        work, x = ffi.new("cx_suppressor *"), ffi.from_buffer("int16_t[]", window.astype(np.int16))
        memory = ffi.new("cx_suppression_memory *", [self.may_be_blanked, self.among_bursts])
        quiet = ffi.new("cx_quiet *", [self.limit, self.shortest, self.block])
        points = ffi.new("cx_point[]", lib.cx_tone_points(2 * self.shortest))
        lib.cx_suppressor_begin(work, memory, x, len(window), quiet, clipped, points)
        while not lib.cx_suppressor_step(work):
            pass
        self.may_be_blanked, self.among_bursts = memory.may_be_blanked, memory.among_bursts
        return work.ratio / Q16 if work.status == lib.CX_OK else math.nan


def suppression_of(*, rate: float, threshold: float = THRESHOLD_UV) -> Feed:
    check_positive("threshold", threshold)
    follower = _Kernel(LIMIT, *run_lengths(rate))

    def feed(windows: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        ratios = np.full(len(windows), math.nan)
        for i, window in enumerate(windows):
            if flags[i] & int(NO_SIGNAL):
                follower.skip()
            else:
                ratios[i] = follower.measure(whole_numbers(window, threshold), bool(clipped[i]))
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
    """After a missed window it follows every memory that the device may have, until one is left."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        fields = setup.fields
        limits = fields["quiet"][setup.number], fields["shortest"], fields["quiet_block"]
        self._fresh = partial(Suppression, *limits, bool(setup.block))
        self._memories = {(False, False)}

    def expect(self, seen: Seen) -> dict[str, Expected]:
        memories = self._memories if seen.follows else set(product((False, True), repeat=2))
        followers = [self._fresh(*memory) for memory in sorted(memories)]
        ratios = [follower.measure(seen.samples, seen.clipped) for follower in followers]
        reported = seen.reported.get("suppression", math.nan)
        fits = np.isclose(ratios, reported, rtol=0, atol=1 / Q16, equal_nan=True)
        possible = list(compress(followers, fits)) or followers
        self._memories = {(each.may_be_blanked, each.among_bursts) for each in possible}
        if math.isnan(ratio := ratios[fits.argmax()]):
            seen.flags |= Flag.UNDEFINED
        return {"suppression": Expected(ratio, 1 / Q16)}

    def skip(self, seen: Seen) -> None:
        self._memories = {(True, False)}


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
    undefined="hum or beats may be hiding it, or a second is too still to be EEG",
    remembers=True,
    only_eeg=True,
    rank=4,
    settings={"threshold": "suppression_uv"},
    check=check,
    fields=_fields,
    pack=lambda request, channels: _WITH_LULLS,
    without_block="counts only plain quiet runs as suppression, which drift and noise can hide",
)
