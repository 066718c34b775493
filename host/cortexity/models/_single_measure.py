"""A seizure detector on any one measure, after Gao, Hu and Tung (2011), who give no rule."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cortexity.base._events import Seizure
from cortexity.link._decoder import seizure_at
from cortexity.reference._arguments import Floats
from cortexity.reference._seizures import OUTLIER_SLOWING, AlarmCounter, Limits, Vote


@dataclass
class _Baseline:
    limits: Limits
    deviations: float
    mean: float = 0.0
    variance: float = 0.0
    seen: int = 0

    def judge(self, value: float) -> Vote:
        if math.isnan(value):
            return Vote.ABSENT
        error = value - self.mean
        limit = self.deviations * math.sqrt(self.variance)
        departs = self.seen >= self.limits.learn and abs(error) > limit
        self.seen = min(self.seen + 1, self.limits.memory)
        pull = 1 / self.seen
        if departs:
            pull /= OUTLIER_SLOWING
            error = math.copysign(limit, error) if limit else error
        self.mean += pull * error
        self.variance = (1 - pull) * (self.variance + pull * error * error)
        return Vote.STRONG if departs else Vote.NONE


def departures(
    values: Floats, limits: Limits, deviations: float, window: int, hop: int
) -> Iterator[Seizure]:
    """`values` is windows × channels, with NaN where a window cannot be trusted."""
    baselines = [_Baseline(limits, deviations) for _ in values.T]
    alarm = AlarmCounter(limits._replace(weak_for=limits.strong_for))
    for number, row in enumerate(values):
        votes = [each.judge(value) for each, value in zip(baselines, row.tolist(), strict=True)]
        if alarm.judge(votes):
            state = (alarm.ongoing, alarm.since_onset, alarm.since_rise)
            yield seizure_at(number * hop + window, window, hop, *state)
