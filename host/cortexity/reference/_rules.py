"""A rule for the trigger pin, in whole numbers as on a device. docs/closed-loop.md explains it."""

import operator
from dataclasses import dataclass
from typing import NamedTuple

EQUAL = 2


class RuleLimits(NamedTuple):
    """In the order of the wire. Levels are in the measure's steps, and times in its windows."""

    measure: int
    channel: int
    above: int  # 0, 1 or EQUAL
    on: int
    off: int
    hold: int
    refractory: int
    rest: int = 0  # until it may first fire
    longest: int = 0  # that it may stay high; 0 for no limit


@dataclass
class RuleState:
    high: bool = False
    streak: int = 0
    rest: int = 0
    lasted: int = 0

    def judge(self, limits: RuleLimits, number: int, flagged: bool) -> None:
        reaches = {0: operator.le, EQUAL: operator.eq}.get(limits.above, operator.ge)
        meets, stays = (not flagged and reaches(number, level) for level in (limits.on, limits.off))
        self.rest = max(self.rest - 1, 0)
        if self.high:
            if limits.longest:
                self.lasted += 1
            self.high = stays and not 0 < limits.longest <= self.lasted
        elif meets and self.streak == limits.hold and not self.rest:
            self.high, self.rest, self.lasted = True, limits.refractory, 0
        self.streak = min(self.streak + 1, limits.hold) if meets else 0
