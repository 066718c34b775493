"""What a device's further measures and its seizure detector should give."""

import copy
import math

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import step_of
from cortexity.base._events import BROKEN, NO_SIGNAL, Flag, Seizure, Window
from cortexity.link._stream import Stream, seizure_at
from cortexity.measures._descriptors import DETECTOR_MEASURES, MEASURES, Q16
from cortexity.reference import _depth
from cortexity.reference._amplitude import line_length
from cortexity.reference._entropy import permutation_entropy
from cortexity.reference._filters import Q30
from cortexity.reference._resample import resample_integers
from cortexity.reference._seizures import Alarm, Baseline, Vote
from cortexity.reference._suppression import Suppression

DEPTH_TOLERANCE = 0.05
_DEPTH_RANGE = 120  # of one window's index

Values = dict[str, float]


class ExtrasModel:
    """One channel's. After windows that it has missed, depth is checked as the doubt fades."""

    def __init__(self, stream: Stream, number: int) -> None:
        self._config = config = stream._config
        assert config.extras is not None
        self._extras = extras = config.extras
        self._names = stream.measures
        self._step = step_of(stream.channels[number])
        self._suppression = Suppression(extras.quiet[number], extras.shortest, extras.block)
        self._average = _depth.Average(extras.pull / Q30)
        self._due = config.first_index
        self._doubt = 0.0  # the most weight that missed windows can have in the average

    def expect(
        self, window: Window, flags: Flag, x: NDArray[np.int64], clipped_samples: int
    ) -> tuple[Flag, Values, Values]:
        """The flags, the values, and how far from them the device may be."""
        missed, self._due = window.index != self._due, window.index + self._config.hop
        if missed:
            self._average, self._doubt = _depth.Average(self._average.pull), 1.0
        clipped = Flag.CLIPPED in flags
        if not flags & BROKEN and clipped_samples <= self._extras.clip_most:
            flags &= ~Flag.CLIPPED

        values: Values = {}
        index = math.nan
        if flags & NO_SIGNAL:
            self._suppression.skip()
        else:
            values = self._plain_measures(x)
            if "suppression" in self._names:
                if missed:
                    self._guess_wariness(x, clipped, window.values.get("suppression", math.nan))
                values["suppression"] = self._suppression.measure(x.astype(np.float64), clipped)
                flags |= Flag.UNDEFINED * math.isnan(values["suppression"])
            if "depth" in self._names and not flags:
                index = self._index(x, values["suppression"])
                flags |= Flag.UNDEFINED * math.isnan(index)
        values["depth"] = min(self._average.add(index), 100)
        self._doubt *= 1 - self._average.pull
        return Flag(flags), values, self._tolerances(values)

    def _plain_measures(self, x: NDArray[np.int64]) -> Values:
        values = {
            "line_length": float(line_length(x)) * self._step,
            "variance": float(x.var()) * self._step * self._step,
        }
        if "permutation_entropy" in self._names:
            entropy = permutation_entropy(x, order=self._extras.order, delay=self._extras.delay)
            values["permutation_entropy"] = float(entropy)
        return values

    def _guess_wariness(self, x: NDArray[np.int64], clipped: bool, reported: float) -> None:
        """It depends on the window before, which was missed, so either answer will do."""
        self._suppression.wary = False
        trusting = copy.copy(self._suppression).measure(x.astype(np.float64), clipped)
        self._suppression.wary = not abs(trusting - reported) <= 1 / Q16

    def _index(self, x: NDArray[np.int64], suppression: float) -> float:
        samples = resample_integers(x, *_depth.grid(len(x), self._config.rate_hz))
        slopes = np.clip(np.diff(samples), -(2**15), 2**15 - 1)
        terms = _depth.terms(samples.astype(float), slopes.astype(float), _depth.Kernels())
        weights = [weight / Q16 for weight in self._extras.weights]
        return float(_depth.window_index(terms, weights, suppression))

    def _tolerances(self, values: Values) -> Values:
        unknown = self._doubt / (self._doubt + self._average.weight) if self._doubt else 0.0
        rounding = sum(abs(weight) for weight in self._extras.weights) / Q16 / Q16
        return {
            "permutation_entropy": 1 / Q16,
            "line_length": values.get("line_length", 0) / Q16,
            "variance": values.get("variance", 0) / Q16,
            "suppression": 1 / Q16,
            "depth": max(DEPTH_TOLERANCE, 2 * rounding) + _DEPTH_RANGE * unknown,
        }


class DetectorModel:
    """Finds the events again from the measures that the device reported, which are proved apart.

    Its baseline never forgets exactly, so it gives up at the first window that it has missed.
    """

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._config = config = stream._config
        self._following = bool(config.extras and config.extras.detector.quorum)
        if config.extras:
            self._baselines = [Baseline(config.extras.detector) for _ in config.channels]
            self._alarm = Alarm(config.extras.detector)
        self._votes: list[Vote] = []
        self._due = config.first_index
        self._expected: Seizure | None = None

    def add(self, window: Window, clipped: bool) -> None:
        self._following &= (window.index, window.channel) == (self._due, len(self._votes))
        if not self._following:
            return
        self._votes.append(self._vote(window, clipped))
        if len(self._votes) == len(self._baselines):
            config, alarm = self._config, self._alarm
            if alarm.judge(self._votes):
                state = (alarm.ongoing, alarm.since_onset, alarm.since_rise)
                end = window.index + config.window
                self._expected = seizure_at(end, config.window, config.hop, *state)
            self._votes, self._due = [], self._due + config.hop

    def _vote(self, window: Window, clipped: bool) -> Vote:
        values = [window.values.get(name, math.nan) for name in DETECTOR_MEASURES]
        if window.flags & NO_SIGNAL or not all(map(math.isfinite, values)):
            return Vote.ABSENT
        if clipped or Flag.SETTLING in window.flags:
            return Vote.NONE
        channel = self._stream.channels[window.channel]
        numbers = (
            MEASURES[name].number(value, channel)
            for name, value in zip(DETECTOR_MEASURES, values, strict=True)
        )
        return self._baselines[window.channel].judge(*numbers)

    def check(self, event: Seizure | None) -> str | None:
        """Give it each Seizure, and None once the device has gone on. It returns any failure."""
        expected, self._expected = self._expected, None
        if event == expected or not self._following:
            return None
        if event and event.index > self._due - self._config.hop + self._config.window:
            return None  # on a window that was missed
        return f"the detector gave {event or 'no event'}, and should give {expected or 'none'}"
