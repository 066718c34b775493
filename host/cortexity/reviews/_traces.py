"""The stretch of EEG that the page shows."""

import math
from collections.abc import Sequence

from cortexity.analysis._stretches import LEAD_IN_S, extremes, filtered
from cortexity.analysis._windows import Framing
from cortexity.base._checks import check_range
from cortexity.files._source import Source
from cortexity.live.web._answers import Json, packed
from cortexity.reviews._spool import SampleCopy

MOST_VALUES = 2**23  # that one page may read
_MOST_BUNCHES = 1500


def traces(
    spool: SampleCopy,
    source: Source,
    start_s: float,
    span_s: float,
    rows: Sequence[int],
    framing: Framing,
) -> Json:
    """Each row through the filters of `framing`, with few enough points to draw."""
    rate = source.rate
    check_range("the time", start_s, 0.0, (source.samples - 1) / rate, "s")
    check_range("the span", span_s, 1 / rate, 3600.0, "s")
    for row in rows:
        check_range("a channel's place", row, 0, len(source.channels) - 1)
    start = math.floor(start_s * rate)
    first = max(start - round(LEAD_IN_S * rate), 0)
    end = min(start + math.ceil(span_s * rate) + 1, source.samples)
    if (end - first) * len(source.channels) > MOST_VALUES:
        raise ValueError(
            f"a page holds {MOST_VALUES} values; show fewer seconds, or open the file with "
            "--resample or fewer --channels"
        )
    samples = filtered(source, spool.read(first, end), framing, rows)[:, start - first :]
    bunch = max(math.ceil(span_s * rate / _MOST_BUNCHES), 2)
    return {
        "start_s": start / rate,
        "step_s": bunch / 2 / rate,
        "points": packed(extremes(samples, bunch)),
        "notices": framing.corners(rate)[1],
    }
