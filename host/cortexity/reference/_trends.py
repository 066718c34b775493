"""Smooths a measure's course over time, as Shaw et al. (1999) do over 10 and 300 windows."""

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import MAX_SAMPLES, Floats, as_floats, as_windows, check_whole


def _sums(values: Floats, behind: int, ahead: int) -> Floats:
    """The sum of each value and its neighbours.

    It is built from runs of 1, 2, 4... values. A difference of running totals would be shorter,
    but one huge value would spoil all that follow it.
    """
    *batch, n = values.shape
    behind, ahead = min(behind, n - 1), min(ahead, n - 1)
    size = behind + 1 + ahead
    runs = np.zeros((*batch, behind + n + ahead))
    runs[..., behind : behind + n] = values
    sums = np.zeros(values.shape)
    for width in (1 << bit for bit in range(size.bit_length())):
        if width > 1:
            runs = runs[..., : -width // 2] + runs[..., width // 2 :]
        if size & width:
            sums += runs[..., size % width : size % width + n]
    return sums


def moving_average(
    x: ArrayLike, *, points: int = 10, centred: bool = False, min_points: int = 1
) -> Floats:
    """The mean of each value and those before it. NaNs and infinities are skipped.

    Parameters
    ----------
    x : array_like
        The values, along the last axis.
    points : int
        How many values each mean spans.
    centred : bool
        Whether they lie around the value instead of before it.
    min_points : int
        The mean is NaN where fewer values than this are left.

    Returns
    -------
    ndarray
        Of the same shape and unit.

    Examples
    --------
    >>> moving_average([1, 3, float("nan"), 7], points=2).tolist()
    [1.0, 2.0, 3.0, 7.0]
    """
    check_whole("points", points, 1, MAX_SAMPLES)
    check_whole("min_points", min_points, 1, points)
    series = np.asanyarray(x)
    if series.shape[-1:] == (1,):  # too short for a window, but a short file has just one value
        values = as_floats(as_windows(series.repeat(2, axis=-1)))[..., :1]
    else:
        values = as_floats(as_windows(series))
    ahead = (int(points) - 1) // 2 if centred else 0
    behind = int(points) - 1 - ahead
    present = np.isfinite(values)
    sums = _sums(np.where(present, values, 0.0), behind, ahead)
    counts = _sums(present.astype(np.float64), behind, ahead)
    return sums / np.where(counts >= min_points, counts, np.nan)
