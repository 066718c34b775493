"""What a reproduction finds: numbers to print, and curves to draw."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats


@dataclass(frozen=True)
class Claim:
    """It is reproduced if `ours` is within `tolerance` of `published`.

    `doubt` says why a claim is known not to hold.
    """

    name: str
    published: float
    ours: float
    tolerance: float
    doubt: str | None = None

    @property
    def reproduced(self) -> bool:
        return bool(abs(self.ours - self.published) <= self.tolerance)

    def summary(self) -> dict[str, Any]:
        return asdict(self) | {"ours": _for_json(self.ours), "reproduced": self.reproduced}


@dataclass(frozen=True)
class Finding:
    """It is reproduced if `ours` is within the bounds that are `expected`, and `control` is not.

    The control is the same statistic where there is nothing to find, as on shuffled windows.
    """

    name: str
    expected: tuple[float, float]
    ours: float
    control: float
    doubt: str | None = None

    def _holds(self, value: float) -> bool:
        return bool(self.expected[0] <= value <= self.expected[1])

    @property
    def control_fails(self) -> bool:
        return not self._holds(self.control)

    @property
    def reproduced(self) -> bool:
        return self._holds(self.ours) and self.control_fails

    def summary(self) -> dict[str, Any]:
        values = {"ours": _for_json(self.ours), "control": _for_json(self.control)}
        verdicts = {"reproduced": self.reproduced, "control_fails": self.control_fails}
        return asdict(self) | values | verdicts


def _for_json(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


@dataclass(frozen=True)
class Series:
    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "points", "cloud", "theory"] = "line"
    spread: ArrayLike | None = None

    @classmethod
    def of_groups(cls, label: str, groups: Sequence[Floats], shift: float = 0.0) -> "Series":
        """Each group's values side by side, about x = 0, 1, 2 and so on."""
        x = [n + shift + np.linspace(-0.1, 0.1, len(own)) for n, own in enumerate(groups)]
        return cls(label, np.concatenate(x), np.concatenate(groups), "points")


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = False
    x_names: tuple[str, ...] = ()  # for x = 0, 1, 2 and so on


@dataclass(frozen=True)
class Reproduction:
    title: str
    method: str
    claims: Sequence[Claim | Finding]
    panels: list[Panel]
    left_out: Sequence[str] = ()  # what could not be checked, and why

    @property
    def ok(self) -> bool:
        """Whether every claim holds but those known not to."""
        return all(claim.reproduced or claim.doubt for claim in self.claims)

    def summary(self) -> dict[str, Any]:
        claims = [claim.summary() for claim in self.claims]
        return {
            "title": self.title,
            "method": self.method,
            "claims": claims,
            "left_out": list(self.left_out),
        }
