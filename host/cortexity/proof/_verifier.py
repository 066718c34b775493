"""The two proofs: exact on the device's own integers, and whole-chain against float64."""

import math
import random
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity import reference
from cortexity.base._channels import Digitised
from cortexity.base._events import (
    BROKEN,
    NO_SIGNAL,
    Checkpoint,
    Event,
    Flag,
    Gap,
    Samples,
    Seizure,
    Window,
)
from cortexity.link._stream import Health, Stream
from cortexity.measures._descriptors import measure_names
from cortexity.native import THRESHOLDS, TIES, lib
from cortexity.proof._channel_model import ChannelModel, exact_design
from cortexity.proof._extras_model import DetectorModel, ExtrasModel

Values = dict[str, float]
# Hears of each window with values, and of numpy's: on the device's integers, and in float64.
Watcher = Callable[[Window, Values, Values], None]

HIGUCHI_TOLERANCE = 1e-4
LZ_TOLERANCE = 2.0**-lib.CX_Q16_BITS
_COEFFICIENT_TOLERANCE = 16  # steps of Q30; see cx_filter_design
_FAILURES_KEPT = 10


class Errors:
    """The largest of any number of errors, and a fair sample of them for the median."""

    def __init__(self, kept: int = 2**16) -> None:
        self.count = 0
        self._largest = 0.0
        self._kept, self._sample = kept, array("f")
        self._random = random.Random(0)

    def add(self, error: float) -> None:
        self.count += 1
        self._largest = max(self._largest, error)
        if self.count <= self._kept:
            self._sample.append(error)
        elif (place := self._random.randrange(self.count)) < self._kept:
            self._sample[place] = error

    def summary(self) -> Values:
        return {"median": float(np.median(self._sample)), "max": self._largest}


@dataclass
class Proof:
    """Counts are of windows, except that of samples. Only the first few failures are kept."""

    windows_verified: int = 0
    windows_with_values: int = 0
    lz_mismatches: int = 0
    higuchi_mismatches: int = 0
    higuchi_max_error: float = 0.0
    other_mismatches: int = 0
    filter_mismatches: int = 0
    flag_mismatches: int = 0
    sample_mismatches: int = 0
    failures: list[str] = field(default_factory=list)
    chain_errors: dict[str, Errors] = field(
        default_factory=lambda: {"lz": Errors(), "higuchi": Errors()}
    )


def _checksum(samples: NDArray[np.int64]) -> int:
    return int(samples @ np.arange(len(samples), 0, -1)) % 2**31


def _error(found: float, expected: float) -> float:
    """0 if neither has a value, and infinite if only one has."""
    if math.isnan(found) or math.isnan(expected):
        return 0.0 if math.isnan(found) and math.isnan(expected) else math.inf
    return abs(found - expected)


class Verifier:
    """Give it every event of a stream, in order. `sent` is what the device should have sampled."""

    def __init__(
        self,
        stream: Stream,
        sent: Digitised | None = None,
        health: Health | None = None,
        watcher: Watcher | None = None,
    ) -> None:
        self._health, self._watcher = health, watcher
        self.proof = Proof()
        self._stream = stream
        self._config = config = stream._config
        self._sent = sent
        self._can_verify = config.sends_samples and config.sends_windows
        self._models = [ChannelModel(stream._description, limits) for limits in config.channels]
        self._measures = measure_names(config.measures)
        self._rule: dict[str, Any] = {
            "threshold": next(name for name, n in THRESHOLDS.items() if n == config.threshold),
            "ties": next(name for name, n in TIES.items() if n == config.ties),
        }
        self._extras = [
            ExtrasModel(stream, n) for n in range(len(config.channels)) if config.extras
        ]
        self._detector = DetectorModel(stream)
        self._check_coefficients()

    def _fail(self, what: str, channel: int | None = None, index: int = 0) -> None:
        if channel is not None:
            seconds = (index - self._config.first_index) / self._stream.rate
            what = f"{self._stream.channels[channel].label} at {seconds:.3f} s: {what}"
        if len(self.proof.failures) < _FAILURES_KEPT:
            self.proof.failures.append(what)

    def _check_coefficients(self) -> None:
        description = self._stream._description
        errors = np.array(description.coefficients) - np.array(exact_design(description)) * 2**30
        if np.abs(errors).max() > _COEFFICIENT_TOLERANCE:
            self.proof.filter_mismatches += 1
            self._fail("the filter's coefficients are not those of the corners that were asked for")

    def check(self, event: Event | Checkpoint) -> None:
        if isinstance(event, Samples | Gap):
            self._check_echo(event)
        if not self._can_verify:
            return
        if isinstance(event, Window):
            self._check_alarm(None)
            self._check_window(event)
        elif isinstance(event, Seizure):
            self._check_alarm(event)
        elif isinstance(event, Checkpoint):
            self._check_state(event)
        elif isinstance(event, Samples):
            for model, counts, off in zip(self._models, event.counts, event.lead_off, strict=True):
                if off:
                    model.interrupt(Flag.LEAD_OFF, event.index, event.end)
                else:
                    model.add(counts)
        elif isinstance(event, Gap):
            for model in self._models:
                if event.cause == "device":
                    model.interrupt(Flag.GAP, event.index, event.end)
                else:
                    model.lose_track()

    def _check_alarm(self, event: Seizure | None) -> None:
        """None says that no event came. That is no failure where a frame was lost."""
        failure = self._detector.check(event)
        if failure and (event or not (self._health and self._health.frames_lost)):
            self.proof.other_mismatches += 1
            self._fail(failure)

    def _check_echo(self, event: Samples | Gap) -> None:
        if self._sent is None or (isinstance(event, Gap) and event.cause != "device"):
            return
        first = self._config.first_index
        part = slice(event.index - first, event.end - first)
        missing = self._sent.missing[part]
        if len(missing) != event.end - event.index:
            wrong = event.end - event.index - len(missing)
        elif isinstance(event, Gap):
            wrong = int(np.count_nonzero(~missing))
        else:
            differs = (event.counts != self._sent.counts[:, part]).any(axis=0)
            wrong = int(np.count_nonzero(differs | missing | any(event.lead_off)))
        if wrong:
            self.proof.sample_mismatches += wrong
            self._fail(f"{wrong} samples from index {event.index} on are not those that were sent")

    def _check_state(self, state: Checkpoint) -> None:
        if not self._models[state.channel].agrees_with(state):
            self.proof.filter_mismatches += 1
            self._fail("the filter's state differs from the model's", state.channel, state.index)

    def _measure(self, *signals: NDArray[np.int64] | NDArray[np.float64]) -> list[Values]:
        """One call for them all costs little more than a call for one."""
        x, n, config = np.array(signals, np.float64), len(signals[0]), self._config
        columns = {}
        if {"lz", "phrases"} & set(self._measures):
            columns["lz"] = np.asarray(reference.lempel_ziv(x, **self._rule))
            columns["phrases"] = np.rint(columns["lz"] * (n / math.log2(n)))
        if "higuchi" in self._measures:
            columns["higuchi"] = np.asarray(
                reference.higuchi(x, kmin=config.kmin, kmax=config.kmax)
            )
        return [{name: float(v[row]) for name, v in columns.items()} for row in range(len(x))]

    def _expect(
        self, flags: Flag, filtered: NDArray[np.int64], unrounded: NDArray[np.float64]
    ) -> tuple[Flag, Values, Values]:
        """The flags and values that the device should give, and the values of float64."""
        if flags & BROKEN:
            return flags, {}, {}
        checksum: Values = {"checksum": _checksum(filtered)}
        if Flag.FLAT in flags or np.ptp(filtered) == 0:
            return flags | Flag.FLAT, checksum, {}
        values, exact = self._measure(filtered, unrounded)
        if math.isnan(values.get("higuchi", 0)):
            flags |= Flag.UNDEFINED
        return flags, checksum | values, exact

    def _check_window(self, window: Window) -> None:
        modelled = self._models[window.channel].window(window.index)
        if modelled is None:
            return
        trouble, filtered, unrounded = modelled
        flags, expected, exact = self._expect(trouble, filtered, unrounded)
        proof = self.proof
        proof.windows_verified += 1
        tolerances: dict[str, float] = {}
        if self._extras:
            clipped = Flag.CLIPPED in flags
            flags, more, tolerances = self._extras[window.channel].expect(
                window, flags, filtered, int(self._models[window.channel].clipped.sum())
            )
            expected |= more
            self._detector.add(window, clipped)

        def error(name: str) -> float:
            if name not in self._measures:
                return 0.0
            return _error(window.values.get(name, math.nan), expected.get(name, math.nan))

        def fail(name: str) -> None:
            found, wanted = (v.get(name, math.nan) for v in (window.values, expected))
            what = f"{name} is {found:.10g}, and numpy gives {wanted:.10g}"
            self._fail(what, window.channel, window.index)

        if window.flags != flags:
            proof.flag_mismatches += 1
            what = f"the flags are {window.flags.words}, and should be {flags.words}"
            self._fail(what, window.channel, window.index)
        if error("checksum"):
            proof.filter_mismatches += 1
            fail("checksum")
        if error("phrases") or error("lz") > LZ_TOLERANCE:
            proof.lz_mismatches += 1
            fail("phrases" if error("phrases") else "lz")
        if error("higuchi") > HIGUCHI_TOLERANCE:
            proof.higuchi_mismatches += 1
            fail("higuchi")
        if error("higuchi") < math.inf:
            proof.higuchi_max_error = max(proof.higuchi_max_error, error("higuchi"))
        for name in (name for name, most in tolerances.items() if error(name) > most):
            proof.other_mismatches += 1
            fail(name)
        if not flags & NO_SIGNAL:
            proof.windows_with_values += 1
            self._note_chain_errors(window, exact)
            if self._watcher:
                self._watcher(window, expected, exact)

    def _note_chain_errors(self, window: Window, exact: Values) -> None:
        for name, errors in self.proof.chain_errors.items():
            error = abs(window.values.get(name, math.nan) - exact.get(name, math.nan))
            if not math.isnan(error):
                errors.add(error)
