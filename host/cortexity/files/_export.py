"""From a .cxr to EDF+, BDF+, CSV or a table of its events, in flat memory."""

import csv
import io
import os
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Counts, to_values
from cortexity.base._formulas import as_text
from cortexity.base._writing import check_can_write, replacing
from cortexity.files._bids import write_events
from cortexity.files._read import naming, replay
from cortexity.files.cxr._samples import Contents
from cortexity.files.edf._writer import EdfWriter

_ENDINGS = (".edf", ".bdf", ".csv", ".tsv")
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
    with io.TextIOWrapper(file, "utf-8", newline="") as text:
        table = csv.writer(text)
        names = [as_text(c.label) + " (uV)" * c.microvolts for c in stream.channels]
        table.writerow(["time (s)", *names, "annotation" + " (synthetic EEG)" * stream.synthetic])
        for number, (counts, present) in enumerate(_pieces(contents, _CSV_ROWS)):
            rows = to_values(counts, stream.channels).T.tolist()
            indices = range(number * _CSV_ROWS, contents.length)
            for index, values, is_present in zip(indices, rows, present, strict=False):
                notes = []
                while annotations and round(annotations[0].onset_s * stream.rate) <= index:
                    notes.append(annotations.popleft().text)
                cells = [f"{value:.12g}" if is_present else "" for value in values]
                table.writerow([f"{index / stream.rate:.6f}", *cells, as_text("; ".join(notes))])


def _contents(source: Path) -> Contents:
    if replay(source) is None:
        raise ValueError(f"{source} is not a .cxr recording")
    with naming(source):
        contents = Contents(source)
        if not contents.present:
            raise ValueError("holds no samples")
        if contents.length > _MAX_SAMPLES:
            raise ValueError(
                f"spans {contents.length} samples; at most {_MAX_SAMPLES} are exported"
            )
    return contents


def export(
    source: str | os.PathLike[str], target: str | os.PathLike[str], *, overwrite: bool = False
) -> list[str]:
    """Writes a .cxr as EDF+, BDF+ or CSV, by the target's ending. Returns any notices.

    A target that ends in .tsv gets the annotations alone, as BIDS events.
    """
    source, target = Path(source), Path(target)
    if (ending := target.suffix.lower()) not in _ENDINGS:
        raise ValueError(f"{target} must end in one of: {', '.join(_ENDINGS)}")
    check_can_write(target, overwrite)
    contents = _contents(source)
    if ending == ".tsv":
        write_events(target, contents.annotations)
        return contents.notices
    with naming(source):
        writer = None if ending == ".csv" else EdfWriter(contents, bdf=ending == ".bdf")
    with replacing(target) as file:
        if writer:
            writer.write(file, (counts for counts, _ in _pieces(contents, writer.samples_a_record)))
        else:
            _write_csv(file, contents)
    return contents.notices + (writer.notices if writer else [])
