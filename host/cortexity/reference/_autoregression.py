"""The Gaussian process behind Kugiumtzis's (2002) statically transformed surrogates."""

import functools
import math
from statistics import NormalDist

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from cortexity.reference._arguments import Floats
from cortexity.reference._centring import autocorrelation, centred

_DEGREE = 5  # of the polynomial that stands for the static transform
_FADE = 0.05  # of the window, at each end
_GRID = np.linspace(-1, 1, 4001)


@functools.lru_cache(maxsize=1)
def _polynomial_fit(n: int) -> Floats:
    """Times n sorted samples, this gives their Hermite series in the normal quantiles."""
    quantiles = [NormalDist().inv_cdf((i + 0.5) / n) for i in range(n)]
    return np.asarray(np.linalg.pinv(hermite_e.hermevander(quantiles, min(_DEGREE, n - 1))))


def _gaussian_correlation(x: Floats, wanted: Floats) -> Floats:
    """The correlations that become the `wanted` ones when a Gaussian process takes x's values.

    The transform sum(a[k] He_k) turns a correlation r into one proportional to sum(k! a[k]² r^k).
    """
    series = _polynomial_fit(len(x)) @ np.sort(centred(x).shape)
    weights = np.array([0, *(math.factorial(k) * series[k] ** 2 for k in range(1, len(series)))])
    transformed = polynomial.polyval(_GRID, weights / weights.sum())
    lowest = transformed.argmin()
    rising = np.maximum.accumulate(transformed[lowest:])
    return np.asarray(np.interp(wanted, rising, _GRID[lowest:]))


def _predictors(correlation: Floats) -> list[tuple[Floats, float]]:
    """Levinson's recursion: for each order, the weights (oldest sample first) and the error's SD.

    It ends at the first lag whose correlation no process can have along with those before it.
    """
    weights, variance = np.zeros(0), 1.0
    found = [(weights, 1.0)]
    for lag in range(1, len(correlation)):
        reflection = (correlation[lag] - weights @ correlation[1:lag]) / variance
        if not abs(reflection) < 1:
            break
        weights = np.append(reflection, weights - reflection * weights[::-1])
        variance *= 1 - reflection**2
        found.append((weights, math.sqrt(variance)))
    return found


def _faded(x: Floats) -> Floats:
    """Sudden ends would count as two jumps, and make the process of a smooth signal rough."""
    from_end = np.minimum(np.arange(len(x)), np.arange(len(x))[::-1]) + 1
    gains = np.sin(np.pi / 2 * np.minimum(from_end / (_FADE * len(x)), 1)) ** 2
    return np.asarray(centred(x).shape * gains)


def gaussian_process(x: Floats, order: int, noise: Floats) -> Floats:
    """Turns each row of white `noise` into the process. It is stationary from its first sample."""
    wanted = autocorrelation(_faded(x))[: order + 1]
    correction = _gaussian_correlation(x, wanted) - wanted
    # For some signals, seizures among them, no process has the corrected correlations. One always
    # has the uncorrected ones.
    for share in (1, 0.75, 0.5, 0.25, 0):
        predictors = _predictors(wanted + share * correction)
        if len(predictors) == len(wanted):
            break
    process = noise.T.copy()
    for i in range(len(process)):
        weights, error = predictors[min(i, len(predictors) - 1)]
        process[i] = weights @ process[i - len(weights) : i] + error * process[i]
    return process.T
