"""Writes EDF+C and BDF+C a data record at a time. edfio would need the whole signal in memory."""

import math
import unicodedata
from collections import deque
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

import numpy as np

from cortexity.base._channels import Channel, Counts
from cortexity.files._moments import local
from cortexity.files._recording import GAP, Annotation
from cortexity.files._to_mne import SKIP
from cortexity.files.cxr._samples import Contents
from cortexity.files.edf._file import BDF_MAGIC, EDF_MAGIC, SIGNAL_FIELDS
from cortexity.files.edf._reader import OUR_EQUIPMENT, SYNTHETIC

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
_LABEL_WIDTH = 16
_ENDS_TRIED = 2000
_TIMEKEEPING_BYTES = 24


def _number(value: float) -> str:
    """As near as eight characters come."""
    for digits in range(7, -1, -1):
        text = np.format_float_positional(value, digits, unique=False, trim="-")
        if len(text) <= 8:
            return text
    raise ValueError(f"has a value of {value:g}, which an EDF header cannot hold; export to CSV")


def _ascii(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("µ", "u"))
    return "".join(c if " " <= c <= "~" else "_" for c in plain if not unicodedata.combining(c))


def _field(text: object, width: int) -> bytes:
    return _ascii(str(text))[:width].ljust(width).encode()


def _labels(channels: tuple[Channel, ...]) -> list[str]:
    """In 16 characters of ASCII. Any that would then be alike end in their channel's number."""
    plain = [_ascii(channel.label)[:_LABEL_WIDTH].strip() for channel in channels]
    labels: list[str] = []
    for number, (channel, label) in enumerate(zip(channels, plain, strict=True), 1):
        is_clashing = plain.count(label) > 1 and label != channel.label
        while is_clashing or label in labels or label[1:] == "DF Annotations":
            label = f"{label[: _LABEL_WIDTH - 1 - len(str(number))]}#{number}"
            is_clashing, number = label in plain, number + len(channels)
        labels.append(label)
    return labels


def record_shape(rate: float) -> tuple[int, str]:
    """The samples and the duration, as near a second as gives the rate to a part in 10^8."""
    counts = sorted(range(round(rate / 2), round(30 * rate)), key=lambda n: abs(n - rate))
    best = min(counts, key=lambda n: max(abs(n / float(_number(n / rate)) / rate - 1), 1e-8))
    return best, _number(best / rate)


class _Scaling(NamedTuple):
    """A stored number is (count - moved) / step, from `low` to `high`."""

    moved: int
    step: int
    low: int
    high: int
    bottom: str
    top: str


def _scaling(channel: Channel, least: int, greatest: int, bits: int) -> _Scaling:
    most = 2 ** (bits - 1) - 1
    least, greatest = min(least, greatest), max(least, greatest)  # they cross if all is a gap
    fits = -most - 1 <= least and greatest <= most
    moved = 0 if fits else (least + greatest) // 2
    step = 1 if fits else math.ceil((greatest - least + 1) / (2 * most))

    def value(stored: int) -> float:
        return (stored * step + moved) * channel.scale + channel.offset

    def end(count: int, outward: int) -> int:
        """Just beyond the data, where the header's eight characters are most nearly exact."""
        first = round((count - moved) / step)
        ends = [first + outward * i for i in range(1, _ENDS_TRIED)]
        ends = [stored for stored in ends if -most - 1 <= stored <= most]
        if not ends or (count in (channel.low, channel.high) and least != greatest):
            return first  # a rail stays the end of the range, so that clipping still shows
        return min(ends, key=lambda stored: abs(float(_number(value(stored))) - value(stored)))

    low, high = end(least, -1), end(greatest, 1)
    bottom, top = _number(value(low)), _number(value(high))
    if float(bottom) == float(top):
        raise ValueError(f"has steps in {channel.label} too fine for an EDF header; export to CSV")
    return _Scaling(moved, step, low, high, bottom, top)


def _timed(annotation: Annotation) -> bytes:
    text = "".join(c if c.isprintable() else " " for c in annotation.text)
    return f"+{annotation.onset_s:.6f}\x15{annotation.duration_s:.6f}\x14{text}\x14\0".encode()


class EdfWriter:
    def __init__(self, contents: Contents, *, bdf: bool) -> None:
        stream = contents.stream
        self._contents, self._kind = contents, "BDF" if bdf else "EDF"
        self._size = 3 if bdf else 2
        self.samples_a_record, self._duration = record_shape(stream.rate)
        self._records = -(-contents.length // self.samples_a_record)
        self._scalings = [
            _scaling(channel, int(least), int(greatest), 8 * self._size)
            for channel, least, greatest in zip(
                stream.channels, contents.least, contents.greatest, strict=True
            )
        ]
        self.notices = [
            f"{channel.label} is rounded to steps of {scaling.step} counts; BDF would keep them all"
            for channel, scaling in zip(stream.channels, self._scalings, strict=True)
            if scaling.step > 1
        ]
        self._labels = _labels(stream.channels)
        pairs = zip(stream.channels, self._labels, strict=True)
        if changed := [f"{c.label!r} as {label!r}" for c, label in pairs if label != c.label]:
            self.notices.append(
                f"EDF holds 16 characters of ASCII, so labels are written: {', '.join(changed)}"
            )
        annotations = contents.annotations
        if padding := self._records * self.samples_a_record - contents.length:
            annotations.append(
                Annotation(contents.length / stream.rate, padding / stream.rate, GAP)
            )
        # MNE skips only what begins with BAD.
        annotations += [
            n._replace(text=SKIP) for n in annotations if n.text == GAP and n.duration_s
        ]
        # An annotation may lie in any record, so all records take an equal share.
        self._annotations = deque(map(_timed, annotations))
        sizes = list(map(len, self._annotations))
        room = _TIMEKEEPING_BYTES + sum(sizes) // self._records + 1 + max(sizes, default=0)
        self._annotation_samples = -(-room // self._size)

    def _header(self) -> bytes:
        stream, date, start = self._contents.stream, "X", "01.01.8500.00.00"  # EDF+'s "unknown"
        if self._contents.began:
            began = local(self._contents.began)
            date = f"{began:%d}-{_MONTHS.split()[began.month - 1]}-{began:%Y}"
            start = f"{began:%d.%m.%y%H.%M.%S}"
        most, count = 2 ** (8 * self._size - 1), len(stream.channels) + 1
        fixed = [
            ("X X X X", 80),
            (f"Startdate {date} X X {OUR_EQUIPMENT} {SYNTHETIC if stream.synthetic else ''}", 80),
            (start, 16),
            (256 * (count + 1), 8),
            (f"{self._kind}+C", 44),
            (self._records, 8),
            (self._duration, 8),
            (count, 4),
        ]
        signals: list[tuple[object, ...]] = [
            (
                label,
                "",
                "uV" if c.microvolts else "",
                s.bottom,
                s.top,
                s.low,
                s.high,
                "",
                self.samples_a_record,
                "",
            )
            for label, c, s in zip(self._labels, stream.channels, self._scalings, strict=True)
        ]
        name = f"{self._kind} Annotations"
        signals.append((name, "", "", -1, 1, -most, most - 1, "", self._annotation_samples, ""))
        fields = fixed + [
            (signal[i], width) for i, width in enumerate(SIGNAL_FIELDS) for signal in signals
        ]
        magic = BDF_MAGIC if self._kind == "BDF" else EDF_MAGIC
        return magic + b"".join(_field(text, width) for text, width in fields)

    def _annotation_field(self, record: int) -> bytes:
        room = self._annotation_samples * self._size
        field = f"+{record * float(self._duration):.7f}\x14\x14\0".encode()
        while self._annotations and len(field) + len(self._annotations[0]) <= room:
            field += self._annotations.popleft()
        return field.ljust(room, b"\0")

    def write(self, file: BinaryIO, records: Iterable[Counts]) -> None:
        file.write(self._header())
        moved, step, low, high = np.array([s[:4] for s in self._scalings]).T[..., None]
        for number, counts in enumerate(records):
            stored = np.clip(np.round((counts - moved) / step), low, high).astype("<i4", order="C")
            file.write(stored.view(np.uint8).reshape(-1, 4)[:, : self._size].tobytes())
            file.write(self._annotation_field(number))
