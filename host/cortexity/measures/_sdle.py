from functools import partial

from numpy.typing import ArrayLike

from cortexity.measures._orbit import FastEmbedding, follow_shell
from cortexity.reference._arguments import Floats
from cortexity.reference._sdle import LARGE, SHELL, SMALL, STEPS, SdleCurve, Shell

_shell = partial(Shell, follow=follow_shell, kind=FastEmbedding)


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
    """The scale-dependent Lyapunov exponent of one window: how fast points part at each distance.

    Parameters
    ----------
    x : array_like
        One window.
    shell : tuple of float
        The least and greatest distance at which pairs of points start, as shares of `span`.
    dim : int
        The number of coordinates of each point.
    delay : int
        The samples between coordinates.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default pairs are at least (dim -
        1) * delay apart.
    steps : int
        For how many samples the pairs are followed.
    span : float, optional
        In the signal's unit. By default it is the window's own range. Gao et al. take the whole
        recording's, so that all windows share their scales.

    Returns
    -------
    scales : ndarray
        The pairs' geometric mean distance at each step, as a share of `span`.
    exponents : ndarray
        The growth of its log in the next step, in nats per sample. Both arrays are NaN if the
        window is all but constant or not finite, or has fewer than five pairs.
    pairs : int
        How many started in the shell.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> curve = sdle(henon(5000))
    >>> curve.scales.shape, round(curve.at(0.05), 1)
    ((64,), 0.4)
    """
    return _shell(shell, dim, delay, theiler, steps, span).curve(x)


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
    """The curve of `sdle` at a small scale: by default 2.2 % of the range.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    scale : float
        The distance at which the curve is read, as a share of `span`.
    shell : tuple of float
        The least and greatest distance at which pairs of points start, as shares of `span`.
    dim : int
        The number of coordinates of each point.
    delay : int
        The samples between coordinates.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default pairs are at least (dim -
        1) * delay apart.
    steps : int
        For how many samples the pairs are followed.
    span : float, optional
        In the signal's unit. By default it is the window's own range. Gao et al. take the whole
        recording's, so that all windows share their scales.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        In nats per sample. NaN where the curve is, or where it does not pass that scale. But with a
        `span`, it is 0 if the pairs stop parting before they reach the scale.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> round(sdle_small(henon(5000)), 1)
    0.4
    """
    return _shell(shell, dim, delay, theiler, steps, span).exponents(x, scale, workers)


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
    """The curve of `sdle` at a large scale: by default 6.25 % of the range.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    scale : float
        The distance at which the curve is read, as a share of `span`.
    shell : tuple of float
        The least and greatest distance at which pairs of points start, as shares of `span`.
    dim : int
        The number of coordinates of each point.
    delay : int
        The samples between coordinates.
    theiler : int, optional
        Points this many samples apart or fewer do not pair up. By default pairs are at least (dim -
        1) * delay apart.
    steps : int
        For how many samples the pairs are followed.
    span : float, optional
        In the signal's unit. By default it is the window's own range. Gao et al. take the whole
        recording's, so that all windows share their scales.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        In nats per sample. NaN where the curve is, or where it does not pass that scale. But with a
        `span`, it is 0 if the pairs stop parting before they reach the scale.

    Examples
    --------
    >>> from cortexity.simulation._systems import henon
    >>> round(sdle_large(henon(5000)), 1)
    0.4
    """
    return _shell(shell, dim, delay, theiler, steps, span).exponents(x, scale, workers)
