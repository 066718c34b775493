"""The correlation dimension of Wang et al. (2006), on intracranial EEG."""

import numpy as np

from cortexity.analysis._correlations import correlation
from cortexity.analysis._recipe import make_recipe
from cortexity.papers._data import BONN_RATE, Data, measured
from cortexity.papers._findings import correlated, median
from cortexity.papers._results import Finding, Panel, Reproduction, Series
from cortexity.reference._spectra import spectral_exponent

_PUBLISHED = (2.2, 3.7)
_WINDOW = 2000
_BONN_BAND = (2, 40)
_CONTROLS = 20
_NEAR_NOISE = (
    "between seizures this EEG has nearly the D2 of its shuffled samples. The paper's is from "
    "the cortex of anaesthetised rats, and it does not say how many radii it used or how large"
)
_WEAK = (
    "a D2 near that of noise has little room to follow the spectrum, and the histogram rule "
    "scatters single windows. The paper's points are means of 15 or more"
)
_BY_THE_FILTER = (
    "the Bonn sets are low-passed at 40 Hz. Seizures have a steeper exponent only beyond that, "
    "so the correlation over 2–70 Hz is not the paper's effect"
)


def dimension(data: Data) -> Reproduction:
    recipe = make_recipe(preset="wang2006", measures="d2,spectral_exponent")
    between, seizures = (data.bonn_segments(sets, _WINDOW) for sets in ("NF", "S"))
    windows = np.vstack([between, seizures])
    d2, exponent = measured(recipe, windows, BONN_RATE).values()
    calm = np.arange(len(windows)) < len(between)
    shuffled = np.random.default_rng(0).permuted(between[:_CONTROLS], axis=1)
    noise = median(measured(recipe, shuffled, BONN_RATE)["d2"])
    passed = np.asarray(spectral_exponent(windows, rate=BONN_RATE, band=_BONN_BAND))
    name = "D2 falls as the exponent rises"
    claims = [
        Finding("D2 between seizures", _PUBLISHED, median(d2[calm]), noise, _NEAR_NOISE),
        correlated(f"{name}, between seizures", -1, [(d2[calm], exponent[calm])], _WEAK),
        correlated(f"{name}, seizures included", -1, [(d2, exponent)]),
        correlated("the same, with the exponent over 2–40 Hz", -1, [(d2, passed)], _BY_THE_FILTER),
    ]
    series = [
        Series("between seizures", exponent[calm], d2[calm], "points"),
        Series("in seizures", exponent[~calm], d2[~calm], "points"),
    ]
    across = [exponent.min(), exponent.max()]
    series += [Series(f"paper: {end}", across, [end] * 2, "theory") for end in _PUBLISHED]
    title = f"Fig. 5: r = {correlation(d2, exponent, 'pearson'):.2f}, where the paper has -0.73"
    method = (
        f"One window of each of {len(windows)} intracranial Bonn segments (N, F and S), with the "
        "preset's D2. Medians, and rank correlations with the spectral exponent over 2–70 Hz. "
        f"In seizures D2 is {median(d2[~calm]):.2f}. "
        "The controls shuffle the samples, or the windows."
    )
    panel = Panel(title, "spectral exponent β", "correlation dimension D2", series)
    return Reproduction("Wang et al. 2006, D2 and the spectrum", method, claims, [panel])
