"""The two proofs: exact on the device's own integers, and whole-chain against float64."""

import math
import random
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cortexity.base._channels import Digitised
from cortexity.base._events import (
    NO_SIGNAL,
    Break,
    Checkpoint,
    Event,
    FilterState,
    Flag,
    Gap,
    Samples,
    SavedState,
    Seizure,
    Trigger,
    Window,
)
from cortexity.link._stream import Stream
from cortexity.measures._descriptor import Expected, Seen
from cortexity.measures._descriptors import VALUES, value_names
from cortexity.proof._channel_model import ChannelModel, exact_design
from cortexity.proof._echo import Echo
from cortexity.proof._foresight import foresee
from cortexity.proof._loop import LoopModel
from cortexity.proof._twins import Twins

Values = dict[str, float]
# Hears of each window with values, and of what numpy gives for it.
Watcher = Callable[[Window, dict[str, Expected]], None]

_COEFFICIENT_TOLERANCE = 16  # steps of Q30; see cx_filter_design
_FAILURES_KEPT = 10
# The whole chain is measured, not judged, and its median needs only some of a long stream.
_ALL_CHAINS_UNTIL = 64  # windows of a channel
_THEN_ONE_CHAIN_IN = 16
_NO_VALUE = Expected(math.nan)


class ErrorSample:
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
    """`mismatches` counts windows by kind, but samples for "sample". Only a few failures are kept.

    By value, `loose` counts the windows in which it could be checked only loosely.
    """

    windows_verified: int = 0
    windows_with_values: int = 0
    mismatches: Counter[str] = field(default_factory=Counter)
    largest_errors: Values = field(default_factory=lambda: defaultdict(float))
    loose: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)
    chain_errors: dict[str, ErrorSample] = field(default_factory=lambda: defaultdict(ErrorSample))


def _error(found: float, expected: float) -> float:
    """0 if neither has a value, and infinite if only one has."""
    if math.isnan(found) or math.isnan(expected):
        return 0.0 if math.isnan(found) and math.isnan(expected) else math.inf
    return abs(found - expected)


class Verifier:
    """Give it every event of a stream, in order. `sent` is what the device should have sampled."""

    def __init__(
        self, stream: Stream, sent: Digitised | None = None, watcher: Watcher | None = None
    ) -> None:
        self.proof = Proof()
        self._stream, self._watcher = stream, watcher
        self._config = config = stream._config
        self._echo = Echo(sent, config.first_index) if sent else None
        self._has_samples = config.sends_windows and (config.sends_samples or config.spot_period)
        self._models = [ChannelModel(stream._description, limits) for limits in config.channels]
        self._twins = self._new_twins(config.first_index)
        self._windows: Counter[tuple[int, int]] = Counter()  # by channel and grid
        self.loop = LoopModel(config, lambda what, index: self._fail("other", what, None, index))
        self._check_coefficients()
        for bit in range(config.all_measures.bit_length()):
            if config.all_measures >> bit & 1 and not value_names(1 << bit):
                self._fail("other", f"there is no model of the measure with bit {bit}; upgrade")

    def _new_twins(self, origin: int) -> list[list[Twins]]:
        """By channel and grid."""
        return [
            [Twins(self._stream, grid, channel, origin) for grid in range(len(self._config.grids))]
            for channel in range(len(self._config.channels))
        ]

    def _fail(
        self, kind: str, what: str, channel: int | None = None, index: int | None = None
    ) -> None:
        self.proof.mismatches[kind] += 1
        if index is not None:
            what = f"at {(index - self._config.first_index) / self._stream.rate:.3f} s: {what}"
        if channel is not None:
            what = f"{self._stream.channels[channel].label} {what}"
        if len(self.proof.failures) < _FAILURES_KEPT:
            self.proof.failures.append(what)

    def _check_coefficients(self) -> None:
        description = self._stream._description
        errors = np.array(description.coefficients) - np.array(exact_design(description)) * 2**30
        if np.abs(errors).max() > _COEFFICIENT_TOLERANCE:
            what = "the filter's coefficients are not those of the corners that were asked for"
            self._fail("filter", what)

    def look_ahead(self, events: Sequence[Event | Checkpoint]) -> None:
        """Makes the checking of these events faster, if they are many. It changes no result."""
        if self._has_samples:
            stretches = foresee(self._stream._description, events)
            for channel, model in enumerate(self._models):
                model.foreseen = stretches[channel]

    def check(self, event: Event | Checkpoint) -> None:
        if isinstance(event, Samples | Gap):
            self._check_echo(event)
            if self._has_samples:
                self._follow(event)
        elif isinstance(event, Window):
            self._check_window(event)
        elif isinstance(event, Trigger | Seizure):
            self.loop.add_event(event)
        elif isinstance(event, FilterState):
            if not self._models[event.channel].agrees_with(event):
                what = "the filter's state differs from the model's"
                self._fail("filter", what, event.channel, event.index)
        elif isinstance(event, SavedState):
            self.loop.add_state(event)
            for twins in self._twins[event.channel] if event.channel < len(self._twins) else []:
                twins.resume(event)
        elif isinstance(event, Break):
            self.loop.add_break(event)
            if event.reset:
                self._twins = self._new_twins(event.index)
                for model in self._models:
                    model.lose_track()

    def _follow(self, event: Samples | Gap) -> None:
        for number, model in enumerate(self._models):
            if isinstance(event, Gap):
                if event.cause == "device":
                    model.interrupt(Flag.GAP, event.index, event.end)
                else:
                    model.lose_track()
            elif event.lead_off[number]:
                model.interrupt(Flag.LEAD_OFF, event.index, event.end)
            else:
                model.add(event.index, event.counts[number])

    def _check_echo(self, event: Samples | Gap) -> None:
        if self._echo is None or (isinstance(event, Gap) and event.cause != "device"):
            return
        if wrong := self._echo.wrong_in(event):
            what = f"{wrong} samples from index {event.index} on are not those that were sent"
            self._fail("sample", what)
            self.proof.mismatches["sample"] += wrong - 1

    def _check_window(self, window: Window) -> None:
        if sum(1 << bit for bit in window._numbers) != self._config.grids[window.grid].measures:
            what = "the window has other measures than were asked for"
            self._fail("other", what, window.channel, window.index)
        self._windows[window.channel, window.grid] += 1
        number = self._windows[window.channel, window.grid]
        chain = (
            bool(self._watcher) or number <= _ALL_CHAINS_UNTIL or number % _THEN_ONE_CHAIN_IN == 0
        )
        seen = self._models[window.channel].window(window, chain) if self._has_samples else None
        mismatches = self.proof.mismatches.total()
        if seen:
            self._prove(window, seen)
        if self.proof.mismatches.total() == mismatches:  # or one fault would fail many checks
            self.loop.add_window(window, seen.clipped if seen else None)

    def _prove(self, window: Window, seen: Seen) -> None:
        expected = self._twins[window.channel][window.grid].expect(window, seen)
        self.proof.windows_verified += 1
        if window.flags != seen.flags:
            what = f"the flags are {window.flags.words}, and should be {seen.flags.words}"
            self._fail("flag", what, window.channel, window.index)
        self._check_values(window, expected)
        if not seen.flags & NO_SIGNAL:
            self.proof.windows_with_values += 1
            if self._watcher:
                self._watcher(window, expected)

    def _check_values(self, window: Window, expected: dict[str, Expected]) -> None:
        proof = self.proof
        failed: dict[str, str] = {}  # a window counts once for each kind
        for name, found in window.values.items():
            wanted, tally = expected.get(name, _NO_VALUE), VALUES[name].tally
            error = _error(found, wanted.value)
            if not error <= wanted.tolerance and error:
                what = f"{name} is {found:.10g}, and numpy gives {wanted.value:.10g}"
                failed.setdefault(tally, what)
            if error < math.inf:
                proof.largest_errors[name] = max(proof.largest_errors[name], error)
            if wanted.loose:
                proof.loose[name] += 1
            if not math.isnan(whole_chain := abs(found - wanted.unrounded)):
                proof.chain_errors[name].add(whole_chain)
        for tally, what in failed.items():
            self._fail(tally, what, window.channel, window.index)
