import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel
from cortexity.base._events import Flag
from cortexity.measures._depth_model import DepthModel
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
from cortexity.measures._entropy import permutation_entropy
from cortexity.measures._higuchi import higuchi
from cortexity.measures._lempel_ziv import lempel_ziv
from cortexity.measures.on_device import _suppression
from cortexity.native import lib
from cortexity.reference import _depth
from cortexity.reference._arguments import Floats
from cortexity.reference._filters import Q30
from cortexity.reference._suppression import THRESHOLD_UV

TOLERANCE = 0.05
FAST = _depth.Kernels(permutation_entropy, lempel_ziv, higuchi)
_RANGE = 120  # of one window's index
_SHORT_WINDOW_S = 0.75 * _depth.SAMPLES / _depth.RATE_HZ


def depth_of(
    *, rate: float, hop: int, model: str | None = None, threshold: float = THRESHOLD_UV
) -> Feed:
    fitted = DepthModel.load(model)
    suppression = _suppression.suppression_of(rate=rate, threshold=threshold)
    index = _depth.Index(fitted.weights, _depth.pull_of(hop / rate, fitted.smoothing_s))

    def feed(windows: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        terms = _depth.terms_of(windows, flags == 0, rate, FAST)
        return index.follow(terms, suppression(windows, flags, clipped))

    return feed


def _check(request: Request) -> Iterator[str]:
    rate, seconds = request.rate, request.window / request.rate
    _depth.grid(request.window, rate)
    if rate != _depth.RATE_HZ:
        yield (
            f"depth resamples each window from {rate:g} Hz to {_depth.RATE_HZ} Hz, at which it "
            "was fitted"
        )
    if seconds < _SHORT_WINDOW_S:
        yield f"depth was fitted on 8 s, and reads low on windows of {seconds:.3g} s"
    if not request.notch:
        yield "mains hum raises depth, or leaves it without a value; if there is any, set the notch"
    yield from _suppression.check(request)


def _fields(request: Request, channels: Sequence[Channel]) -> dict[str, Any]:
    model = DepthModel.load(request.options["model"])
    pull = round(_depth.pull_of(request.hop / request.rate, model.smoothing_s) * Q30)
    return {"pull": max(pull, lib.CX_DEPTH_MIN_PULL), "weights": model.whole_weights}


class _Twin(Twin):
    """After windows that it has missed, the check tightens as they fade from the average."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        weights = [weight / Q16 for weight in setup.fields["weights"]]
        self._index = _depth.Index(weights, setup.fields["pull"] / Q30)
        self._tolerance = max(TOLERANCE, 2 * sum(map(abs, weights)) / Q16)
        self._doubt = 0.0  # the most weight that missed windows can have in the average

    def expect(self, seen: Seen) -> dict[str, Expected]:
        if not seen.follows:
            self._index, self._doubt = _depth.Index(self._index.weights, self._index.pull), 1.0
        trusted, ratio = np.array([not seen.flags]), seen.expected.get("suppression", math.nan)
        terms = _depth.terms_of(seen.samples[np.newaxis], trusted, self.setup.rate)
        [depth] = self._index.follow(terms, np.array([ratio])).tolist()
        if math.isnan(depth) and not seen.flags:
            seen.flags |= Flag.UNDEFINED
        self._doubt *= 1 - self._index.pull
        slack = _RANGE * self._doubt / (self._doubt + self._index.weight) if self._doubt else 0.0
        loose = slack > 1 and not math.isnan(depth)
        return {"depth": Expected(depth, self._tolerance + slack, loose=loose)}

    def skip(self, seen: Seen) -> None:
        self.expect(dataclasses.replace(seen, samples=np.zeros(self.setup.window, np.int64)))


MEASURE = Measure(
    name="depth",
    values=[
        Value(
            "depth", lib.CX_MEASURE_DEPTH, "Depth index", "Depth", limits=(0.0, 100.0), decimals=0
        )
    ],
    twin=_Twin,
    function=depth_of,
    undefined="the window is flagged, or has no suppression ratio",
    remembers=True,
    only_eeg=True,
    rank=0,
    needs=["suppression"],
    clip_tolerance=0.1,
    keeps_window=True,
    settings={"model": "depth_model", "threshold": "suppression_uv"},
    check=_check,
    fields=_fields,
)
