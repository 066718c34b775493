"""The seizure detector, in whole numbers as on a device. docs/seizures.md explains it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

_OCTAVE = 2**24
_ENTROPY_WORTH = 8
OUTLIER_SLOWING = 8


class Limits(NamedTuple):
    """Rises are in 65536ths of an octave, and times in windows."""

    strong: int
    weak: int
    learn: int
    memory: int
    strong_for: int
    weak_for: int
    refractory: int
    quorum: int


class Vote(IntEnum):
    ABSENT = -1  # the channel has no signal, so the others need not wait for it
    NONE = 0
    WEAK = 1
    STRONG = 2


def _share(error: int, windows: int) -> int:
    rounded = (2 * abs(error) + windows) // (2 * windows)
    return rounded if error >= 0 else -rounded


@dataclass
class Baseline:
    limits: Limits
    amplitude: int = 0
    spread: int = 0
    entropy: int = 0
    seen: int = 0

    def judge(self, log_line_length: int, log_variance: int, entropy: int) -> Vote:
        """The measures are in 65536ths, and the logarithms to base 2."""
        limits = self.limits
        rise = 192 * log_line_length + 32 * log_variance - self.amplitude
        fall = self.entropy - 256 * entropy
        score = rise + max(min(_ENTROPY_WORTH * fall, rise), 0)
        learned = self.seen >= limits.learn
        vote = Vote.NONE
        if learned and score > 256 * limits.strong + self.spread:
            vote = Vote.STRONG
        elif learned and score > 256 * limits.weak + 3 * self.spread // 2:
            vote = Vote.WEAK

        self.seen = min(self.seen + 1, limits.memory)
        outlier = vote or (learned and rise < -2 * _OCTAVE)
        windows = self.seen * (OUTLIER_SLOWING if outlier else 1)
        self.amplitude += _share(rise, windows)
        self.entropy -= _share(fall, windows)
        if self.seen > 1:
            self.spread += _share(abs(rise) - self.spread, windows)
        return vote


@dataclass
class AlarmCounter:
    limits: Limits
    ongoing: bool = False
    since_onset: int = 0
    since_rise: int = 0
    _strong: int = 0
    _weak: int = 0
    _rest: int = 0

    def judge(self, votes: Sequence[Vote]) -> bool:
        """Takes every channel's vote on a window, and tells whether `ongoing` has changed."""
        limits = self.limits
        quorum = min(max(sum(vote != Vote.ABSENT for vote in votes), 1), limits.quorum)
        rose = sum(vote >= Vote.WEAK for vote in votes) >= quorum
        rose_strongly = votes.count(Vote.STRONG) >= quorum
        self.since_onset = self.since_onset + 1 if self._strong or self._weak else 0
        self.since_rise = 0 if rose else self.since_rise + 1
        self._strong = min(max(self._strong + (1 if rose_strongly else -2), 0), limits.strong_for)
        self._weak = min(max(self._weak + (1 if rose else -3), 0), limits.weak_for)
        self._rest = max(self._rest - 1, 0)
        if self.ongoing:
            changes = not (self._strong or self._weak)
        else:
            lasted = self._strong == limits.strong_for or self._weak == limits.weak_for
            changes = lasted and not self._rest
        if changes:
            self.ongoing, self._rest = not self.ongoing, limits.refractory
        return changes
