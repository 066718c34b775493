"""The weights of the depth index, as a file that a user can refit."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cortexity.native import lib
from cortexity.reference._depth import RATE_HZ, SAMPLES, TERMS

FORMAT = "cortexity depth model"
VERSION = 1
SHIPPED = Path(__file__).with_name("depth.json")
MAX_SMOOTHING_S = 600
_MAX_BYTES = 2**20
_SHORT_WINDOW_S = 0.75 * SAMPLES / RATE_HZ


@dataclass(frozen=True)
class DepthModel:
    weights: tuple[float, ...]  # of TERMS
    smoothing_s: float  # the average's time constant

    def __post_init__(self) -> None:
        most = lib.CX_DEPTH_MAX_WEIGHT
        for term, weight in zip(TERMS, self.weights, strict=True):
            if not -most <= weight <= most:
                raise ValueError(f"the weight of {term} is {weight:g}, but must be within ±{most}")
        if not 0 < self.smoothing_s <= MAX_SMOOTHING_S:
            raise ValueError(
                f"smoothing_s is {self.smoothing_s:g}, but must be above 0 and at most "
                f"{MAX_SMOOTHING_S}"
            )

    def as_json(self) -> str:
        weights = dict(zip(TERMS, self.weights, strict=True))
        fields = {"version": VERSION, "smoothing_s": self.smoothing_s, "weights": weights}
        return json.dumps({"format": FORMAT} | fields, indent=2) + "\n"

    @classmethod
    def load(cls, path: str | os.PathLike[str] | None) -> Self:
        """None is the model that comes with the package."""
        with Path(SHIPPED if path is None else path).open("rb") as file:
            text = file.read(_MAX_BYTES)
        try:
            fields = json.loads(text)
            if fields["format"] != FORMAT:
                raise ValueError(f"its format is {fields['format']!r}")
            if fields["version"] != VERSION:
                raise ValueError(f"its version is {fields['version']!r}; this release reads 1")
            weights = tuple(float(fields["weights"][term]) for term in TERMS)
            return cls(weights, float(fields["smoothing_s"]))
        except (KeyError, OverflowError, RecursionError, TypeError, ValueError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{path} is not a depth model from fit-depth: {cause}") from error


def depth_notices(
    measures: list[str], rate: float, window: int, all_microvolts: bool, lets_mains_in: bool
) -> list[str]:
    notices = []
    if "depth" in measures and rate != RATE_HZ:
        notices.append(
            f"depth resamples each window from {rate:g} Hz to {RATE_HZ} Hz, at which it was fitted"
        )
    if "depth" in measures and window / rate < _SHORT_WINDOW_S:
        notices.append(
            f"depth was fitted on 8 s, and reads low on windows of {window / rate:.3g} s"
        )
    if "depth" in measures and lets_mains_in:
        notices.append("depth takes mains hum for waking; if there is any, set the notch")
    if {"depth", "suppression"} & set(measures) and not all_microvolts:
        notices.append(
            "the signal's unit is unknown, and suppression takes it for µV; if it is not, give "
            "the threshold of 5 µV in that unit"
        )
    return notices
