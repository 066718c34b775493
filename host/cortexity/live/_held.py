"""For views that have one row for all of a channel's measures."""

import dataclasses
import math
from collections.abc import Iterable, Iterator

from cortexity.base._events import Event, Window
from cortexity.link._stream import Stream


class Held:
    """Gives the first grid's windows the latest values of the other grids, in place of theirs."""

    def __init__(self, stream: Stream) -> None:
        further = {name: math.nan for grid in stream.grids[1:] for name in grid.measures}
        self._latest = [dict(further) for _ in stream.channels]

    def first_grid(self, events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            if not isinstance(event, Window) or not (latest := self._latest[event.channel]):
                yield event
            elif event.grid:
                latest.update(event.values)
            else:
                yield dataclasses.replace(event, values={**latest, **event.values})
