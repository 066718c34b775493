import math
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel, eeg_among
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
from cortexity.measures._features import Terms, check_rate, detector_grid, features_of
from cortexity.measures._seizure_model import SeizureModel, alarm_limits
from cortexity.native import lib
from cortexity.reference._arguments import Floats
from cortexity.reference._features import FEATURES, features
from cortexity.reference._seizure_model import TERMS, Past, scores
from cortexity.reference._seizures import Limits

NAME = "seizure_score"
DISTRUSTED = NO_SIGNAL | Flag.SETTLING | Flag.CLIPPED
_ALARM = struct.Struct("<2HB")
_MODEL = struct.Struct(f"<{len(TERMS) + 1}h")
_SAVED = struct.Struct(f"<{len(FEATURES)}i{len(TERMS)}hH")


def score_of(*, rate: float, model: str | None = None) -> Feed:
    fitted, past = SeizureModel.load(model), Terms()

    def feed(windows: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        trusted = (flags & int(DISTRUSTED) == 0) & ~clipped
        terms, scored = past.follow(features_of(windows, rate), trusted)
        return np.where(scored, scores(terms, fitted.weights, fitted.bias) / Q16, math.nan)

    return feed


def _check(request: Request) -> Iterator[str]:
    check_rate(request.rate, "the learned detector")
    if (request.window, request.hop) != detector_grid(request.rate):
        raise ValueError("the learned detector takes windows of 2 s every second, and no others")
    yield from ()


def _pack(request: Request, channels: Sequence[Channel]) -> bytes:
    model = SeizureModel.load(request.options["model"])
    limits = alarm_limits(max(eeg_among(channels), 1))
    alarm = _ALARM.pack(limits.strong_for, limits.refractory, limits.quorum)
    return alarm + _MODEL.pack(*model.weights, model.bias)


def limits_in(block: bytes) -> Limits:
    lasting, refractory, quorum = _ALARM.unpack_from(block)
    return Limits(0, 0, 0, 0, lasting, lasting, refractory, quorum)


class _Twin(Twin):
    """A baseline never forgets exactly, so after a missed window it waits for the device's."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        *self._weights, self._bias = _MODEL.unpack_from(setup.block, _ALARM.size)
        self._past: Past | None = Past()

    def expect(self, seen: Seen) -> dict[str, Expected]:
        if seen.clipped or seen.flags & DISTRUSTED:
            self.skip(seen)
            return {}
        if self._past is None or not seen.follows:
            self._past = None
            return {NAME: Expected(seen.reported.get(NAME, math.nan), loose=True)}
        if not self._past.add(features(seen.samples, self.setup.rate)):
            return {}
        return {NAME: Expected(int(scores(self._past.terms, self._weights, self._bias)) / Q16)}

    def skip(self, seen: Seen) -> None:
        if self._past and seen.follows:
            self._past.distrust()
        else:
            self._past = None

    @property
    def is_lost(self) -> bool:
        return self._past is None

    def resume(self, saved: bytes) -> bool:
        if len(saved) != _SAVED.size:
            return False
        *numbers, seen = _SAVED.unpack(saved)
        self._past = Past(numbers[: len(FEATURES)], numbers[len(FEATURES) :], seen)
        return True


MEASURE = Measure(
    name=NAME,
    values=[Value(NAME, lib.CX_MEASURE_SEIZURE_SCORE, "Seizure score", decimals=1)],
    twin=_Twin,
    function=score_of,
    undefined="the first 30 s, which it learns from; or the signal clipped, stalled or was square",
    remembers=True,
    only_eeg=True,
    check=_check,
    grid=lambda request: detector_grid(request.rate),
    pack=_pack,
)
