"""An MNE Raw as a source of samples. MNE is never imported: the object is known by its methods."""

from collections.abc import Iterator
from typing import Any, Protocol, runtime_checkable

import numpy as np

from cortexity.files._bad_spans import is_bad
from cortexity.files._kinds import kind_of
from cortexity.files._moments import moment
from cortexity.files._names import Role, role_of
from cortexity.files._recording import Annotation
from cortexity.files._runs import MAX_RUNS, Runs, gap_annotations, mark
from cortexity.files._source import Piece, Source, blank_out, block_length
from cortexity.files._to_mne import CHANNEL_GAP, FOR_CHANNEL, SKIP
from cortexity.files._units import MICROVOLT

_IN_VOLTS = {"eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg", "bio"}


@runtime_checkable
class MneData(Protocol):
    def get_data(self, *args: Any, **options: Any) -> Any: ...

    def get_channel_types(self, *args: Any, **options: Any) -> Any: ...


def _annotations(raw: Any, rate: float) -> tuple[list[Annotation], list[tuple[int, int]]]:
    """Those to keep, and (first, end) of the stretches in which nothing was acquired."""
    kept, skips = [], []
    for note in raw.annotations:
        onset, duration = float(note["onset"] - raw.first_time), float(note["duration"])
        if (text := str(note["description"])).upper() == SKIP:
            end = min(round((onset + duration) * rate), int(raw.n_times))
            skips.append((max(round(onset * rate), 0), end))
        elif text != CHANNEL_GAP:
            owners = note.get("ch_names", ()) if is_bad(text) else ()
            texts = [f"{text}{FOR_CHANNEL}{label}" for label in owners] or [text]
            kept += [Annotation(onset, duration, each) for each in texts]
    return kept, skips


def _kind(label: str, stated: str, has_eeg: bool) -> str:
    """Readers in MNE call every channel EEG that they know nothing of, so labels count too."""
    if stated in ("eog", "ecg", "emg"):
        return stated
    # A signal without a unit is "misc" too, and may be all the EEG there is.
    is_other = stated == "bio" or (stated == "misc" and has_eeg)
    return kind_of(label, stated="misc" if is_other else "")


def open_raw(raw: Any) -> Source:
    if not hasattr(raw, "n_times"):
        raise ValueError(
            f"an MNE {type(raw).__name__} is not one continuous recording; give a Raw, or hand "
            "its get_data() to a measure"
        )
    rate, samples, labels = float(raw.info["sfreq"]), int(raw.n_times), list(raw.ch_names)
    kinds, notices = raw.get_channel_types(), []
    rows = [
        row
        for row, kind in enumerate(kinds)
        if kind in _IN_VOLTS or (kind == "misc" and role_of(labels[row]) is Role.SIGNAL)
    ]
    if not rows:
        raise ValueError(f"this Raw has no EEG, but only {', '.join(sorted(set(kinds)))}")
    if others := sorted({kind for row, kind in enumerate(kinds) if row not in rows}):
        notices.append(f"left out, as not EEG: channels of type {', '.join(others)}")
    if bad := [labels[row] for row in rows if labels[row] in raw.info["bads"]]:
        notices.append(f"marked as bad in MNE, but read: {', '.join(bad)}")
    annotations, skips = _annotations(raw, rate)
    spans = np.array(skips, np.int64).reshape(-1, 2)
    factors = np.array([[1e6 if kinds[row] in _IN_VOLTS else 1.0] for row in rows])
    length = block_length(len(rows))

    def pieces() -> Iterator[Piece]:
        for start in range(0, samples, length):
            block = factors * raw.get_data(rows, start, min(start + length, samples))
            blank_out(block, start, spans)
            yield start, block

    empty = Runs()
    for _, block in pieces():
        empty.feed(np.asarray(np.isnan(block).all(axis=0)))
    annotations += gap_annotations([(first, end) for first, end, _ in empty.found], rate)
    for row in (row for row, kind in enumerate(kinds) if kind == "stim"):
        codes = Runs(MAX_RUNS)
        for start in range(0, samples, length):
            codes.feed(np.nan_to_num(raw.get_data([row], start, min(start + length, samples))[0]))
        annotations += [mark(first, end, f"{code:.12g}", rate) for first, end, code in codes.found]
        if codes.too_many:
            notices.append(f"{labels[row]} changes over {MAX_RUNS} times, so it gives no markers")
    return Source(
        rate=rate,
        channels=[labels[row] for row in rows],
        units=[MICROVOLT if kinds[row] in _IN_VOLTS else "" for row in rows],
        kinds=[_kind(labels[row], kinds[row], "eeg" in kinds) for row in rows],
        start=moment(raw.info["meas_date"], raw.first_time),
        prefilters=[f"HP:{raw.info['highpass']:g}Hz LP:{raw.info['lowpass']:g}Hz"] * len(rows),
        samples=samples,
        pieces=pieces,
        annotations=sorted(annotations),
        notices=notices,
    )
