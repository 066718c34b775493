"""The two statistics by which findings are judged, each beside its control.

The bounds are the usual ones for a moderate effect, and are the same for every paper.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cortexity.analysis._correlations import correlation
from cortexity.papers._results import Finding
from cortexity.reference._arguments import Floats

LEAST_CORRELATION = 0.3
LEAST_SHARE = 0.7
_SHUFFLES = 25


def median(values: Sequence[float] | Floats) -> float:
    known = np.asarray(values)[np.isfinite(values)]
    return float(np.median(known)) if len(known) else math.nan


def shuffled(statistic: Callable[[np.random.Generator], float]) -> float:
    """The median over several shuffles, so that a control does not hang on one's luck."""
    random = np.random.default_rng(0)
    return median([statistic(random) for _ in range(_SHUFFLES)])


def correlated(
    name: str, sign: int, pairs: Sequence[tuple[Floats, Floats]], doubt: str | None = None
) -> Finding:
    """The rank correlation over windows: the median of the recordings', which are the `pairs`."""

    def statistic(order: Callable[[Floats], Floats]) -> float:
        return median([correlation(order(x), y, "spearman") for x, y in pairs])

    bounds = (LEAST_CORRELATION, 1.0) if sign > 0 else (-1.0, -LEAST_CORRELATION)
    control = shuffled(lambda random: statistic(random.permutation))
    return Finding(name, bounds, statistic(np.asarray), control, doubt)


def _share_higher(values: Floats, count: int) -> float:
    differences = values[:count, np.newaxis] - values[count:]
    known = differences[np.isfinite(differences)]
    return float(np.mean(np.sign(known) + 1) / 2) if len(known) else math.nan


def higher(name: str, pairs: Sequence[tuple[Floats, Floats]], doubt: str | None = None) -> Finding:
    """How often one of the first exceeds one of the second: the area under the ROC curve."""

    def statistic(order: Callable[[Floats], Floats]) -> float:
        return median([_share_higher(order(np.append(x, y)), len(x)) for x, y in pairs])

    control = shuffled(lambda random: statistic(random.permutation))
    return Finding(name, (LEAST_SHARE, 1.0), statistic(np.asarray), control, doubt)
