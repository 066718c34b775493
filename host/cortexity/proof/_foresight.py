"""Filters many stretches of a stream at once, which numpy does ten times as fast as one by one.

A stretch runs from one checkpoint to the next, and starts from the state that the device reported.
That takes nothing on trust: a channel's model uses a stretch only if its own state is the same.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Counts
from cortexity.base._events import Checkpoint, Event, FilterState, Samples
from cortexity.link._messages import Description
from cortexity.reference._filters import IntegerFilter, run_side_by_side

_FEWEST = 48  # stretches that repay numpy's cost for each call


class Foreseen(NamedTuple):
    """Of one channel, in which no stage saturates."""

    counts: Counts
    before: IntegerFilter
    filtered: NDArray[np.int64]
    after: IntegerFilter


def _between_checkpoints(
    events: Sequence[Event | Checkpoint],
) -> Iterator[tuple[list[FilterState], Counts]]:
    """The states at a checkpoint, and the counts from there to the next, if all came."""
    states: list[FilterState] = []
    blocks: list[Samples] = []
    for event in events:
        if isinstance(event, Samples):
            blocks.append(event)
        elif isinstance(event, FilterState):
            if states and event.index != states[0].index:
                starts = [*(block.index for block in blocks), event.index]
                if starts == [states[0].index, *(block.end for block in blocks)]:
                    yield states, np.hstack([block.counts for block in blocks])
                states = []
            states.append(event)
            blocks = []


def foresee(
    description: Description, events: Sequence[Event | Checkpoint]
) -> dict[int, dict[int, Foreseen]]:
    """By channel, and by the index at which each stretch starts."""
    found: dict[int, dict[int, Foreseen]] = defaultdict(dict)
    wanted = [
        (state, counts[state.channel])
        for states, counts in _between_checkpoints(events)
        for state in states
    ]
    for _, alike in itertools.groupby(wanted, lambda pair: len(pair[1])):
        states, rows = zip(*alike, strict=True)
        if len(states) < _FEWEST:
            continue
        filters = [
            IntegerFilter(
                description.coefficients,
                description.config.channels[state.channel].shift,
                state.baseline,
                list(state.history),
                state.started,
            )
            for state in states
        ]
        results = run_side_by_side(filters, np.array(rows))
        for state, counts, before, result in zip(states, rows, filters, results, strict=True):
            if result:
                found[state.channel][state.index] = Foreseen(counts, before, *result)
    return found
