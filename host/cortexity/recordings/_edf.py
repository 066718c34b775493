"""EDF, EDF+, BDF and BDF+. edfio reads the signals; it does not give the data records' times."""

import re
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.link._channels import Channel
from cortexity.recordings._recording import (
    GAP,
    MICROVOLT,
    Annotation,
    Recording,
    TooLargeError,
    blank,
    gaps_in,
    microvolts_per,
)

EDF_MAGIC = b"0       "
BDF_MAGIC = b"\xffBIOSEMI"
OUR_EQUIPMENT, SYNTHETIC = "Cortexity", "synthetic"  # words of the recording field
_FIXED_HEADER = 256
_TIMED_LIST = re.compile(rb"([+-][\d.]+)(?:\x15([\d.]+))?\x14([^\0]*)")


def _open(path: Path, bdf: bool, notices: list[str]) -> Any:
    import edfio  # takes a tenth of a second

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        file = (edfio.read_bdf if bdf else edfio.read_edf)(path, header_encoding="latin-1")
    notices.extend(" ".join(str(warning.message).split()) for warning in caught)
    return file


def _text(field: str) -> str:
    """Headers should be ASCII, but writers put µ there in both UTF-8 and Latin-1."""
    try:
        return field.encode("latin-1").decode()
    except UnicodeError:
        return field


def _microvolts_per(signal: Any) -> float | None:
    return microvolts_per(_text(signal.physical_dimension))


def _choose_signals(file: Any, rate: float | None, notices: list[str]) -> list[Any]:
    signals = [signal for signal in file.signals if signal.label != "Status"]
    if len(signals) < len(file.signals):
        notices.append("the Status channel holds triggers, and is left out")
    if not signals:
        raise ValueError("it holds no signal")
    if rate not in {signal.sampling_frequency for signal in signals}:
        voltages = [signal for signal in signals if _microvolts_per(signal)] or signals
        votes = Counter(signal.sampling_frequency for signal in voltages)
        rate = max(votes, key=lambda candidate: (votes[candidate], candidate))
    if others := [signal for signal in signals if signal.sampling_frequency != rate]:
        names = ", ".join(f"{_text(s.label)} ({s.sampling_frequency:g} Hz)" for s in others)
        notices.append(f"left out, as not at {rate:g} Hz: {names}; a rate chooses among them")
    return [signal for signal in signals if signal.sampling_frequency == rate]


def _stored_form(signal: Any, notices: list[str]) -> Channel:
    (low, high), (bottom, top) = signal.digital_range, signal.physical_range
    label, factor = _text(signal.label), _microvolts_per(signal)
    if low == high or bottom == top or not np.isfinite([bottom, top]).all():
        notices.append(f"{label} has an empty range, so it is given in counts")
        return Channel(label=label)
    scale = (top - bottom) / (high - low)
    return Channel(
        label=label,
        scale=scale * (factor or 1),
        offset=(top - high * scale) * (factor or 1),
        microvolts=factor is not None,
        low=min(low, high),
        high=max(low, high),
    )


def _annotation_fields(path: Path, records: int, sample_size: int) -> list[bytes]:
    """For each data record, the bytes of all its annotation signals."""
    with path.open("rb") as file:
        count = int(file.read(_FIXED_HEADER)[-4:])
        header = file.read(_FIXED_HEADER * count)
        sizes = [int(header[216 * count + 8 * i :][:8]) * sample_size for i in range(count)]
        places = [
            (sum(sizes[:i]), sizes[i])
            for i in range(count)
            if header[16 * i + 1 : 16 * i + 15] == b"DF Annotations"
        ]
        fields = []
        for _ in range(records if places else 0):
            record = file.read(sum(sizes))
            fields.append(b"\0".join(record[start : start + size] for start, size in places))
        return fields


def _timing(fields: list[bytes]) -> tuple[list[float], list[Annotation]]:
    """When each data record begins, and the annotations, from the first record's start."""
    lists = [_TIMED_LIST.findall(field) for field in fields]
    origin = float(lists[0][0][0]) if lists and lists[0] else 0.0
    annotations = [
        Annotation(float(onset) - origin, float(duration or 0), text.decode(errors="replace"))
        for record in lists
        for onset, duration, texts in record
        for text in texts.split(b"\x14")
        if text
    ]
    return [float(record[0][0]) - origin for record in lists if record], annotations


def _reopen_gaps(
    data: NDArray[np.float64], annotations: list[Annotation], rate: float
) -> list[Annotation]:
    """Our own exports fill their gaps, and mark them. Returns the other annotations."""
    for onset_s, duration_s, text in annotations:
        if text == GAP and duration_s:
            data[:, max(round(onset_s * rate), 0) : round((onset_s + duration_s) * rate)] = np.nan
    return [note for note in annotations if not (note.text == GAP and note.duration_s)]


def _read(path: Path, rate: float | None, bdf: bool) -> Recording:
    notices: list[str] = []
    file = _open(path, bdf, notices)
    signals = _choose_signals(file, rate, notices)
    own_rate, per_record = signals[0].sampling_frequency, signals[0].samples_per_data_record
    records = len(signals[0].digital) // per_record
    if records == 0:
        raise ValueError("it holds no whole data record")
    onsets, annotations = _timing(_annotation_fields(path, records, 3 if bdf else 2))

    starts = [record * per_record for record in range(records)]
    if file.reserved[3:5] == "+D":
        starts = [round(onset * own_rate) for onset in onsets]
        if len(starts) != records or min(np.diff(starts), default=per_record) < per_record:
            raise ValueError("its data records overlap or lack their times")
    forms = tuple(_stored_form(signal, notices) for signal in signals)
    data = blank(len(signals), starts[-1] + per_record, records * per_record)
    places = np.add.outer(starts, np.arange(per_record)).ravel()
    for row, signal, form in zip(data, signals, forms, strict=True):
        row[places] = signal.digital * form.scale + form.offset
    words = file.local_recording_identification.split()[4:]
    if OUR_EQUIPMENT in words:
        annotations = _reopen_gaps(data, annotations, own_rate)
    return Recording(
        synthetic=SYNTHETIC in words,
        data=data,
        rate=own_rate,
        channels=[form.label for form in forms],
        units=[_unit(signal, form) for signal, form in zip(signals, forms, strict=True)],
        annotations=sorted(annotations + gaps_in(data, own_rate)),
        notices=notices,
        _stored_as=forms,
    )


def _unit(signal: Any, form: Channel) -> str:
    if form.microvolts:
        return MICROVOLT
    return "" if form == Channel(label=form.label) else _text(signal.physical_dimension)


def read_edf(path: Path, rate: float | None, *, bdf: bool) -> Recording:
    try:
        return _read(path, rate, bdf)
    except TooLargeError:
        raise
    except (ValueError, ArithmeticError, LookupError, UnboundLocalError) as error:
        raise ValueError(f"cannot be read as {'BDF' if bdf else 'EDF'}: {error}") from error
