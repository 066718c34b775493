"""Gao, Hu and Tung (2011): the map of their Fig. 7, and the two families of measures on EEG."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._correlations import correlation
from cortexity.analysis._recipe import make_recipe
from cortexity.measures._sdle import sdle
from cortexity.papers._data import (
    BONN_RATE,
    FEWEST,
    SEIZURE,
    Data,
    NoDataError,
    Scored,
    Windows,
    evenly,
    measured,
    windows_of,
)
from cortexity.papers._findings import correlated, higher, median
from cortexity.papers._results import Claim, Finding, Panel, Reproduction, Series
from cortexity.reference._arguments import Floats
from cortexity.reference._sdle import LARGE, SMALL, at_fixed_scale
from cortexity.simulation._systems import diffusive_map

_PLATEAU = math.log(2.4)
_CHAOTIC = (0.005, 0.1)  # distances, in cells
_DIFFUSIVE = math.sqrt(2)  # a cell apart in both coordinates
_ORBITS = 40
_TIMES = np.array([*range(10), 12, 16, 22, 32, 46, 68, 100])  # a late step grows too little alone
_LABELS = ("distance ε (cells)", "λ(ε) (nats per step)")

_WINDOW = 2048
_MOST_RECORDINGS, _MOST_WINDOWS = 12, 24
_SCALES = 2 ** np.arange(-6, -1.9, 0.25)  # of the range, from the shell's edge outward
_RECIPE = make_recipe(preset="gao2011", measures="permutation_entropy,lz78,k2,d2,lyapunov,dfa")
_FAMILIES = {
    "lz78": 1,
    "k2": 1,
    "d2": 1,
    "sdle_small": 1,
    "lyapunov": -1,
    "dfa": -1,
    "sdle_large": -1,
}
_BY_AMPLITUDE = (
    "at a fixed scale, an exponent mostly follows the window's amplitude, since a louder signal "
    "parts its pairs faster at every scale. So the curves do not cross as in Fig. 8, and an "
    "exponent opposes the entropies only as far as the amplitude does"
)
_DOUBTS = dict.fromkeys(("sdle_small", "lyapunov", "sdle_large"), _BY_AMPLITUDE)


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


class _Recording(NamedTuple):
    """`curves` is windows × `_SCALES`. `calm` and `seizing` mark windows."""

    columns: dict[str, Floats]
    curves: Floats
    starts_s: Floats
    calm: NDArray[np.bool_]
    seizing: NDArray[np.bool_]


def _recording(windows: Windows, span: float) -> _Recording:
    curves = [sdle(x, span=span) for x in windows.samples]
    return _Recording(
        measured(_RECIPE, windows.samples, windows.rate, span)
        | {"sd": windows.samples.std(axis=1)},
        np.array([[at_fixed_scale(curve, scale) for scale in _SCALES] for curve in curves]),
        windows.starts_s,
        windows.states == "",
        windows.states == SEIZURE,
    )


def _bonn(data: Data) -> _Recording:
    """The intracranial sets share an amplifier, so they stand for one long recording."""
    calm, seizing = (data.bonn_segments(sets, _WINDOW) for sets in ("NF", "S"))
    samples, states = (
        np.vstack([calm, seizing]),
        np.repeat(["", SEIZURE], [len(calm), len(seizing)]),
    )
    windows = Windows(samples, BONN_RATE, np.zeros(len(samples)), states)
    return _recording(windows, float(np.ptp(samples)))


def _sampled(recordings: list[Scored]) -> list[_Recording]:
    found = []
    for place in evenly(len(recordings), _MOST_RECORDINGS):
        windows = windows_of(recordings[place], _RECIPE)
        if count := len(windows.samples):
            span = float(np.ptp(windows.samples))
            found.append(_recording(windows.taking(evenly(count, _MOST_WINDOWS)), span))
    return found


def _median_curves(recordings: list[_Recording]) -> Floats:
    """Between seizures, and in them."""
    calm = np.concatenate([own.curves[own.calm] for own in recordings])
    seizing = np.concatenate([own.curves[own.seizing] for own in recordings])
    return np.array([[median(column) for column in curves.T] for curves in (calm, seizing)])


def two_scales(calm: Floats, seizing: Floats) -> tuple[float, float] | None:
    """As in Fig. 8: where the curves are furthest apart, on either side of their crossing."""
    excess = np.nan_to_num(seizing - calm)
    small, large = int(np.argmin(excess)), int(np.argmax(excess))
    if small < large and excess[small] < 0 < excess[large]:
        return float(_SCALES[small]), float(_SCALES[large])
    return None


def _of_one_kind(kind: str, recordings: list[_Recording]) -> tuple[list[Finding], list[Panel]]:
    """The scales are chosen on the very windows that are judged, which favours the paper."""
    curves, panels = _median_curves(recordings), []
    crossing = two_scales(*curves)
    for own in recordings:
        for name, scale in zip(
            ("sdle_small", "sdle_large"), crossing or (SMALL, LARGE), strict=True
        ):
            own.columns[name] = own.curves[:, np.argmin(abs(_SCALES - scale))]

    def beside(other: str, name: str) -> list[tuple[Floats, Floats]]:
        return [(own.columns[name], own.columns[other]) for own in recordings]

    claims = []
    for name, sign in _FAMILIES.items():
        title = f"{kind}: {name} goes {'with' if sign > 0 else 'against'} the entropy"
        claims.append(
            correlated(title, sign, beside("permutation_entropy", name), _DOUBTS.get(name))
        )
    if any(own.seizing.any() for own in recordings):
        small = [
            (o.columns["sdle_small"][o.calm], o.columns["sdle_small"][o.seizing])
            for o in recordings
        ]
        large = [
            (o.columns["sdle_large"][o.seizing], o.columns["sdle_large"][o.calm])
            for o in recordings
        ]
        claims.append(higher(f"{kind}: sdle_small falls in seizures", small, _BY_AMPLITUDE))
        claims.append(higher(f"{kind}: sdle_large rises in seizures", large))
        series = [
            Series(n, np.log2(_SCALES), c)
            for n, c in zip(("no seizure", SEIZURE), curves, strict=True)
        ]
        title = f"{kind}, Fig. 8: the curves {'cross' if crossing else 'do not cross'}"
        panels.append(
            Panel(title, "log₂ of the distance ε, as a share of the range", _LABELS[1], series)
        )
    places = np.arange(len(_FAMILIES))
    series = [Series("paper's sign", places, list(_FAMILIES.values()), "points")]
    for other, label in (("permutation_entropy", "with the entropy"), ("sd", "with the amplitude")):
        rhos = [[correlation(*pair, "spearman") for pair in beside(other, n)] for n in _FAMILIES]
        series.append(Series(label, places, list(map(median, rhos)), "points"))
    family = Panel(
        f"{kind}: the two families", "", "rank correlation", series, x_names=tuple(_FAMILIES)
    )
    return claims, [family, *panels]


def _over_time(recording: _Recording) -> Panel:
    series = []
    for name in ("permutation_entropy", "lz78", "lyapunov", "dfa", "sdle_large"):
        values = recording.columns[name] - median(recording.columns[name])
        series.append(Series(name, recording.starts_s, values / (np.nanstd(values) or 1)))
    if len(seizure := recording.starts_s[recording.seizing]):
        series.append(Series(SEIZURE, seizure, np.zeros(len(seizure)), "theory"))
    return Panel("Fig. 2: one recording", "time (s)", "SDs from the median", series)


def families(data: Data) -> Reproduction:
    kinds, left_out = {}, []
    if data.has_bonn("NFS"):
        kinds["Bonn"] = [_bonn(data)]
    else:
        left_out.append("the Bonn sets N, F and S")
    for kind, recordings in {"seizures": data.seizures, "surgeries": data.surgeries}.items():
        if len(recordings) >= FEWEST:
            kinds[kind] = _sampled(recordings)
        else:
            left_out.append(f"{FEWEST} scored {kind}")
    if not kinds:
        raise NoDataError(" or ".join(left_out))
    found = [_of_one_kind(kind, recordings) for kind, recordings in kinds.items()]
    panels = [own[0] for _, own in found] + [panel for _, own in found for panel in own[1:]]
    if timed := kinds.get("seizures") or kinds.get("surgeries"):
        panels.append(_over_time(max(timed, key=lambda recording: len(recording.starts_s))))
    method = (
        "The preset's measures, with scales fixed by each recording's range. Rank correlations "
        "with permutation entropy over a recording's windows, and how often a seizure's window is "
        "beyond another; medians over recordings. The two scales lie either side of where the "
        "median curves cross, or else are the preset's. The controls shuffle the windows."
    )
    return Reproduction(
        "Gao et al. 2011, two families of measures",
        method,
        [claim for claims, _ in found for claim in claims],
        panels,
        [f"the same on {needed}, which were not found" for needed in left_out],
    )
