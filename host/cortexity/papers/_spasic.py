"""Spasic et al. (2011): Higuchi's dimension and the spectrum. The model is our reconstruction."""

import numpy as np

from cortexity.analysis._correlations import correlation
from cortexity.analysis._recipe import make_recipe
from cortexity.measures._band_model import DimensionModel, Fit, dimension_model
from cortexity.papers._data import (
    ANAESTHESIA,
    FEWEST,
    Data,
    NoDataError,
    evenly,
    measured,
    windows_of,
)
from cortexity.papers._findings import correlated, median, shuffled
from cortexity.papers._results import Claim, Finding, Panel, Reproduction, Series
from cortexity.reference._arguments import Floats
from cortexity.simulation._synthetic import STATE_S, STATES, synthetic_counts

_RATE = 100
_WINDOW = 500
_EPOCHS = 36  # of each animal in the paper
_CHANNELS = 6
_LEAST_EXPLAINED = 0.5
_RECIPE = make_recipe(preset="spasic2011", measures="higuchi,band_amplitudes")
_LABELS = "relative amplitude, 8–50 Hz", "Higuchi dimension"
_DOUBTS = {
    "waking": None,
    "anaesthesia": "the best order depends on the spectrum, and this one is made up",
}
# The shares add up to 1, so the slowest band must fall as the paper's three rise.
_SIGNS = {"delta": -1, "sigma": 1, "beta": 1, "gamma": 1, "high": 1}


def best_order(model: DimensionModel) -> int:
    """The order that divides the error of the one before by most."""
    fits = model.fits
    return max(list(fits)[1:], key=lambda order: fits[order - 1].rms_error / fits[order].rms_error)


def _predicts(name: str, fit: Fit, unseen: dict[str, Floats]) -> Finding:
    """The share of the unseen windows' variance that the fit explains, as it stands."""
    known = np.isfinite(unseen["higuchi"])
    actual = unseen["higuchi"][known]
    predicted = np.polyval(fit.coefficients, unseen["amplitude_high"][known])

    def explained(dimensions: Floats) -> float:
        return float(1 - np.mean((dimensions - predicted) ** 2) / dimensions.var())

    control = shuffled(lambda random: explained(random.permutation(actual)))
    return Finding(name, (_LEAST_EXPLAINED, 1), explained(actual), control)


def _panel(title: str, model: DimensionModel, unseen: dict[str, Floats] | None = None) -> Panel:
    x = np.linspace(model.amplitudes.min(), model.amplitudes.max())
    series = [
        Series(f"order {order}: error {fit.rms_error:.4f}", x, np.polyval(fit.coefficients, x))
        for order, fit in model.fits.items()
    ]
    series.append(Series("surrogates", model.amplitudes, model.dimensions, "points"))
    if unseen:
        series.append(
            Series("unseen windows", unseen["amplitude_high"], unseen["higuchi"], "cloud")
        )
    return Panel(title, *_LABELS, series)


def cubic() -> Reproduction:
    cycle = next(synthetic_counts(_CHANNELS, _RATE))
    claims, panels = [], []
    for state, doubt in _DOUBTS.items():
        start = STATES.index(state) * STATE_S * _RATE + _WINDOW
        windows = cycle[:, start : start + _EPOCHS // _CHANNELS * _WINDOW].reshape(-1, _WINDOW)
        model = dimension_model(windows, rate=_RATE)
        claims.append(Claim(f"{state}: best order", 3, best_order(model), 0, doubt))
        panels.append(_panel(f"Synthetic {state}", model))
    method = (
        "Higuchi's dimension is a cubic in the 8–50 Hz amplitude. This is a reconstruction from "
        "the abstract, on synthetic EEG. The best order is that which cuts the error by most. "
        "Whether the model predicts real EEG is checked by spasic-bands."
    )
    return Reproduction("Spasic et al. 2011, the cubic", method, claims, panels)


def bands(data: Data) -> Reproduction:
    patients = []
    for scored in data.surgeries:
        windows = windows_of(scored, _RECIPE, _RATE)
        if len(own := windows.samples[windows.states == ANAESTHESIA]) >= _EPOCHS:
            patients.append(own[evenly(len(own), _EPOCHS)])
    if len(patients) < FEWEST:
        raise NoDataError(f"{FEWEST} surgeries with their BIS")
    model = dimension_model(np.concatenate(patients[::2]), rate=_RATE)
    unseen = measured(_RECIPE, np.concatenate(patients[1::2]), _RATE)
    claims = [_predicts("the cubic predicts other patients' windows", model.fits[3], unseen)]
    line = _predicts("a line", model.fits[1], unseen)

    columns = [measured(_RECIPE, own, _RATE) for own in patients]
    pairs = {
        band: [(own[f"amplitude_{band}"], own["higuchi"]) for own in columns]
        for band in _RECIPE.measures["band_amplitudes"]["bands"]
    }
    for band, sign in _SIGNS.items():
        name = f"the dimension {'rises' if sign > 0 else 'falls'} with {band}"
        claims.append(correlated(name, sign, pairs[band]))
    rhos = {
        b: np.array([correlation(*pair, "spearman") for pair in own]) for b, own in pairs.items()
    }
    points = [Series.of_groups("a patient", list(rhos.values()))]
    panels = [
        _panel("The model", model, unseen),
        Panel("Each band", "", "rank correlation with the dimension", points, x_names=tuple(rhos)),
    ]
    method = (
        f"{_EPOCHS} windows of anaesthesia from each of {len(patients)} surgeries. The cubic is "
        "fitted on surrogates of every other patient, and must explain half the variance of the "
        f"others' real windows; a line explains {line.ours:.2f}. "
        "The rest are rank correlations with each band's relative amplitude "
        f"within a patient, where high is 8–50 Hz. Theta has {median(rhos['theta']):.2f}, and the "
        "paper's abstract gives it no sign. The controls shuffle the windows."
    )
    return Reproduction("Spasic et al. 2011, dimension and bands", method, claims, panels)
