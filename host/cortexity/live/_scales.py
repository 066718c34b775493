"""The ranges over which trends are drawn."""

import math
from collections.abc import Sequence

from cortexity.measures._descriptors import FIXED_RANGES

_LEAST_SPAN = 0.3  # any narrower, and chance would look like a change


class Scale:
    """The range of all values so far, so that a bar's height means the same in every channel."""

    def __init__(self, measure: str) -> None:
        self._least, self._greatest = FIXED_RANGES.get(measure, (math.inf, -math.inf))

    def include(self, value: float) -> None:
        if not math.isnan(value):
            self._least, self._greatest = min(self._least, value), max(self._greatest, value)

    def trend(self, values: Sequence[float], bars: str) -> str:
        span = max(self._greatest - self._least, _LEAST_SPAN)
        bottom = (self._least + self._greatest - span) / 2
        return "".join(
            " " if math.isnan(value) else bars[round((value - bottom) / span * (len(bars) - 1))]
            for value in values
        )
