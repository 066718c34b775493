"""What a user chooses about a stream."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cortexity.base._checks import check_range, check_rate
from cortexity.base._summaries import some
from cortexity.measures._descriptor import options_of
from cortexity.measures._descriptors import CHOICES, MEASURES, SHOWN
from cortexity.measures._model_files import ModelPath
from cortexity.measures._seizure_model import SeizureModel
from cortexity.measures._state_model import StateModel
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


def not_eeg_notice(labels: Sequence[str]) -> str:
    return (
        f"not EEG, so without a depth, a state or a say in alarms: {some(labels)}; "
        "--kinds eeg takes all channels for EEG"
    )


@dataclass(frozen=True, kw_only=True)
class Detector:
    """The limits for detecting seizures by amplitude. They suit windows of 2 s every second.

    Parameters
    ----------
    strong, duration_s : float
        The alarm is raised once the amplitude has been `strong` times its baseline for so many
        seconds. The limit grows with the baseline's own spread.
    weak, weak_duration_s : float
        The same, for a smaller rise that lasts longer.
    refractory_s : float
        The seconds from the end of one seizure to the next alarm.
    baseline_s : float
        The first seconds, which give the baseline and raise no alarm.
    memory_s : float
        Over how many seconds the baseline then follows the signal.
    channels : int, optional
        How many must rise. The default is 2, or a sixth of them all if that is more.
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
    """Tells the device when to raise its trigger pin.

    The pin falls again when the measure is back, or a window is flagged.

    Parameters
    ----------
    measure : str
        Its name. "seizure" needs no threshold: the pin follows the detector's alarm.
    below, above : float, optional
        The threshold, in the measure's unit. Give one of the two.
    hysteresis : float
        How far back past the threshold the measure must come, for the pin to fall.
    hold_s : float
        For how many seconds the threshold must have been passed.
    refractory_s : float
        The seconds that must pass between firings.
    channel : int or str
        A label, or a number from 1, among the stream's channels.
    longest_s : float, optional
        The pin falls once it has been high for so many seconds.
    equals : str, optional
        For the measure "state": the name of a class, in place of a threshold.
    """

    measure: str
    below: float | None = None
    above: float | None = None
    hysteresis: float = 0.0
    hold_s: float = 0.0
    refractory_s: float = 0.0
    channel: int | str = 1
    longest_s: float | None = None
    equals: str | None = None

    def __post_init__(self) -> None:
        check_choice("the rule's measure", self.measure, [*SHOWN, SEIZURE])
        if self.measure == SEIZURE and self.below is None and self.above is None:
            object.__setattr__(self, "above", 0.5)
        if [self.below, self.above, self.equals].count(None) != 2:
            raise ValueError("a rule needs one threshold: below or above, or equals for a state")
        if self.equals is not None and (self.measure != "state" or self.hysteresis):
            raise ValueError("equals names a class of the measure state, and takes no hysteresis")
        most = 1e15 if self.measure in SHOWN and SHOWN[self.measure].power else 1000.0
        check_range("the rule's threshold", self.threshold, -most, most)
        check_range("hysteresis", self.hysteresis, 0.0, most)
        for name in ("hold_s", "refractory_s"):
            check_range(name, getattr(self, name), 0.0, 1e9, "s")
        if self.longest_s is not None:
            check_positive("longest_s", self.longest_s)

    @property
    def threshold(self) -> float:
        """Whichever of `below` and `above` was given."""
        return self.above if self.above is not None else self.below or 0.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a stream measures, and how. The defaults are those of Shaw et al. 1999.

    Parameters
    ----------
    rate : float
        In Hz. A file, or an ADC that cannot run at it, keeps its own.
    highpass, lowpass, notch : float
        In Hz. 0 leaves a filter out.
    window, hop : int
        How much signal gives one value, and how far each window starts after the last, in samples.
    threshold : {"median", "mean", "midpoint"}
        The level at which Lempel-Ziv splits the signal.
    ties : {"high", "low"}
        The side taken by a sample that equals that level.
    kmin, kmax : int
        Higuchi's finest and coarsest scales, in samples.
    artefact_uv : float
        A window whose filtered signal goes beyond so many µV is flagged. 0 turns that off.
    send : {"both", "samples", "windows"}
        What the device sends. The proof needs both.
    rule : Rule or list of Rule, optional
        The trigger pin is high while any of them fires. A rule adds the measure that it needs.
    signal : {"electrodes", "test", "shorted", "impedance"}
        What an ADS1299 measures.
    measures : list of str
        Their names.
    order, delay : int
        Of permutation entropy: the samples in a pattern, and the step between them.
    suppression_uv : float
        EEG that stays within so many µV is suppressed.
    clip_tolerance : float, optional
        The share of a window that may clip unflagged. The default is 0, or 0.1 with depth.
    depth_model : path, optional
        Weights from `cortexity fit-depth`.
    state_model : path or StateModel, optional
        For the measure "state": a classifier from `cortexity fit-states`.
    detector : SeizureModel, path or Detector, optional
        Detects seizures, and adds the measures that it needs. `SeizureModel.load()` is the learned
        detector, and `Detector()` the amplitude rule.
    grids : mapping
        Gives a measure a window and a hop of its own, as in ``{"depth": (2000, 1000)}``.
    options : mapping
        For each measure, those of its options that have no field here.
    prove_every : int, optional
        With ``send="windows"``, the samples of one window in so many are sent too, for the proof.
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
    depth_model: ModelPath | None = None
    detector: Detector | SeizureModel | ModelPath | None = None
    grids: Mapping[str, tuple[int, int]] = field(default_factory=dict, hash=False)
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    prove_every: int | None = None
    state_model: ModelPath | StateModel | None = None

    def __post_init__(self) -> None:
        names = self.measures.split(",") if isinstance(self.measures, str) else self.measures
        object.__setattr__(self, "measures", tuple(names))
        if isinstance(self.detector, str | os.PathLike):
            object.__setattr__(self, "detector", SeizureModel.load(self.detector))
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
        """`rule` as a sequence, which may be empty."""
        return (self.rule,) if isinstance(self.rule, Rule) else self.rule or ()

    def _options_of(self, name: str) -> dict[str, Any]:
        measure = MEASURES[name]
        own = {option: getattr(self, field) for option, field in measure.settings.items()}
        return options_of(measure.function) | own | dict(self.options.get(name, {}))


def preset(name: str = DEFAULT_PRESET, **changes: Any) -> Settings:
    """Gives a paper's settings, with any changes.

    Parameters
    ----------
    name : {"shaw1999", "fernandez2007", "gao2011", "wang2006", "spasic2011"}
    **changes
        Any fields of `Settings`.

    Returns
    -------
    Settings

    Examples
    --------
    >>> preset("spasic2011", hop=100).window
    500
    """
    check_choice("the preset", name, PRESETS)
    return Settings(**PAPERS[name].stream | changes)
