"""Which windows to leave blank, after Shaw et al. (1999). The paper states no limits."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import as_floats, as_windows, check_positive
from cortexity.reference._centring import centred


def rejected(
    x: ArrayLike, *, artefact: float | None = 500.0, drift: float | None = 200.0
) -> str | NDArray[np.str_]:
    """Says why each window is unfit.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    artefact : float or None
        How far a sample may lie from the window's least-squares line, in the signal's unit. The
        defaults suit µV, and None turns a limit off.
    drift : float or None
        How far that line may rise or fall from end to end.

    Returns
    -------
    str or ndarray
        The first reason that applies: "gap" if a sample is NaN or infinite, "flat" if all are
        equal, then "artefact" and "drift". A window that is fit has "".

    Examples
    --------
    >>> rejected([[0, 9, -9, 0], [0, 100, 200, 300], [0, 2000, 0, 0]]).tolist()
    ['', 'drift', 'artefact']
    """
    for name, limit in (("artefact", artefact), ("drift", drift)):
        if limit is not None:
            check_positive(name, limit)
    shape, _, scale = centred(as_floats(as_windows(x)))
    time = np.linspace(-0.5, 0.5, shape.shape[-1])
    rise = (shape @ time / (time @ time))[..., np.newaxis]
    farthest = np.abs(shape - rise * time).max(axis=-1, keepdims=True)
    with np.errstate(over="ignore"):
        faults = {
            "gap": np.isnan(rise),
            "flat": ~shape.any(axis=-1, keepdims=True),
            "artefact": farthest * scale > (artefact or np.inf),
            "drift": np.abs(rise) * scale > (drift or np.inf),
        }
    reasons = np.select(list(faults.values()), list(faults), "")[..., 0]
    return str(reasons) if reasons.ndim == 0 else reasons
