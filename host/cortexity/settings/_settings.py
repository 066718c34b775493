"""What a user chooses about a stream."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cortexity.base._checks import check_range, check_rate
from cortexity.measures._descriptor import options_of
from cortexity.measures._descriptors import CHOICES, MEASURES, SHOWN
from cortexity.native import SIGNALS, THRESHOLDS, TIES, lib
from cortexity.reference._arguments import check_choice, check_k, check_positive
from cortexity.reference._suppression import THRESHOLD_UV
from cortexity.settings._papers import PAPERS

SENDS: dict[str, int] = {
    "both": lib.CX_SEND_SAMPLES | lib.CX_SEND_WINDOWS,
    "samples": lib.CX_SEND_SAMPLES,
    "windows": lib.CX_SEND_WINDOWS,
}
PRESETS = tuple(PAPERS)
DEFAULT_PRESET = "shaw1999"
SEIZURE = "seizure"
DETECTOR_WINDOWS = {"window": "2s", "hop": "1s"}


def clip_notice(tolerance: float) -> str:
    return f"a window is flagged as clipped only if more than {100 * tolerance:g} % of it is"


@dataclass(frozen=True, kw_only=True)
class Detector:
    """The seizure detector's limits. They were chosen for windows of 2 s and a hop of 1 s.

    It raises its alarm when the amplitude in `channels` channels has been `strong` times its
    baseline for `duration_s`, or `weak` times for `weak_duration_s`; both grow with the baseline's
    own spread. `channels` is by default 2, or a sixth of them all if that is more.
    """

    strong: float = 2.6
    weak: float = 1.4
    duration_s: float = 6.0
    weak_duration_s: float = 30.0
    refractory_s: float = 30.0
    baseline_s: float = 90.0
    memory_s: float = 300.0
    channels: int | None = None

    def __post_init__(self) -> None:
        check_range("strong", self.strong, 1.0, 1000.0, "times the baseline")
        check_range("weak", self.weak, 1.0, self.strong, "times the baseline, as strong is")
        for name in ("duration_s", "weak_duration_s", "refractory_s", "baseline_s"):
            check_range(name, getattr(self, name), 0.0, 1e6, "s")
        check_range("memory_s", self.memory_s, float(self.baseline_s), 1e6, "s")
        if self.channels is not None:
            check_range("the detector's channels", self.channels, 1, lib.CX_MAX_CHANNELS)


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Raises the trigger pin once a measure has been `below` or `above` a value for `hold_s`.

    The pin falls when the measure is back by `hysteresis`, or a window is flagged. Firings are at
    least `refractory_s` apart. `channel` is a label, or a number from 1, among the stream's.
    The measure "seizure" needs no threshold: the pin follows the detector's alarm. With
    `longest_s`, the pin falls once it has been high for so long.
    """

    measure: str
    below: float | None = None
    above: float | None = None
    hysteresis: float = 0.0
    hold_s: float = 0.0
    refractory_s: float = 0.0
    channel: int | str = 1
    longest_s: float | None = None

    def __post_init__(self) -> None:
        check_choice("the rule's measure", self.measure, [*SHOWN, SEIZURE])
        if self.measure == SEIZURE and self.below is None and self.above is None:
            object.__setattr__(self, "above", 0.5)
        if (self.below is None) == (self.above is None):
            raise ValueError("a rule needs one threshold: below or above")
        most = 1e15 if self.measure in SHOWN and SHOWN[self.measure].power else 1000.0
        check_range("the rule's threshold", self.threshold, -most, most)
        check_range("hysteresis", self.hysteresis, 0.0, most)
        for name in ("hold_s", "refractory_s"):
            check_range(name, getattr(self, name), 0.0, 1e9, "s")
        if self.longest_s is not None:
            check_positive("longest_s", self.longest_s)

    @property
    def threshold(self) -> float:
        return self.above if self.above is not None else self.below or 0.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Frequencies are in Hz, and 0 leaves a filter out. Window and hop are in samples.

    `rate` is used where the source can take it; a file or a fixed-rate ADC keeps its own.
    `artefact_uv` flags filtered samples beyond it; 0 turns that off. An ADS1299 can measure a
    `signal` other than its electrodes.

    `order` and `delay` are permutation entropy's. A window is flagged as clipped if more than the
    share `clip_tolerance` of it is: by default 0, or 0.1 in a stream with depth. `depth_model` is
    a file from `cortexity fit-depth`. A rule or a detector adds the measures that it needs.

    `rule` may be a list, and the pin is then high while any of them fires. `grids` gives a measure
    a window and a hop of its own, as in {"depth": (2000, 1000)}, and `options` sets those of its
    options that have no field here. With send="windows", `prove_every` sends the samples of one
    window in so many, for the proof.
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
    rule: Rule | Sequence[Rule] | None = None
    signal: str = "electrodes"
    measures: Sequence[str] = ("lz", "higuchi")
    order: int = 3
    delay: int = 1
    suppression_uv: float = THRESHOLD_UV
    clip_tolerance: float | None = None
    depth_model: str | os.PathLike[str] | None = None
    detector: Detector | None = None
    grids: Mapping[str, tuple[int, int]] = field(default_factory=dict, hash=False)
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    prove_every: int | None = None

    def __post_init__(self) -> None:
        names = self.measures.split(",") if isinstance(self.measures, str) else self.measures
        object.__setattr__(self, "measures", tuple(names))
        if isinstance(self.rule, Sequence):
            object.__setattr__(self, "rule", tuple(self.rule))
        for name in self.measures:
            check_choice("a device's measure", name, CHOICES)
        check_range("order", self.order, lib.CX_MIN_ORDER, lib.CX_MAX_ORDER, "on a device")
        check_range("delay", self.delay, 1, lib.CX_MAX_WINDOW, "samples")
        check_positive("suppression_uv", self.suppression_uv)
        if self.clip_tolerance is not None:
            check_range("clip_tolerance", self.clip_tolerance, 0.0, 1.0)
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
        if (self.rule or self.detector) and self.send == "samples":
            raise ValueError("a rule or a detector judges windows, so they must be sent")
        if any(rule.measure == SEIZURE for rule in self.rules) and not self.detector:
            raise ValueError("a rule on seizures needs the detector; add --detect")
        check_range("the number of rules", len(self.rules), 0, lib.CX_MAX_RULES)
        if self.prove_every is not None:
            check_range("prove_every", self.prove_every, 1, 10**6, "windows")
            if self.send != "windows":
                raise ValueError("--prove-every needs --send windows; otherwise all are proved")
        self._check_measures()

    def _check_measures(self) -> None:
        for name, (window, hop) in self.grids.items():
            check_choice("a measure with a grid", name, CHOICES)
            check_range(
                f"{name}'s window", window, lib.CX_MIN_SAMPLES, lib.CX_MAX_WINDOW, "samples"
            )
            check_range(f"{name}'s hop", hop, 1, 2**32 - 1, "samples")
        for name, own in self.options.items():
            check_choice("a measure with options", name, CHOICES)
            for option in own:
                check_choice(f"an option of {name}", option, options_of(MEASURES[name].function))
                if field := MEASURES[name].settings.get(option):
                    raise ValueError(f"set {name}'s {option} by --{field.replace('_', '-')}")

    @property
    def rules(self) -> Sequence[Rule]:
        return (self.rule,) if isinstance(self.rule, Rule) else self.rule or ()

    def _options_of(self, name: str) -> dict[str, Any]:
        measure = MEASURES[name]
        own = {option: getattr(self, field) for option, field in measure.settings.items()}
        return options_of(measure.function) | own | dict(self.options.get(name, {}))


def preset(name: str = DEFAULT_PRESET, **changes: Any) -> Settings:
    """A paper's settings, with any changes.

    >>> preset("spasic2011", hop=100).window
    500
    """
    check_choice("the preset", name, PRESETS)
    return Settings(**PAPERS[name].stream | changes)
