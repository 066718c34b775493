"""Shaw, Chen, Tsao and Yen (1999): Table 1, Fig. 1, and the states of the brain."""

import math
from typing import Any

import numpy as np

from cortexity.analysis._recipe import make_recipe
from cortexity.measures._lempel_ziv import lempel_ziv
from cortexity.measures._sweeps import complexity_by_length
from cortexity.papers._data import (
    ANAESTHESIA,
    FEWEST,
    SLEEP,
    WAKING,
    Data,
    NoDataError,
    Scored,
    measured,
    windows_of,
)
from cortexity.papers._findings import higher, median
from cortexity.papers._results import Claim, Panel, Reproduction, Series
from cortexity.reference._arguments import Floats
from cortexity.reference._trends import moving_average

_RATE = 250
_WINDOW = 2000
_PAPER_DRAWS, _DRAWS = 30, 300
_THRESHOLDS = ("median", "mean", "midpoint")
_TABLE = {  # mean and SD at each threshold
    "uniform": ((1.048, 0.011), (1.049, 0.012), (1.052, 0.013)),
    "Gaussian": ((1.045, 0.013), (1.048, 0.013), (1.031, 0.023)),
    "exponential": ((0.967, 0.02), (0.914, 0.053), (0.398, 0.14)),
    "Poisson": ((1.039, 0.011), (1.029, 0.018), (0.733, 0.112)),
    "random phase": ((1.049, 0.011), (1.049, 0.011), (1.024, 0.043)),
    "three sines": ((0.345, 0.015), (0.343, 0.014), (0.348, 0.014)),
}
_DOUBTS = {
    "exponential": "the row cannot be of independent draws: split at their median, "
    "those are a fair coin, whatever their distribution"
}
_CUTOFFS = (0.5, 0.4, 0.3, 0.2, 0.1)  # of the rate
_LENGTHS = (100, 200, 500, 1000, 2000, 4000)
_PLATEAU = 0.05
_SINES_FALL = "a sum of sines makes no new information, so its complexity goes on falling"
# Sets from different recorders need one rate and one band, or those alone would part them.
_COMMON_RATE = 100
_COMMON: dict[str, Any] = {"window": "8s", "hop": "8s", "highpass": 0.5, "lowpass": 30}
_FEWEST_WINDOWS = 3
_DEEPER_SLEEP = (
    "the sleep is mostly the deepest, of slow waves, and the anaesthesia is a surgeon's, with fast "
    "activity. The paper has rats in spindle sleep and under a barbiturate. These sets also differ "
    "in their people, electrodes and amplifiers"
)


def _three_sines(random: np.random.Generator, draws: int, samples: int) -> Floats:
    phases = random.uniform(0, 2 * np.pi, (draws, 3, 1))
    cycles = np.outer(8 * np.sqrt([1, 2, 3]), np.arange(samples) / _RATE)
    return np.asarray(np.sin(2 * np.pi * cycles + phases).sum(axis=1))


def table1() -> Reproduction:
    random, shape = np.random.default_rng(0), (_DRAWS, _WINDOW)
    turns = random.uniform(size=(_DRAWS, _WINDOW // 2 + 1))
    signals = {
        "uniform": random.uniform(size=shape),
        "Gaussian": random.normal(size=shape),
        "exponential": random.exponential(size=shape),
        "Poisson": random.poisson(5, shape),
        "random phase": np.fft.irfft(np.exp(2j * np.pi * turns)),
        "three sines": _three_sines(random, *shape),
    }
    paper = np.array(list(_TABLE.values()))
    ours = np.empty_like(paper)
    claims = []
    for row, name in enumerate(_TABLE):
        for column, threshold in enumerate(_THRESHOLDS):
            values = np.asarray(lempel_ziv(signals[name], threshold=threshold))
            ours[row, column] = mean, sd = values.mean(), values.std(ddof=1)
            published, published_sd = _TABLE[name][column]
            error = math.sqrt(published_sd**2 / _PAPER_DRAWS + sd**2 / _DRAWS)
            claims.append(
                Claim(f"{name}, {threshold}", published, float(mean), 3 * error, _DOUBTS.get(name))
            )
    rows = np.arange(len(_TABLE))
    panels = [
        Panel(
            f"Split at the {threshold}",
            "",
            "LZ complexity, mean ± SD",
            [
                Series(label, rows + shift, table[:, column, 0], "points", table[:, column, 1])
                for label, shift, table in (("paper", -0.1, paper), ("ours", 0.1, ours))
            ],
            x_names=tuple(_TABLE),
        )
        for column, threshold in enumerate(_THRESHOLDS)
    ]
    method = (
        f"LZ complexity of {_DRAWS} draws of {_WINDOW} samples. The tolerance is three standard "
        "errors of the difference. The paper gives no Poisson mean; 5 was chosen because it fits."
    )
    return Reproduction("Shaw et al. 1999, Table 1", method, claims, panels)


def _by_length(draws: Floats) -> Floats:
    return np.asarray(complexity_by_length(draws, lengths=_LENGTHS).mean.mean(axis=0))


def _share_falling(values: Floats, axis: int) -> float:
    return float(np.mean(np.diff(values, axis=axis) < 0))


def fig1() -> Reproduction:
    random, samples = np.random.default_rng(0), _LENGTHS[-1]
    spectra = np.fft.rfft(random.normal(size=(20, samples)))
    passed = [np.fft.irfft(spectra * (np.fft.rfftfreq(samples) <= cutoff)) for cutoff in _CUTOFFS]
    noise = np.array([_by_length(draws) for draws in passed])
    sines = _by_length(_three_sines(random, 20, samples))
    claims = [
        Claim("noise: share of steps that fall with length", 1, _share_falling(noise, 1), 0),
        Claim("noise: share of steps that fall with cut-off", 1, _share_falling(noise, 0), 0),
        Claim(
            "noise: least ratio of 4000 samples to 2000",
            1,
            min(noise[:, -1] / noise[:, -2]),
            _PLATEAU,
        ),
        Claim("sines: share of steps that fall with length", 1, _share_falling(sines, 0), 0),
        Claim(
            "sines: ratio of 4000 samples to 2000", 1, sines[-1] / sines[-2], _PLATEAU, _SINES_FALL
        ),
    ]
    curves = [
        Series(f"to {cutoff} × rate", _LENGTHS, means)
        for cutoff, means in zip(_CUTOFFS, noise, strict=True)
    ]
    labels = ("window (samples)", "LZ complexity")
    panels = [
        Panel("A. Low-passed Gaussian noise", *labels, curves, log_x=True),
        Panel(
            "B. Three sines", *labels, [Series("8, 8√2 and 8√3 Hz", _LENGTHS, sines)], log_x=True
        ),
    ]
    method = (
        "Complexity falls with a window's length and with the cut-off, and is level from 2000 "
        f"samples, taken here as within {_PLATEAU:.0%}. Means of 20 draws; the cut-offs are ours."
    )
    return Reproduction("Shaw et al. 1999, Fig. 1", method, claims, panels)


def _by_state(recordings: list[Scored], state: str, title: str) -> tuple[Floats, Floats, Panel]:
    """Each recording's median while waking and in `state`, and the longest one over time."""
    recipe, medians, courses = make_recipe(preset="shaw1999", measures="lz", **_COMMON), [], []
    for scored in recordings:
        windows = windows_of(scored, recipe, _COMMON_RATE)
        lz = measured(recipe, windows.samples, windows.rate)["lz"]
        own = [lz[windows.states == name] for name in (WAKING, state)]
        medians.append([median(x) if len(x) >= _FEWEST_WINDOWS else math.nan for x in own])
        courses.append((scored.path.stem, windows.starts_s / 60, windows.states, lz))
    name, minutes, states, lz = max(courses, key=lambda course: len(course[1]))
    series = [Series(s, minutes[states == s], lz[states == s], "cloud") for s in (WAKING, state)]
    series.append(Series("mean of 10 windows", minutes, moving_average(lz, points=10)))
    waking, other = np.transpose(medians)
    return waking, other, Panel(f"{title}: {name}", "time (minutes)", "LZ complexity", series)


def states(data: Data) -> Reproduction:
    kinds = {
        SLEEP: (data.nights, "A night", f"{FEWEST} nights of scored sleep"),
        ANAESTHESIA: (data.surgeries, "A surgery", f"{FEWEST} surgeries with their BIS"),
    }
    claims, panels, left_out = [], [], []
    groups: dict[str, Floats] = {}
    for state, (recordings, title, needed) in kinds.items():
        if len(recordings) < FEWEST:
            left_out.append(f"{state}, which needs {needed}")
            continue
        waking, other, panel = _by_state(recordings, state, title)
        groups |= {f"waking ({state} set)": waking, state: other}
        claims.append(higher(f"waking is above {state}", [(waking, other)]))
        panels.append(panel)
    if not claims:
        raise NoDataError(" or ".join(needed for *_, needed in kinds.values()))
    if not left_out:
        pair = groups[SLEEP], groups[ANAESTHESIA]
        claims.append(higher("sleep is above anaesthesia", [pair], _DEEPER_SLEEP))
    points = [Series.of_groups("a recording's median", list(groups.values()))]
    panels.append(Panel("All recordings", "", "LZ complexity", points, x_names=tuple(groups)))
    means = "; ".join(f"{name} {median(values):.2f}" for name, values in groups.items())
    method = (
        "LZ of 8 s windows, at 100 Hz and 0.5–30 Hz. Sleep is stages N2 and N3. In surgery, waking "
        "is a BIS of 80 or more, and anaesthesia one of 60 or less. The statistic is how often "
        "one recording's median exceeds another's, and the control shuffles the states. Medians: "
        f"{means}. The paper's rats have 0.60, 0.46 and 0.37."
    )
    return Reproduction("Shaw et al. 1999, states of the brain", method, claims, panels, left_out)
