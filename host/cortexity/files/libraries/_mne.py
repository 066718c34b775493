"""BrainVision, EEGLAB, FIF, GDF and the other formats that MNE reads."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

from cortexity.base._extras import is_installed
from cortexity.files._mne import open_raw
from cortexity.files._source import Piece, Reading, Source
from cortexity.files.libraries._loading import blaming_the_file, loading
from cortexity.files.matlab import _reader as matlab


def open_file(path: Path, reading: Reading) -> Source:
    ending = path.suffix.lower()
    if ending == ".set" and not is_installed("mne") and not path.with_suffix(".fdt").exists():
        plain = matlab.open_file(path, reading)
        plain.notices.append("without MNE, its events and the types of its channels are not read")
        return plain
    notices: list[str] = []
    with loading("mne", notices):
        import mne

        reader = mne.io.read_raw_egi if ending == ".raw" else mne.io.read_raw
        source = open_raw(reader(path, verbose="error"))

    def pieces() -> Iterator[Piece]:
        with blaming_the_file("mne"):
            yield from source.pieces()

    # MNE calls every time UTC, but these formats hold the time of the clock on the wall.
    is_local = source.start and ending not in (".fif", ".gz", ".mff")
    start = source.start.replace(tzinfo=None) if source.start and is_local else source.start
    return dataclasses.replace(source, start=start, pieces=pieces, notices=source.notices + notices)
