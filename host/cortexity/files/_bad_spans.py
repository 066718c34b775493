"""Stretches that a file or its owner marks as bad, in the way of MNE."""

import math
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cortexity.files._recording import Annotation
from cortexity.files._runs import joined
from cortexity.files._to_mne import FOR_CHANNEL

BOUNDARY = "BAD boundary"  # where two pieces of signal were joined
_BAD = re.compile(r"(comment/)?bad|boundary$|edge boundary$|new segment/", re.IGNORECASE)


def is_bad(text: str) -> bool:
    return bool(_BAD.match(text))


def bad_spans(annotations: Iterable[Annotation], label: str, rate: float) -> NDArray[np.int64]:
    """(first, end) of a channel's bad samples, in order. A join has the sample on either side."""
    spans = []
    for onset_s, duration_s, text in annotations:
        if is_bad(text) and text.partition(FOR_CHANNEL)[2] in ("", label):
            # EEGLAB gives a join the length of what was cut out there.
            length = 0 if text.lower() == "boundary" else math.ceil(duration_s * rate - 1e-6)
            first = round(onset_s * rate)
            if length:
                spans.append((first, first + length))
            elif first > 0:
                spans.append((first - 1, first + 1))
    return np.array(joined(spans), np.int64).reshape(-1, 2)


def meets(spans: NDArray[np.int64], starts: NDArray[np.int64], length: int) -> NDArray[np.bool_]:
    """For each window, whether it has a sample of any span."""
    begun = np.searchsorted(spans[:, 0], starts + length)
    return np.asarray(begun > np.searchsorted(spans[:, 1], starts, "right"))
