"""Hands a signal to MNE."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import stretches
from cortexity.base._extras import require
from cortexity.files._names import distinct

SKIP = "BAD_ACQ_SKIP"  # MNE's filters work round this one
CHANNEL_GAP = "BAD_gap"


def _kind(label: str, in_microvolts: bool) -> str:
    named = re.match("eog|ecg|emg", label.lower().replace("ekg", "ecg"))
    return (named[0] if named else "eeg") if in_microvolts else "misc"


def _spans(marks: NDArray[np.bool_], rate: float) -> list[tuple[float, float]]:
    return [(first / rate, (end - first) / rate) for first, end in stretches(marks) if marks[first]]


def raw_array(
    data: NDArray[np.float64],
    rate: float,
    labels: list[str],
    *,
    in_microvolts: list[bool],
    annotations: Sequence[tuple[float, float, str]],
) -> Any:
    require("mne")
    import mne

    names = distinct(labels)
    info = mne.create_info(names, rate, list(map(_kind, names, in_microvolts)), verbose=False)
    volts = data / np.where(in_microvolts, 1e6, 1.0)[:, None]
    raw = mne.io.RawArray(volts, info, verbose=False)

    missing = np.isnan(data)
    everywhere = np.asarray(missing.all(axis=0))
    notes: list[tuple[float, float, str, tuple[str, ...]]] = [(*note, ()) for note in annotations]
    notes += [(*span, SKIP, ()) for span in _spans(everywhere, rate)]
    for name, marks in zip(names, missing & ~everywhere, strict=True):
        notes += [(*span, CHANNEL_GAP, (name,)) for span in _spans(marks, rate)]
    if notes:
        onsets, durations, texts, channels = map(list, zip(*notes, strict=True))
        found = mne.Annotations(onsets, durations, texts, ch_names=channels)
        raw.set_annotations(found, emit_warning=False, verbose=False)
    return raw
