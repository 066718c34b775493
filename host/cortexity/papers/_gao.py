"""Fig. 7 of Gao, Hu and Tung (2011): a map that is chaotic on small scales, diffusive on large."""

import math
from typing import NamedTuple

import numpy as np

from cortexity.measures._sdle import sdle
from cortexity.papers._results import Claim, Panel, Reproduction, Series
from cortexity.reference._arguments import Floats
from cortexity.simulation._systems import diffusive_map

_PLATEAU = math.log(2.4)
_CHAOTIC = (0.005, 0.1)  # distances, in cells
_DIFFUSIVE = math.sqrt(2)  # a cell apart in both coordinates
_ORBITS = 40
_TIMES = np.array([*range(10), 12, 16, 22, 32, 46, 68, 100])  # a late step grows too little alone
_LABELS = ("distance ε (cells)", "λ(ε) (nats per step)")


class _Curve(NamedTuple):
    name: str
    scales: Floats
    exponents: Floats

    def plateau(self) -> Claim:
        chaotic = (self.scales > _CHAOTIC[0]) & (self.scales < _CHAOTIC[1])
        ours = float(self.exponents[chaotic].mean())
        return Claim(f"{self.name}: plateau", _PLATEAU, ours, 0.1 * _PLATEAU)

    def _diffusive(self) -> tuple[Floats, Floats]:
        chosen = (self.scales > _DIFFUSIVE) & (self.exponents > 0)
        return self.scales[chosen], self.exponents[chosen]

    def power(self) -> Claim:
        scales, exponents = self._diffusive()
        ours = float(np.polyfit(np.log(scales), np.log(exponents), 1)[0])
        return Claim(f"{self.name}: power on large scales", -2, ours, 0.5)

    def inverse_square(self) -> Series:
        scales, exponents = self._diffusive()
        height = np.exp(np.log(exponents * scales**2).mean())
        return Series("power -2", scales, height / scales**2, "theory")

    def points(self) -> Series:
        return Series(self.name, self.scales, self.exponents, "points")

    def level(self) -> Series:
        return Series("ln 2.4", [self.scales[0], 0.5], [_PLATEAU] * 2, "theory")


def _curve(name: str, samples: int, noise: float, start: float) -> _Curve:
    """Of the pairs that are `start` to twice `start` cells apart."""
    logs = []
    for seed in range(_ORBITS):
        x = diffusive_map(samples, noise=noise, seed=seed)
        span = float(np.ptp(x))
        shell, steps = (start / span, 2 * start / span), _TIMES[-1] + 1
        # Two points fewer steps apart than they are followed would retrace one stretch of the walk.
        curve = sdle(x, dim=2, shell=shell, steps=steps, theiler=steps)
        logs.append(np.log(curve.scales[_TIMES] * span))
    mean = np.nanmean(logs, axis=0)
    return _Curve(name, np.exp((mean[1:] + mean[:-1]) / 2), np.diff(mean) / np.diff(_TIMES))


def fig7() -> Reproduction:
    clean = _curve("5000 points", 5000, 0, 2**-12)
    noisy = _curve("5000 points, noise 0.001", 5000, 0.001, 2**-12)
    short = _curve("500 points", 500, 0, 2**-8)
    claims = [clean.plateau(), clean.power(), noisy.plateau(), noisy.power(), short.plateau()]
    long_series = [clean.points(), noisy.points(), clean.level(), clean.inverse_square()]
    panels = [
        Panel("a", *_LABELS, long_series, log_x=True, log_y=True),
        Panel("b", *_LABELS, [short.points(), short.level()], log_x=True, log_y=True),
    ]
    method = (
        f"The SDLE of the paper's equation 18 in 2 dimensions, over {_ORBITS} orbits. The plateau "
        f"is its mean from {_CHAOTIC[0]} to {_CHAOTIC[1]} cells, and the power of the distance is "
        f"fitted beyond {_DIFFUSIVE:.2f} cells."
    )
    return Reproduction("Gao et al. 2011, Fig. 7", method, claims, panels)
