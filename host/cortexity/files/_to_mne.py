"""Hands a signal to MNE."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import stretches
from cortexity.base._extras import require
from cortexity.files._kinds import OTHER
from cortexity.files._names import distinct

SKIP = "BAD_ACQ_SKIP"  # MNE's filters work round this one
FOR_CHANNEL = "@@"  # MNE puts it before the label, where a mark is for one channel
CHANNEL_GAP = "BAD_gap"


def _type(kind: str, in_microvolts: bool) -> str:
    if kind == OTHER:
        return "bio" if in_microvolts else "misc"
    return kind


def _spans(marks: NDArray[np.bool_], rate: float) -> list[tuple[float, float]]:
    return [(first / rate, (end - first) / rate) for first, end in stretches(marks) if marks[first]]


def raw_array(
    data: NDArray[np.float64],
    rate: float,
    labels: list[str],
    *,
    kinds: list[str],
    in_microvolts: list[bool],
    start: datetime | None,
    annotations: Sequence[tuple[float, float, str]],
) -> Any:
    require("mne")
    import mne

    names = distinct(labels)
    info = mne.create_info(names, rate, list(map(_type, kinds, in_microvolts)), verbose=False)
    volts = data / np.where(in_microvolts, 1e6, 1.0)[:, None]
    raw = mne.io.RawArray(volts, info, verbose=False)
    if start:  # MNE wants UTC, and takes a local time without a zone for that
        raw.set_meas_date(start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC))

    missing = np.isnan(data)
    everywhere = np.asarray(missing.all(axis=0))
    notes: list[tuple[float, float, str, tuple[str, ...]]] = []
    for onset, duration, text in annotations:
        words, _, label = text.partition(FOR_CHANNEL)
        notes.append(
            (onset, duration, words, (label,)) if label in names else (onset, duration, text, ())
        )
    notes += [(*span, SKIP, ()) for span in _spans(everywhere, rate)]
    for name, marks in zip(names, missing & ~everywhere, strict=True):
        notes += [(*span, CHANNEL_GAP, (name,)) for span in _spans(marks, rate)]
    if notes:
        onsets, durations, texts, channels = map(list, zip(*notes, strict=True))
        found = mne.Annotations(onsets, durations, texts, ch_names=channels)
        raw.set_annotations(found, emit_warning=False, verbose=False)
    return raw
