"""The header and the data records of EDF and BDF.

edfio holds a BDF file in memory whole, and does not give the times of the data records.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from cortexity.files._units import decoded

EDF_MAGIC = b"0       "
BDF_MAGIC = b"\xffBIOSEMI"
HEADER_PART = 256  # bytes for the file, and as many for each signal
SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_BATCH_BYTES = 2**19


@dataclass(frozen=True, kw_only=True)
class EdfSignal:
    """`length` samples of it lie in each data record, after `offset` bytes."""

    label: str
    transducer: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    prefilter: str
    length: int
    offset: int
    rate: float

    @property
    def holds_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


def _text(field: bytes) -> str:
    """Headers should be ASCII, but writers put µ there in both UTF-8 and Latin-1."""
    return decoded(field).strip(" \0")


def _number(field: bytes, name: str) -> float:
    try:
        if math.isfinite(value := float(_text(field).replace(",", "."))):
            return value
    except ValueError:
        pass
    raise ValueError(f"has {_text(field)!r} for {name} in its header, which is damaged")


def _count(field: bytes, name: str, least: int) -> int:
    if (value := _number(field, name)) < least or value % 1:
        raise ValueError(f"has {value:g} for {name} in its header, which is damaged")
    return int(value)


def _start(field: str, words: list[str]) -> datetime | None:
    """None for 1 January 1985 at midnight, which writers put for a start that is not known."""
    parts = re.fullmatch(
        r"([ \d]\d).([ \d]\d).([ \d]\d|yy)([ \d]\d).([ \d]\d).([ \d]\d)", field.rjust(16)
    )
    if not parts:
        return None
    day, month, year, hour, minute, second = (
        int(part.replace("yy", "85")) for part in parts.groups()
    )
    year += 1900 if year >= 85 else 2000
    if in_full := re.match(r"Startdate \d\d-\w{3}-(\d{4})", " ".join(words)):
        year = int(in_full[1])
    try:
        start = datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
    return None if start == datetime(1985, 1, 1) else start


def _read(file: BinaryIO, position: int, size: int) -> NDArray[np.uint8]:
    file.seek(position)
    if len(data := file.read(size)) < size:
        raise ValueError("became shorter while it was read")
    return np.frombuffer(data, np.uint8)


class EdfFile:
    def __init__(self, path: Path, notices: list[str]) -> None:
        self._path, size = path, path.stat().st_size
        with path.open("rb") as file:
            fixed = file.read(HEADER_PART)
            whole = len(fixed) == HEADER_PART
            count = _count(fixed[252:], "the number of signals", 1) if whole else 0
            self._header_size = HEADER_PART * (count + 1)
            if size < self._header_size:
                raise ValueError(f"ends after {size} bytes, within its header")
            described = file.read(HEADER_PART * count)
        self.sample_size = 3 if fixed.startswith(BDF_MAGIC) else 2
        self.recording_words = _text(fixed[88:168]).split()
        self.start = _start(_text(fixed[168:184]), self.recording_words)
        self.continuous = fixed[195:197] != b"+D"
        self.signals = list(self._signals(described, count, fixed[244:252]))
        self._record_size = sum(signal.length for signal in self.signals) * self.sample_size
        if not self._record_size:
            raise ValueError("holds no signal")

        self.records, rest = divmod(size - self._header_size, self._record_size)
        if not self.records:
            raise ValueError(f"ends within its first data record, of {self._record_size} bytes")
        if rest:
            notices.append("the last data record is cut short, and is left out")
        claimed = _count(fixed[236:244], "the number of data records", -1)
        if claimed == -1:
            notices.append(f"the file was not closed; it holds {self.records} data records")
        elif claimed != self.records:
            notices.append(f"the header has {claimed} data records, but the file {self.records}")

    def _signals(self, described: bytes, count: int, duration: bytes) -> Iterator[EdfSignal]:
        seconds = Fraction(str(_number(duration, "the duration of a data record")))
        labels = {described[at : at + 16].strip()[1:] for at in range(0, 16 * count, 16)}
        if labels == {b"DF Annotations"}:
            seconds = Fraction(1)  # such records may last no time
        if not 1e-9 < seconds < 1e9:
            raise ValueError(f"holds no signal, as its data records last {float(seconds):g} s")
        offset, starts = 0, np.cumsum([0, *SIGNAL_FIELDS[:-1]]) * count
        for number in range(count):
            label, transducer, unit, *ranges, prefilter, length, _ = (
                described[start + number * width : start + (number + 1) * width]
                for start, width in zip(starts, SIGNAL_FIELDS, strict=True)
            )
            bottom, top, low, high = (
                _number(end, f"the range of {_text(label)}") for end in ranges
            )
            samples = _count(length, f"the samples of {_text(label)}", 0)
            yield EdfSignal(
                label=_text(label),
                transducer=_text(transducer),
                unit=_text(unit),
                physical=(bottom, top),
                digital=(low, high),
                prefilter=_text(prefilter),
                length=samples,
                offset=offset,
                rate=float(samples / seconds),
            )
            offset += samples * self.sample_size

    def fields(self, signals: list[EdfSignal]) -> Iterator[list[NDArray[np.uint8]]]:
        """The bytes of each signal as records × bytes, for a few records at a time."""
        batch, size = _BATCH_BYTES // self._record_size, self._record_size
        spans = [(s.offset, s.offset + s.length * self.sample_size) for s in signals]
        with self._path.open("rb") as file:
            for first in range(0, self.records, batch or 1):
                at = self._header_size + first * size
                if batch:
                    data = _read(file, at, min(batch, self.records - first) * size)
                    yield [data.reshape(-1, size)[:, start:end] for start, end in spans]
                else:
                    yield [_read(file, at + start, end - start)[None] for start, end in spans]

    def counts(self, signals: list[EdfSignal]) -> Iterator[NDArray[np.int32]]:
        """Consecutive blocks of signals × n. The signals have one rate."""
        if self._record_size <= _BATCH_BYTES:
            for fields in self.fields(signals):
                yield self._integers(np.stack(fields))
            return
        # Some programs write a whole night as one data record.
        size = signals[0].length * self.sample_size
        part = max(_BATCH_BYTES // len(signals) // self.sample_size, 1) * self.sample_size
        with self._path.open("rb") as file:
            for record in range(self.records):
                for done in range(0, size, part):
                    at = self._header_size + record * self._record_size + done
                    fields = [_read(file, at + s.offset, min(part, size - done)) for s in signals]
                    yield self._integers(np.stack(fields))

    def _integers(self, fields: NDArray[np.uint8]) -> NDArray[np.int32]:
        if self.sample_size == 2:
            return fields.reshape(len(fields), -1).view("<i2").astype(np.int32)
        triples = fields.reshape(len(fields), -1, 3)
        words = np.zeros((*triples.shape[:2], 4), np.uint8)
        words[..., 1:] = triples
        return np.asarray(words.view("<i4")[..., 0] >> 8)
