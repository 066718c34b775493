"""How often the nonlinearity test calls linear Gaussian noise nonlinear, where 5 % is right."""

import numpy as np
from scipy import signal

import cortexity

WINDOWS, SAMPLES, SETTLING = 100, 2000, 1000
NOISES = {"AR(1), 0.9": (1, (1, -0.9)), "smooth": signal.butter(4, 0.03)}
TESTS = [("phase", False), ("phase", True), ("iaaft", True), ("stap", True)]

for name, taps in NOISES.items():
    white = np.random.default_rng(0).normal(size=(WINDOWS, SETTLING + SAMPLES))
    windows = signal.lfilter(*taps, white)[:, SETTLING:]
    for method, match_ends in TESTS:
        for measure in (cortexity.higuchi, cortexity.lempel_ziv):
            found = cortexity.nonlinearity_test(
                windows, measure, method=method, match_ends=match_ends
            )
            print(
                f"{name:10} {method:5} {match_ends=!s:5} {measure.__name__:10} "
                f"{np.mean(found.window_p <= 0.05):4.0%} of windows, Wilcoxon's p {found.p:.2g}",
                flush=True,
            )
