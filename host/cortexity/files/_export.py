"""From a .cxr to EDF+, BDF+, CSV or a table of its events, in flat memory."""

import csv
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Counts, to_values
from cortexity.base._formulas import as_text
from cortexity.base._writing import replacing, utf8
from cortexity.files._bids import write_events
from cortexity.files._read import naming
from cortexity.files.cxr._samples import Contents
from cortexity.files.edf._writer import EdfWriter

_MAX_SAMPLES = 2**31  # a channel, gaps included: 99 days at 250 Hz
_CSV_ROWS = 1000


def _pieces(contents: Contents, size: int) -> Iterator[tuple[Counts, NDArray[np.bool_]]]:
    """Counts, and which are present, in equal pieces. A gap holds the last value."""
    blocks = contents.samples()
    start, block = next(blocks, (0, None))
    held = block.counts[:, :1] if block else np.zeros((len(contents.stream.channels), 1), np.int32)
    for first in range(0, contents.length, size):
        counts, present = np.repeat(held, size, axis=1), np.zeros(size, np.bool_)
        while block and start < first + size:
            part = block.counts[:, max(first - start, 0) : first + size - start]
            place = max(start - first, 0)
            counts[:, place:] = held = part[:, -1:]
            counts[:, place : place + part.shape[1]] = part
            present[place : place + part.shape[1]] = True
            if start + block.counts.shape[1] > first + size:
                break
            start, block = next(blocks, (0, None))
        yield counts, present


def _write_csv(file: BinaryIO, contents: Contents) -> None:
    stream, annotations = contents.stream, deque(contents.annotations)
    with utf8(file) as text:
        table = csv.writer(text)
        names = [as_text(c.label) + (" (uV)" if c.microvolts else "") for c in stream.channels]
        last = "annotation (synthetic EEG)" if stream.synthetic else "annotation"
        table.writerow(["time (s)", *names, last])
        for number, (counts, present) in enumerate(_pieces(contents, _CSV_ROWS)):
            rows = to_values(counts, stream.channels).T.tolist()
            indices = range(number * _CSV_ROWS, contents.length)
            for index, values, is_present in zip(indices, rows, present, strict=False):
                notes = []
                while annotations and round(annotations[0].onset_s * stream.rate) <= index:
                    notes.append(annotations.popleft().text)
                cells = [f"{value:.12g}" if is_present else "" for value in values]
                table.writerow([f"{index / stream.rate:.6f}", *cells, as_text("; ".join(notes))])


def export_events(source: Path, target: Path) -> list[str]:
    with naming(source):
        contents = Contents(source)
    write_events(target, contents.annotations)
    return contents.notices


def export_samples(source: Path, target: Path) -> list[str]:
    ending = target.suffix.lower()
    with naming(source):
        contents = Contents(source)
        contents.check_has_samples()
        if not contents.present:
            raise ValueError("holds no samples")
        if contents.length > _MAX_SAMPLES:
            raise ValueError(
                f"spans {contents.length} samples; at most {_MAX_SAMPLES} are exported"
            )
        writer = None if ending == ".csv" else EdfWriter(contents, bdf=ending == ".bdf")
    with replacing(target) as file:
        if writer:
            writer.write(file, (counts for counts, _ in _pieces(contents, writer.samples_a_record)))
        else:
            _write_csv(file, contents)
    return contents.notices + (writer.notices if writer else [])
