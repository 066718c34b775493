"""Dynamical systems whose exponents and dimensions are known. The seed picks the starting point."""

import math

import numpy as np

from cortexity.reference._arguments import Floats

_TRANSIENT = 1000
_LORENZ_STEP = 0.01


def logistic(samples: int, *, seed: int = 0) -> Floats:
    """x → 4x(1 - x). Its exponent is ln 2."""
    x = float(np.random.default_rng(seed).uniform(0.1, 0.9))
    orbit = []
    for _ in range(samples):
        x = 4 * x * (1 - x)
        orbit.append(x)
    return np.array(orbit)


def henon(samples: int, *, seed: int = 0) -> Floats:
    """The x of Hénon's map at a = 1.4, b = 0.3. Its exponent is 0.42, and D2 is 1.22."""
    x, y = np.random.default_rng(seed).uniform(-0.1, 0.1, 2).tolist()
    orbit = []
    for _ in range(_TRANSIENT + samples):
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        orbit.append(x)
    return np.array(orbit[_TRANSIENT:])


def _lorenz_step(x: float, y: float, z: float, h: float) -> tuple[float, float, float]:
    """The classical Runge–Kutta method."""
    dx = dy = dz = sum_x = sum_y = sum_z = 0.0
    for ahead, weight in ((0, h / 6), (h / 2, h / 3), (h / 2, h / 3), (h, h / 6)):
        u, v, w = x + ahead * dx, y + ahead * dy, z + ahead * dz
        dx, dy, dz = 10 * (v - u), u * (28 - w) - v, u * v - 8 / 3 * w
        sum_x, sum_y, sum_z = sum_x + weight * dx, sum_y + weight * dy, sum_z + weight * dz
    return x + sum_x, y + sum_y, z + sum_z


def lorenz(samples: int, *, interval: float = 0.01, seed: int = 0) -> Floats:
    """The x of Lorenz's flow at 10, 28 and 8/3, every `interval` time units.

    Its exponent is 0.906 per time unit, and D2 is 2.05.
    """
    x, y, z = np.random.default_rng(seed).uniform(1, 10, 3).tolist()
    for _ in range(5 * _TRANSIENT):
        x, y, z = _lorenz_step(x, y, z, _LORENZ_STEP)
    steps = math.ceil(interval / _LORENZ_STEP)
    orbit = []
    for _ in range(samples):
        for _ in range(steps):
            x, y, z = _lorenz_step(x, y, z, interval / steps)
        orbit.append(x)
    return np.array(orbit)


def diffusive_map(samples: int, *, noise: float = 0.0, seed: int = 0) -> Floats:
    """Equation 18 of Gao, Hu and Tung (2011), with Δ = 0.4.

    It is chaotic within a unit cell, with exponent ln 2.4, and walks at random from cell to cell.
    """
    random = np.random.default_rng(seed)
    x = float(random.uniform())
    orbit = []
    for kick in random.uniform(-noise, noise, samples).tolist():
        cell = math.floor(x)
        y = x - cell
        x = cell + 2.4 * y - (1.4 if y >= 0.5 else 0) + kick
        orbit.append(x)
    return np.array(orbit)
