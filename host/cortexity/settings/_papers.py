"""The papers. Each entry is a preset for streams, a recipe for files, and a list of checks."""

from dataclasses import dataclass, field
from typing import Any

MeasureOptions = dict[str, dict[str, Any]]

WHOLE_RECORDING = "recording"  # as a measure's `span`: the range of its channel in the whole file


@dataclass(frozen=True, kw_only=True)
class Paper:
    stream: dict[str, Any] = field(default_factory=dict)  # where it departs from `Settings()`
    measures: str
    options: MeasureOptions = field(default_factory=dict)
    record: int | None = None  # a window and hop that are too long for a device
    clean: bool = False
    reject: bool = False
    smooth: tuple[int, ...] = ()
    checks: tuple[str, ...] = ()  # "shaw-fig1" is the function `fig1` of papers/_shaw.py
    findings: tuple[str, ...] = ()  # checks that need real recordings


def _end_to_end(**settings: Any) -> dict[str, Any]:
    return settings | {"hop": settings["window"]}


PAPERS = {
    "shaw1999": Paper(
        measures="lz, moments",
        reject=True,
        smooth=(10, 300),
        checks=("shaw-table1", "shaw-fig1"),
        findings=("shaw-states",),
    ),
    "fernandez2007": Paper(
        # The paper's records are beyond a device; 4096 samples is its longest window.
        stream=_end_to_end(rate=128, highpass=0.1, lowpass=100, notch=50, window=4096),
        measures="zipping, relative_zipping",
        record=16368,
        clean=True,
        findings=("fernandez-surrogates",),
    ),
    "gao2011": Paper(
        # The paper names no filter. This high-pass only removes the electrode's offset.
        stream=_end_to_end(rate=200, highpass=0.1, lowpass=0, window=2048, ties="low"),
        measures="lz78,permutation_entropy,lyapunov,d2,k2,sample_entropy,dfa,sdle,band_energies",
        options={
            "permutation_entropy": {"order": 6, "delay": 3},
            "d2": {"dim": 4, "delay": 1, "method": "slope"},
            "lyapunov": {"span": WHOLE_RECORDING},
            "sdle_small": {"span": WHOLE_RECORDING},
            "sdle_large": {"span": WHOLE_RECORDING},
            "dfa": {"integrate": False, "scales": (4, 8, 16, 32, 64)},
        },
        checks=("gao-fig7",),
        findings=("gao-families",),
    ),
    "wang2006": Paper(
        stream=_end_to_end(rate=250, highpass=0.1, lowpass=0, window=2000),
        measures="embedding_delay,embedding_dimension,d2,d2_surrogate,spectral_exponent,band_powers",
        options={"d2": {"dim": "auto", "delay": "auto", "method": "even_histogram"}},
        findings=("wang-dimension",),
    ),
    "spasic2011": Paper(
        stream=_end_to_end(rate=100, highpass=0.1, lowpass=50, window=500, kmin=2),
        measures="higuchi, higuchi_surrogate, band_amplitudes",
        options={"higuchi_surrogate": {"method": "stap"}},
        checks=("spasic-cubic",),
        findings=("spasic-bands",),
    ),
}
