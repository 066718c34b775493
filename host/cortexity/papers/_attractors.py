"""The textbook attractors, through the default options."""

import math
from typing import NamedTuple

import numpy as np

from cortexity.measures._correlation import correlation_curve
from cortexity.measures._lyapunov import lyapunov
from cortexity.papers._results import Claim, Panel, Reproduction, Series
from cortexity.reference._arguments import Floats
from cortexity.simulation._systems import henon, logistic, lorenz

_SAMPLES = 10_000
_DIM = 4


class _System(NamedTuple):
    name: str
    x: Floats
    delay: int
    interval: float
    exponent: float
    exponent_share: float
    dimension: float | None


def _slopes(name: str, x: Floats, delay: int, known: float) -> tuple[float, Panel]:
    curve = correlation_curve(x, dim=_DIM, delay=delay)
    shown = curve.sums * len(x) ** 2 / 2 > 100  # fewer pairs give only scatter
    radii, slopes = curve.radii[shown], curve.slopes[shown]
    series = [Series("local slope", radii, slopes)]
    if curve.region:
        inside = (radii >= curve.region[0]) & (radii <= curve.region[1])
        label = f"scaling region: {curve.dimension:.2f}"
        series.append(Series(label, radii[inside], slopes[inside], "points"))
    series.append(Series(f"known: {known}", radii[[0, -1]], [known] * 2, "theory"))
    return curve.dimension, Panel(name, "radius r", "slope of log C(r)", series, log_x=True)


def known_attractors() -> Reproduction:
    systems = [
        _System("logistic map", logistic(_SAMPLES), 1, 1, math.log(2), 0.05, None),
        _System("Hénon map", henon(_SAMPLES), 1, 1, 0.42, 0.05, 1.22),
        _System("Lorenz flow", lorenz(_SAMPLES, interval=0.05), 2, 0.05, 0.906, 0.1, 2.05),
    ]
    claims, panels = [], []
    for name, x, delay, interval, exponent, share, dimension in systems:
        ours = float(lyapunov(x, dim=_DIM, delay=delay)) / interval
        claims.append(Claim(f"{name}: Lyapunov exponent", exponent, ours, share * exponent))
        if dimension:
            ours, panel = _slopes(name, x, delay, dimension)
            claims.append(Claim(f"{name}: D2", dimension, ours, 0.1))
            panels.append(panel)
    noise = np.random.default_rng(0).normal(size=_SAMPLES)
    ours, panel = _slopes("white noise", noise, 1, _DIM)
    claims.append(Claim("white noise: D2, which is that of the space", _DIM, ours, 0.1 * _DIM))
    method = (
        f"{_SAMPLES} samples in {_DIM} dimensions. Exponents are per step for the maps "
        "and per time unit for the flow, which is sampled every 0.05 with delay 2."
    )
    return Reproduction("Known attractors", method, claims, [*panels, panel])
