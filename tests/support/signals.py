"""Seeded, synthetic inputs."""

import dataclasses

import numpy as np

from cortexity.testing import random_recording

KINDS = ("noise", "full scale", "rails", "tied", "walk", "sparse", "periodic", "constant")


def int16_window(random, kind, n):
    makers = {
        "noise": lambda: random.normal(0, 300, n),
        "full scale": lambda: random.integers(-32768, 32768, n),
        "rails": lambda: random.choice([-32768, 32767], n),
        "tied": lambda: random.integers(-1, 2, n) + random.integers(-32767, 32767),
        "walk": lambda: np.cumsum(random.integers(-7, 8, n)),
        "sparse": lambda: (random.random(n) < 0.01) * random.choice([-5, 5]),
        "periodic": lambda: np.resize(random.integers(-9, 9, random.integers(1, 70)), n),
        "constant": lambda: np.full(n, random.choice([-32768, 0, 32767])),
    }
    return makers[kind]().astype(np.int16)


def eeg_like(random, channels=1, samples=3000, rate=250.0):
    """Not labelled synthetic, so that tests can tell whether the label is passed on."""
    return dataclasses.replace(random_recording(random, channels, samples, rate), synthetic=False)
