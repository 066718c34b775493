"""Higuchi's dimension as a polynomial in a band's amplitude, after Spasic et al. (2011).

This is a reconstruction from the paper's abstract, not the authors' own procedure.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from cortexity.measures._higuchi import higuchi
from cortexity.reference._arguments import Floats, as_floats, as_windows, check_k, check_positive
from cortexity.reference._centring import centred
from cortexity.reference._spectra import SPASIC_BANDS, SPASIC_TOTAL, Band, band_amplitudes, bins
from cortexity.reference._surrogates import surrogates

ORDERS = (1, 2, 3, 4)
_FACTORS = np.geomspace(0.1, 10, 21)
_LEAST_FACTORS = max(ORDERS) + 2  # so that every fit has a residual
_MOST_FACTORS = 1000
_LEAST_SPAN = 1e-6  # of relative amplitude


class Fit(NamedTuple):
    """`coefficients` begin with the highest power, as numpy.polyval takes them."""

    coefficients: Floats
    rms_error: float
    r_squared: float


class DimensionModel(NamedTuple):
    """The mean relative amplitude and dimension at each factor, and a fit of each order."""

    factors: Floats
    amplitudes: Floats
    dimensions: Floats
    fits: dict[int, Fit]


def _as_factors(factors: ArrayLike) -> Floats:
    array = np.asarray(factors)
    valid = array.ndim == 1 and array.dtype.kind in "iuf" and np.all((array >= 0) & (array <= 1e6))
    if not valid or not _LEAST_FACTORS <= len(np.unique(array)) <= len(array) <= _MOST_FACTORS:
        raise ValueError(
            f"factors must be {_LEAST_FACTORS} to {_MOST_FACTORS} different numbers from 0 to 1e6"
        )
    return array.astype(np.float64)


def _fit(amplitudes: Floats, dimensions: Floats, order: int) -> Fit:
    if not (np.ptp(amplitudes) > _LEAST_SPAN and np.ptp(dimensions) > 0):
        return Fit(np.full(order + 1, np.nan), np.nan, np.nan)
    curve, _ = Polynomial.fit(amplitudes, dimensions, order, full=True)
    error = np.mean((dimensions - curve(amplitudes)) ** 2)
    coefficients = as_floats(curve.convert().coef[::-1])
    return Fit(coefficients, float(error**0.5), float(1 - error / dimensions.var()))


def dimension_model(
    x: ArrayLike,
    *,
    rate: float,
    band: Band = SPASIC_BANDS["high"],
    total: Band = SPASIC_TOTAL,
    factors: ArrayLike | None = None,
    count: int = 5,
    kmin: int = 2,
    kmax: int = 8,
    seed: int = 0,
) -> DimensionModel:
    """Fits polynomials to Higuchi's dimension against a band's share of the amplitude.

    The fit is to surrogates in which the band is scaled. This is a reconstruction of the model of
    Spasic et al. (2011).

    Parameters
    ----------
    x : array_like
        Windows along the last axis. All go into one model, unless constant or with a gap.
    rate : float
        The sample rate, in Hz.
    band : tuple of float
        The (low, high) that is scaled, in Hz.
    total : tuple of float
        The (low, high) of which it is a share, in Hz.
    factors : array_like, optional
        By which the band is scaled. By default 21 from 0.1 to 10.
    count : int
        How many phase-randomised surrogates each window gets.
    kmin : int
        The shortest step, in samples.
    kmax : int
        The longest step, in samples. A window needs twice as many samples.
    seed : int
        Starts the random numbers.

    Returns
    -------
    factors, amplitudes, dimensions : ndarray
        Each factor, and the mean share and dimension that it gives.
    fits : dict
        For the orders 1 to 4: `coefficients` as numpy.polyval takes them, `rms_error` and
        `r_squared`. They are NaN if no window is left, or if scaling does not change the share.

    Examples
    --------
    >>> walks = np.random.default_rng(0).normal(size=(4, 500)).cumsum(axis=-1)
    >>> dimension_model(walks, rate=100).fits[3].r_squared > 0.99
    True
    """
    check_positive("rate", rate)
    scales = _as_factors(_FACTORS if factors is None else factors)
    windows = as_floats(as_windows(x))
    n = windows.shape[-1]
    check_k(n, kmin, kmax)
    within = bins("band", band, n, rate)
    shapes = centred(windows.reshape(-1, n)).shape
    spectra = np.fft.rfft(surrogates(shapes[np.ptp(shapes, axis=-1) > 0], count=count, seed=seed))

    amplitudes, dimensions = np.full((2, len(scales)), np.nan)
    for i, factor in enumerate(scales if len(spectra) else ()):
        gains = np.ones(spectra.shape[-1])
        gains[within] = factor
        scaled = np.fft.irfft(spectra * gains, n)
        shares = band_amplitudes(scaled[:, 0], rate=rate, bands={"band": band}, total=total)
        amplitudes[i] = np.mean(shares["band"])
        dimensions[i] = np.mean(higuchi(scaled, kmin=kmin, kmax=kmax))
    fits = {order: _fit(amplitudes, dimensions, order) for order in ORDERS}
    return DimensionModel(scales, amplitudes, dimensions, fits)
