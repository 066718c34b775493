"""The cubic of Spasic et al. (2011), by our reconstruction of their model, on synthetic EEG."""

import numpy as np

from cortexity.measures._band_model import DimensionModel, dimension_model
from cortexity.papers._results import Claim, Panel, Reproduction, Series
from cortexity.simulation._synthetic import STATE_S, STATES, synthetic_counts

_RATE = 100
_WINDOW = 500
_CHANNELS, _WINDOWS = 6, 6  # the paper has 36 epochs
_DOUBTS = {
    "waking": None,
    "anaesthesia": "the best order depends on the spectrum, and this one is made up",
}


def best_order(model: DimensionModel) -> int:
    """The order that divides the error of the one before by most."""
    fits = model.fits
    return max(list(fits)[1:], key=lambda order: fits[order - 1].rms_error / fits[order].rms_error)


def _panel(state: str, model: DimensionModel) -> Panel:
    x = np.linspace(model.amplitudes.min(), model.amplitudes.max())
    series = [
        Series(f"order {order}: error {fit.rms_error:.4f}", x, np.polyval(fit.coefficients, x))
        for order, fit in model.fits.items()
    ]
    series.append(Series("surrogates", model.amplitudes, model.dimensions, "points"))
    return Panel(f"Synthetic {state}", "relative amplitude, 8–50 Hz", "Higuchi dimension", series)


def cubic() -> Reproduction:
    cycle = next(synthetic_counts(_CHANNELS, _RATE))
    claims, panels = [], []
    for state, doubt in _DOUBTS.items():
        start = STATES.index(state) * STATE_S * _RATE + _WINDOW
        windows = cycle[:, start : start + _WINDOWS * _WINDOW].reshape(-1, _WINDOW)
        model = dimension_model(windows, rate=_RATE)
        claims += [
            Claim(f"{state}: variance that a cubic explains", 1, model.fits[3].r_squared, 0.01),
            Claim(f"{state}: best order", 3, best_order(model), 0, doubt),
        ]
        panels.append(_panel(state, model))
    method = (
        "Higuchi's dimension is a cubic in the 8–50 Hz amplitude. This is a reconstruction from "
        "the abstract, on synthetic EEG. The best order is that which cuts the error by most."
    )
    return Reproduction("Spasic et al. 2011, the cubic", method, claims, panels)
