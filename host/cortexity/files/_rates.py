"""Which channels to read from a file that has several rates."""

import math
from collections import Counter
from typing import NamedTuple

from cortexity.files._kinds import kind_of, likeness_to_eeg
from cortexity.files._source import Reading


class Offered(NamedTuple):
    label: str
    unit: str
    rate: float
    type: str = ""  # as the file words it

    @property
    def kind(self) -> str:
        return kind_of(self.label, self.unit, self.type)


def at_one_rate(channels: list[Offered], reading: Reading, notices: list[str]) -> list[int]:
    """The positions of those at the rate that was asked for, or else at that of the EEG."""
    if not channels:
        raise ValueError("holds no signal")
    asked = [c for c in channels if math.isclose(c.rate, reading.rate or 0, rel_tol=1e-5)]
    named = [c for c in channels if c.label in reading.labels]
    likeness = {c: likeness_to_eeg(c.label, c.unit, c.kind) for c in channels}
    best = max(likeness.values())
    votes = Counter(c.rate for c in asked or named or [c for c in channels if likeness[c] == best])
    rate = max(votes, key=lambda candidate: (votes[candidate], candidate))
    if others := [f"{c.label} ({c.rate:g} Hz)" for c in channels if c.rate != rate]:
        names = ", ".join(others)
        notices.append(f"left out, as not at {rate:g} Hz: {names}; --rate chooses among them")
    return [position for position, channel in enumerate(channels) if channel.rate == rate]
