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
    """The scale-dependent Lyapunov exponent of one window, in nats per sample, as a curve.

    It takes the pairs of points whose distance is within `shell`, and follows them for `steps`
    samples. Distances are shares of the window's range. The curve is NaN if the window is flat or
    not finite, or has fewer than five such pairs.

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
    """The curve of `sdle` at 2.2 % of the range, along the last axis. It varies as entropies do.

    NaN where the curve is, or where it does not pass that scale.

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
    """The curve of `sdle` at 6.25 % of the range, along the last axis.

    NaN where the curve is, or where it does not pass that scale, as when a spike sets the range.

    >>> from cortexity.simulation._systems import henon
    >>> round(sdle_large(henon(5000)), 1)
    0.4
    """
    return _shell(shell, dim, delay, theiler, steps, span).exponents(x, scale, workers)
