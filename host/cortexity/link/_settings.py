"""What a user chooses about a stream, and the choices that the five papers made."""

import dataclasses
import math
import numbers
from dataclasses import dataclass
from typing import Any

from cortexity.native import SIGNALS, THRESHOLDS, TIES, lib
from cortexity.reference._arguments import check_choice, check_k

SENDS: dict[str, int] = {
    "both": lib.CX_SEND_SAMPLES | lib.CX_SEND_WINDOWS,
    "samples": lib.CX_SEND_SAMPLES,
    "windows": lib.CX_SEND_WINDOWS,
}
DEFAULT_PRESET = "shaw1999"
DEPTH_CLIP_TOLERANCE = 0.1


def clip_notice(tolerance: float) -> str:
    return f"a window is flagged as clipped only if more than {100 * tolerance:g} % of it is"


def check_range(name: str, value: Any, least: float, most: float, unit: str = "") -> None:
    """Whole limits, as opposed to floats, ask for a whole number."""
    whole = isinstance(least, int)
    if not isinstance(value, numbers.Integral if whole else numbers.Real):
        raise ValueError(f"{name} is {value!r}, but must be a {'whole ' * whole}number")
    if not least <= float(value) <= most:
        limits = f"at least {least:.10g}" if most == math.inf else f"{least:.10g} to {most:.10g}"
        raise ValueError(f"{name} is {float(value):.10g}, but must be {limits} {unit}".rstrip())


def check_rate(rate: float) -> None:
    check_range("the rate", rate, float(lib.CX_MIN_RATE_HZ), lib.CX_MAX_RATE_HZ, "Hz on a device")


RULE_MEASURES: dict[str, int] = {"lz": lib.CX_MEASURE_LZ, "higuchi": lib.CX_MEASURE_HIGUCHI}


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Raises the trigger pin once a measure has been `below` or `above` a value for `hold_s`.

    The pin falls when the measure is back by `hysteresis`, or a window is flagged. Firings are at
    least `refractory_s` apart. `channel` is a label, or a number from 1, among the stream's.
    """

    measure: str
    below: float | None = None
    above: float | None = None
    hysteresis: float = 0.0
    hold_s: float = 0.0
    refractory_s: float = 0.0
    channel: int | str = 1

    def __post_init__(self) -> None:
        check_choice("the rule's measure", self.measure, RULE_MEASURES)
        if (self.below is None) == (self.above is None):
            raise ValueError("a rule needs one threshold: below or above")
        check_range("the rule's threshold", self.threshold, -1000.0, 1000.0)
        check_range("hysteresis", self.hysteresis, 0.0, 1000.0)
        for name in ("hold_s", "refractory_s"):
            check_range(name, getattr(self, name), 0.0, 1e9, "s")

    @property
    def threshold(self) -> float:
        return self.above if self.above is not None else self.below or 0.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Frequencies are in Hz, and 0 leaves a filter out. Window and hop are in samples.

    `rate` is used where the source can take it; a file or a fixed-rate ADC keeps its own.
    `artefact_uv` flags filtered samples beyond it; 0 turns that off. An ADS1299 can measure a
    `signal` other than its electrodes.
    """

    rate: float = 250.0
    highpass: float = 0.3
    lowpass: float = 70.0
    notch: float = 0.0
    window: int = 2000
    hop: int = 1000
    threshold: str = "median"
    ties: str = "high"
    kmin: int = 1
    kmax: int = 8
    artefact_uv: float = 500.0
    send: str = "both"
    rule: Rule | None = None
    signal: str = "electrodes"

    def __post_init__(self) -> None:
        check_rate(self.rate)
        for name in ("highpass", "lowpass", "notch"):
            check_range(name, getattr(self, name), 0.0, math.inf, "Hz")
        check_range("window", self.window, lib.CX_MIN_SAMPLES, lib.CX_MAX_WINDOW, "samples")
        check_range("hop", self.hop, 1, 2**32 - 1, "samples")
        check_range("kmax", self.kmax, 2, lib.CX_MAX_K, "on a device")
        check_k(self.window, self.kmin, self.kmax)
        check_range("artefact_uv", self.artefact_uv, 0.0, math.inf, "µV")
        check_choice("threshold", self.threshold, THRESHOLDS)
        check_choice("ties", self.ties, TIES)
        check_choice("send", self.send, SENDS)
        check_choice("signal", self.signal, SIGNALS)
        if self.rule and self.send == "samples":
            raise ValueError("a rule judges windows, so they must be sent")


PRESETS = {
    DEFAULT_PRESET: Settings(),
    # The paper's records of 16368 samples are beyond a device; this is its longest window.
    "fernandez2007": Settings(rate=128, highpass=0.1, lowpass=100, notch=50, window=4096, hop=4096),
    # The paper names no filter. This high-pass only removes the electrode's offset.
    "gao2011": Settings(rate=200, highpass=0.1, lowpass=0, window=2048, hop=2048, ties="low"),
    "wang2006": Settings(rate=250, highpass=0.1, lowpass=0, window=2000, hop=2000),
    "spasic2011": Settings(rate=100, highpass=0.1, lowpass=50, window=500, hop=500, kmin=2),
}


def preset(name: str = DEFAULT_PRESET, **changes: Any) -> Settings:
    """A paper's settings, with any changes.

    >>> preset("spasic2011", hop=100).window
    500
    """
    check_choice("the preset", name, PRESETS)
    return dataclasses.replace(PRESETS[name], **changes)
