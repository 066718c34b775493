"""The learned seizure detector, bit for bit as on a device. docs/seizures.md explains it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.reference._features import BANDS, FEATURES, INTERFERENCE, OCTAVE, SHAPES, SQUARE_WAVE
from cortexity.reference._resample import Integers, nearest

AVERAGED = FEATURES[:-1]
TERMS = (
    *(f"{average}_{name}" for average in ("fast", "slow") for name in AVERAGED),
    "spread",
    "trouble",
)
WHOLE = 4096  # of a term
WEIGHT_STEPS = 256
LEARNING = 26  # windows

_MEMORY = 128
_OUTLIER_SLOWING = 4
_FAST, _SLOW = 4, 16
_MOST_RISE = 4 * OCTAVE
_MOST_SPREAD = 3 * OCTAVE // 2
_LEAD = OCTAVE
_STALL = 11 * OCTAVE // 2
_TO_TERM = WHOLE // OCTAVE


class Past:
    """One channel's memory."""

    def __init__(
        self, baselines: Sequence[int] = (), terms: Sequence[int] = (0,) * len(TERMS), seen: int = 0
    ) -> None:
        self._baselines = dict(zip(FEATURES, baselines, strict=False))  # in 256ths of a step
        self._terms = dict(zip(TERMS, terms, strict=True))
        self._seen = seen

    @property
    def terms(self) -> list[int]:
        return list(self._terms.values())

    def _pull(self, term: str, target: int, windows: int) -> None:
        self._terms[term] += (target - self._terms[term] + windows // 2) // windows

    def distrust(self) -> None:
        if self._seen:
            for term in TERMS[: 2 * len(AVERAGED)]:
                self._pull(term, 0, _FAST)
            self._pull("trouble", WHOLE, 2)

    def add(self, features: Sequence[int]) -> bool:
        """Tells whether the window may be scored."""
        if features[INTERFERENCE] & SQUARE_WAVE:
            self.distrust()
            return False
        now = dict(zip(FEATURES, features[:INTERFERENCE], strict=True))
        if not self._seen:
            self._baselines = {name: value << 8 for name, value in now.items()}
        rises = {
            name: min(max(value - (self._baselines[name] >> 8), -_MOST_RISE), _MOST_RISE)
            for name, value in now.items()
        }
        is_unusually_still = self._seen <= LEARNING or rises["stillest"] < -OCTAVE
        if now["line_length"] - now["stillest"] > _STALL and is_unusually_still:
            self.distrust()
            return False

        self._seen = min(self._seen + 1, _MEMORY)
        learned = self._seen > LEARNING
        is_up = self._terms["fast_line_length"] > WHOLE // 2
        outlier = learned and (is_up or rises["line_length"] < -_MOST_SPREAD)
        share = nearest(2**16, self._seen * (_OUTLIER_SLOWING if outlier else 1))
        for name, rise in rises.items():
            self._baselines[name] += rise * share >> 8

        ceiling = min(rises["sustained"], max(rises[band] for band in BANDS[:-1])) + _LEAD
        for name in AVERAGED:
            rise = rises[name] if name in SHAPES else min(rises[name], ceiling)
            self._pull(f"fast_{name}", rise * _TO_TERM, _FAST)
            self._pull(f"slow_{name}", rise * _TO_TERM, _SLOW)
        distance = 4 * _TO_TERM * min(abs(rises["line_length"]), _MOST_SPREAD)
        self._terms["spread"] += (distance - self._terms["spread"]) * share + 2**15 >> 16
        self._pull("trouble", 0, _SLOW)
        return learned


def scores(terms: NDArray[Any] | Sequence[int], weights: Sequence[int], bias: int) -> Integers:
    """In 65536ths, of TERMS along the last axis. Above 0 is a vote for a seizure."""
    products = np.asarray(terms) * np.array(weights, np.int32) >> 4
    return np.asarray(products.sum(axis=-1, dtype=np.int64) + bias * 256)
