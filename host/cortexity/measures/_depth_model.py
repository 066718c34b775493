"""The weights of the depth index, as a file that a user can refit."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from cortexity.measures._model_files import FittedModel, c_header, c_list
from cortexity.native import lib
from cortexity.reference._depth import TERMS

SHIPPED = Path(__file__).with_name("depth.json")
MAX_SMOOTHING_S = 600


@dataclass(frozen=True)
class DepthModel(FittedModel):
    FORMAT = "cortexity depth model"
    COMMAND = "fit-depth"
    SHIPPED = SHIPPED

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

    def _fields(self) -> dict[str, Any]:
        weights = dict(zip(TERMS, self.weights, strict=True))
        return {"smoothing_s": self.smoothing_s, "weights": weights}

    @classmethod
    def _from_fields(cls, fields: Mapping[str, Any]) -> Self:
        weights = tuple(float(fields["weights"][term]) for term in TERMS)
        return cls(weights, float(fields["smoothing_s"]))

    @property
    def whole_weights(self) -> tuple[int, ...]:
        """As a device takes them, in Q16."""
        return tuple(round(weight * 2**lib.CX_Q16_BITS) for weight in self.weights)

    def _header(self) -> str:
        lines = [
            f"#define DEPTH_SMOOTHING_S {self.smoothing_s!r}",
            f"static const cx_q16 DEPTH_MODEL[CX_DEPTH_TERMS] = {c_list(self.whole_weights)};",
        ]
        return c_header("depth_model", "cx_depth.h", lines)
