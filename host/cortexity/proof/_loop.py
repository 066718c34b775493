"""Proves the closed loop: the detector's events, the rules, and the trigger pin.

It works from the values that the device reported, which are proved apart. A moment is an index at
which windows end. All that a device says of one moment comes before anything of the next.
"""

import struct
from collections import Counter
from collections.abc import Callable

from cortexity.base._events import Break, SavedState, Seizure, Trigger, Window
from cortexity.link._messages import Config, GridConfig
from cortexity.measures._descriptor import Q16
from cortexity.native import lib
from cortexity.proof._detector import detector_of
from cortexity.reference._rules import RuleLimits, RuleState

DETECTOR, PIN = "the detector", "the trigger pin"
_RULE_STATE = struct.Struct("<?3H")


class _Rule:
    def __init__(self, limits: RuleLimits, config: Config, origin: int) -> None:
        self.limits, self.state = limits, RuleState(rest=limits.rest)
        on_alarm = limits.measure == lib.CX_SEIZURE_RULE
        bit = lib.CX_MEASURE_SEIZURE_SCORE if on_alarm else limits.measure
        self.grid = config.grid_with(bit)
        self.due: int | None = origin  # the start of its next window, or None while it is lost

    def judge(self, end: int, number: int, flagged: bool) -> None:
        if end - self.grid.window == self.due:
            self.state.judge(self.limits, number, flagged)
            self.due += self.grid.hop
        else:
            self.due = None


class LoopModel:
    """`moments` and `unchecked` count, for the detector and the pin, the times they could act."""

    def __init__(self, config: Config, fail: Callable[[str, int], None]) -> None:
        self._config, self._fail = config, fail
        self.moments: Counter[str] = Counter()
        self.unchecked: Counter[str] = Counter()
        self._moment: int | None = None
        self._events: list[Trigger | Seizure] = []
        self._lost_frames = False  # at any time that the moment at hand could have been told of
        self._loss_is_new = False  # whether nothing has come since
        self._begin(config.first_index)

    def _begin(self, origin: int) -> None:
        config, self._origin = self._config, origin
        self._detector = detector_of(config, origin)
        self._rules = [_Rule(limits, config, origin) for limits in config.rules]
        self._level = False
        self._reached = origin

    def add_window(self, window: Window, clipped: bool | None) -> None:
        self._go_to(window.end)
        if self._detector:
            self._detector.add(window, clipped)
        for rule in self._rules:
            if rule.limits.channel == window.channel and rule.limits.measure in window._numbers:
                rule.judge(window.end, window._numbers[rule.limits.measure], bool(window.flags))

    def add_event(self, event: Trigger | Seizure) -> None:
        self._go_to(event.index)
        self._events.append(event)

    def add_break(self, event: Break) -> None:
        self._lost_frames = self._loss_is_new = True
        if event.reset:
            self.settle()
            self._begin(event.index)
            for rule in self._rules:
                rule.due = None  # the host may have made it wait, which only its state shows

    def add_state(self, state: SavedState) -> None:
        self.settle()
        if state.bit == lib.CX_STATE_OF_RULES and not self._rules_agree_with(state):
            self._fail("the rules' state differs from the model's", state.index)
        detector = self._detector
        if detector and state.bit == detector.bit and not detector.agrees_with(state):
            self._fail("the detector's state differs from the model's", state.index)

    def _rules_agree_with(self, state: SavedState) -> bool:
        if len(state.saved) != len(self._rules) * _RULE_STATE.size:
            return False
        agree = True
        for rule, fields in zip(self._rules, _RULE_STATE.iter_unpack(state.saved), strict=True):
            start = rule.grid.next_start(self._origin, state.index)
            agree = agree and (rule.due != start or rule.state == RuleState(*fields))
            rule.state, rule.due = RuleState(*fields), start
        self._level = any(rule.state.high for rule in self._rules)
        return agree

    def _go_to(self, moment: int) -> None:
        if moment != self._moment:
            # What was lost just now may have belonged to either moment.
            self.settle()
            self._moment, self._lost_frames = moment, self._loss_is_new
        self._loss_is_new = False

    def settle(self) -> None:
        """Judges the moment at hand, of which nothing more will come."""
        if self._moment is None:
            return
        moment, self._moment = self._moment, None
        self._settle_detector(moment)
        self._settle_pin(moment)
        self._events, self._reached = [], max(self._reached, moment)

    def _count(self, what: str, moment: int, grids: list[GridConfig], checked: bool) -> None:
        """Counts the moments that came since the last, of which only this one may be checked."""
        came = max(
            grid.windows(self._origin, moment) - grid.windows(self._origin, self._reached)
            for grid in grids
        )
        self.moments[what] += max(came, 0)
        self.unchecked[what] += max(came - checked, 0)

    def _compare(
        self, what: str, kind: type, expected: Trigger | Seizure | None, moment: int
    ) -> bool:
        """Tells whether the events could be checked, which one that may have been lost cannot."""
        came = [event for event in self._events if isinstance(event, kind)]
        if expected and not came and self._lost_frames:
            return False
        if came != ([expected] if expected else []):
            gave = ", ".join(map(str, came)) or "no event"
            self._fail(f"{what} gave {gave}, and should give {expected or 'none'}", moment)
        return True

    def _settle_detector(self, moment: int) -> None:
        if (detector := self._detector) is None:
            self._compare(DETECTOR, Seizure, None, moment)
            return
        grid = detector.grid
        if grid.next_start(self._origin, moment - 1) + grid.window != moment:
            self._compare(DETECTOR, Seizure, None, moment)
            self._count(DETECTOR, moment, [grid], checked=False)
            return
        judged = detector.judged_at == moment
        checked = judged and self._compare(DETECTOR, Seizure, detector.event, moment)
        self._count(DETECTOR, moment, [grid], checked)
        for rule in self._rules:
            if judged and rule.limits.measure == lib.CX_SEIZURE_RULE:
                rule.judge(moment, Q16 if detector.alarm.ongoing else 0, not detector.trusted)

    def _settle_pin(self, moment: int) -> None:
        checked = all(
            rule.due == rule.grid.next_start(self._origin, moment) for rule in self._rules
        )
        if checked:
            before, self._level = self._level, any(rule.state.high for rule in self._rules)
            change = Trigger(index=moment, level=self._level) if before != self._level else None
            checked = self._compare(PIN, Trigger, change, moment)
        if self._rules:
            self._count(PIN, moment, [rule.grid for rule in self._rules], checked)
