"""What a reproduction finds: numbers to print, and curves to draw."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike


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
        ours = None if math.isnan(self.ours) else float(self.ours)
        return asdict(self) | {"ours": ours, "reproduced": self.reproduced}


@dataclass(frozen=True)
class Series:
    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "points", "theory"] = "line"
    spread: ArrayLike | None = None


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
    claims: list[Claim]
    panels: list[Panel]

    @property
    def ok(self) -> bool:
        """Whether every claim holds but those known not to."""
        return all(claim.reproduced or claim.doubt for claim in self.claims)

    def summary(self) -> dict[str, Any]:
        claims = [claim.summary() for claim in self.claims]
        return {"title": self.title, "method": self.method, "claims": claims}
