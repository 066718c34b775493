"""Times the moments, spectra and CSD beside scipy and other peers, on the Bonn recordings.

Usage: python tests/benchmarks/against_scipy.py FOLDER_OF_BONN_FILES
"""

import os
import sys
import time
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
import quantities as pq
from elephant.current_source_density_src.icsd import StandardCSD
from scipy import signal, stats

import cortexity
from cortexity.reference._spectra import GAO_BANDS, SPASIC_BANDS, WANG_BANDS

SAMPLES = 2000
RATE = 173.61
ROUNDS = 7


def peer_bands(x, bands, total=None, root=False):
    f, power = signal.periodogram(x, RATE)
    power = np.sqrt(power) if root else power

    def within(band):
        return power[..., slice(*np.searchsorted(f, band, side="right"))].sum(axis=-1)

    whole = within(total) if total else SAMPLES / RATE
    return {name: within(band) / whole for name, band in bands.items()}


def peer_exponent(x):
    f, power = signal.periodogram(x, RATE, "hann")
    within = (f > 2) & (f <= 70)
    return -np.polyfit(np.log(f[within]), np.log(power[..., within]).T, 1)[0]


def peer_moving_average(x):
    table = pd.Series(x) if x.ndim == 1 else pd.DataFrame(x.T)
    return table.rolling(10, min_periods=1).mean()


def peer_csd(x):
    depths = np.arange(1, len(x) + 1) * 1e-4 * pq.m
    return StandardCSD(pq.Quantity(x, "V"), depths, vaknin_el=False).get_csd()


def at_rate(function):
    return partial(function, rate=RATE)


PAIRS = {
    "moments": (cortexity.moments, partial(stats.describe, axis=-1)),
    "band_amplitudes": (
        at_rate(cortexity.band_amplitudes),
        partial(peer_bands, bands=SPASIC_BANDS, total=(0.1, 50), root=True),
    ),
    "band_energies": (
        at_rate(cortexity.band_energies),
        partial(peer_bands, bands=GAO_BANDS, total=(0, 40)),
    ),
    "band_powers": (at_rate(cortexity.band_powers), partial(peer_bands, bands=WANG_BANDS)),
    "spectral_exponent": (at_rate(cortexity.spectral_exponent), peer_exponent),
    "spectrogram": (
        partial(cortexity.spectrogram, rate=RATE, window=256),
        partial(signal.spectrogram, fs=RATE, window="hann", nperseg=256, noverlap=128),
    ),
    "moving_average": (cortexity.moving_average, peer_moving_average),
}


def compare(name, how, ours, peer, inputs):
    """The best round of each. Taking turns spreads the machine's moods over both."""
    best = [float("inf")] * 2
    for _ in range(ROUNDS):
        for i, function in enumerate((ours, peer)):
            began = time.thread_time()
            for x in inputs:
                function(x)
            best[i] = min(best[i], time.thread_time() - began)
    mine, theirs = np.array(best) / (np.size(inputs) / SAMPLES) * 1e6
    print(f"{name:18} {how:16} {mine:6.1f} us   peer {theirs:6.1f} us   {theirs / mine:5.1f} x")


def main(folder):
    files = sorted(Path(folder).glob("*.[tT][xX][tT]"))
    if not files:
        sys.exit(f"no Bonn recordings in {folder}")
    batch = np.array([np.loadtxt(file)[:SAMPLES] for file in files])
    print(f"{len(batch)} windows of {SAMPLES} float64 samples; processor time a window")
    for name, pair in PAIRS.items():
        compare(name, "a call a window", *pair, list(batch))
        compare(name, "one batch", *pair, [batch])
    csd = partial(cortexity.csd, spacing=100, step=1)
    compare("csd", "16 contacts", csd, peer_csd, [batch[:16]] * 10)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
