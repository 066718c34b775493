"""The scale-dependent Lyapunov exponent, as applied to EEG by Gao, Hu and Tung (2011)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import Floats, check_positive, check_whole
from cortexity.reference._embedding import MAX_DIM, Embedding
from cortexity.reference._orbit import MAX_LENGTH, Orbit, as_scales, check_span

FollowShell = Callable[[Orbit, float, float, int], tuple[int, Floats]]

SHELL = (2**-6.5, 2**-6)
SMALL = 2**-5.5
LARGE = 2**-4
STEPS = 64
_MAX_STEPS = 4096
_FEWEST_PAIRS = 5
_SETTLED = 0.01  # nats a sample


class SdleCurve(NamedTuple):
    """At each step, the pairs' geometric mean distance and the growth of its log in the next step.

    Scales are shares of the span. Both are NaN if there are too few `pairs`.
    """

    scales: Floats
    exponents: Floats
    pairs: int

    def at(self, scale: float) -> float:
        """The exponent where the pairs first pass this scale; NaN if they never do."""
        passing = np.flatnonzero((self.scales[:-1] <= scale) & (scale < self.scales[1:]))
        if not len(passing):
            return math.nan
        around = slice(passing[0], passing[0] + 2)
        return float(
            np.interp(math.log(scale), np.log(self.scales[around]), self.exponents[around])
        )


def at_fixed_scale(curve: SdleCurve, scale: float) -> float:
    """Such a scale may lie beyond a quiet window's orbit. There, distances grow no more."""
    has_settled = curve.exponents[len(curve.exponents) // 2 :].mean() < _SETTLED
    return 0.0 if has_settled and curve.scales.max() <= scale else curve.at(scale)


def follow_shell(orbit: Orbit, least: float, most: float, steps: int) -> tuple[int, Floats]:
    """The pairs whose squared distance is in these bounds, and the sum of its log at each step.

    A distance of 0 counts as one step of the grid.
    """
    points, among = orbit.points, orbit.size - steps
    pairs, sums = 0, np.zeros(steps + 1)
    times = np.arange(steps + 1)
    for origin in range(0, among, orbit.stride):
        squares = orbit.squared_distances(origin, among)
        partners = np.flatnonzero((least <= squares) & (squares <= most))
        partners = partners[partners > origin]
        later = ((points[partners[:, None] + times] - points[origin + times]) ** 2).sum(axis=-1)
        sums += np.log(later.clip(1)).sum(axis=0)
        pairs += len(partners)
    return pairs, sums


@dataclass(frozen=True)
class Shell:
    """The options, and the loop that follows the pairs."""

    bounds: tuple[float, float]
    dim: int
    delay: int
    theiler: int | None
    steps: int
    span: float | None
    follow: FollowShell = follow_shell
    kind: type[Embedding] = Embedding

    def _embedding(self) -> Embedding:
        """Without a Theiler window, pairs are at least (dim - 1) * delay apart, as in the paper."""
        as_scales("shell", self.bounds)
        check_span(self.span)
        check_whole("dim", self.dim, 1, MAX_DIM)
        check_whole("delay", self.delay, 1, MAX_LENGTH)
        check_whole("steps", self.steps, 2, _MAX_STEPS)
        usual = min(max((int(self.dim) - 1) * int(self.delay) - 1, 0), MAX_LENGTH)
        theiler = usual if self.theiler is None else self.theiler
        return self.kind(self.dim, self.delay, theiler, ahead=int(self.steps))

    def _curve(self, orbit: Orbit | None) -> SdleCurve:
        pairs, sums, span = 0, np.zeros(self.steps + 1), 1.0
        if orbit:
            span = float(orbit.levels.max()) if self.span is None else orbit.in_steps(self.span)
            # Coarse samples have no distance below one step.
            least, most = (max(float(bound) * span, 1) ** 2 for bound in self.bounds)
            pairs, sums = self.follow(orbit, least, most, int(self.steps))
        logs = sums / (2 * pairs) if pairs >= _FEWEST_PAIRS else sums * np.nan
        return SdleCurve(np.exp(logs[:-1]) / span, np.diff(logs), pairs)

    def curve(self, x: ArrayLike) -> SdleCurve:
        return self._curve(self._embedding().one_orbit(x))

    def exponents(self, x: ArrayLike, scale: float, workers: int) -> float | Floats:
        check_positive("scale", scale)
        read = SdleCurve.at if self.span is None else at_fixed_scale
        return self._embedding().values(lambda orbit: read(self._curve(orbit), scale), x, workers)


def sdle(
    x: ArrayLike,
    *,
    shell: tuple[float, float] = SHELL,
    dim: int = 4,
    delay: int = 1,
    theiler: int | None = None,
    steps: int = STEPS,
    span: float | None = None,
) -> SdleCurve:
    """How fast the pairs of points that start in a shell of distances part, step by step.

    See Also
    --------
    cortexity.sdle : The fast twin, which describes the parameters and results.
    """
    return Shell(shell, dim, delay, theiler, steps, span).curve(x)


def sdle_small(
    x: ArrayLike,
    *,
    scale: float = SMALL,
    shell: tuple[float, float] = SHELL,
    dim: int = 4,
    delay: int = 1,
    theiler: int | None = None,
    steps: int = STEPS,
    span: float | None = None,
    workers: int = 1,
) -> float | Floats:
    """The curve of `sdle` at a small scale.

    See Also
    --------
    cortexity.sdle_small : The fast twin, which describes the parameters and results.
    """
    return Shell(shell, dim, delay, theiler, steps, span).exponents(x, scale, workers)


def sdle_large(
    x: ArrayLike,
    *,
    scale: float = LARGE,
    shell: tuple[float, float] = SHELL,
    dim: int = 4,
    delay: int = 1,
    theiler: int | None = None,
    steps: int = STEPS,
    span: float | None = None,
    workers: int = 1,
) -> float | Floats:
    """The curve of `sdle` at a large scale.

    See Also
    --------
    cortexity.sdle_large : The fast twin, which describes the parameters and results.
    """
    return Shell(shell, dim, delay, theiler, steps, span).exponents(x, scale, workers)
