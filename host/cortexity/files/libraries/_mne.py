"""BrainVision, EEGLAB, FIF, GDF and the other formats that MNE reads."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

from cortexity.base._extras import MissingExtraError
from cortexity.files._mne import open_raw
from cortexity.files._source import Piece, Reading, Source
from cortexity.files.libraries._loading import blaming_the_file, loading
from cortexity.files.libraries._mne_units import open_brainvision, open_gdf
from cortexity.files.matlab import _reader as matlab


def open_file(path: Path, reading: Reading) -> Source:
    """An EEGLAB set that holds its own samples is a .mat too, so it opens even where MNE fails."""
    if path.suffix.lower() != ".set" or path.with_suffix(".fdt").exists():
        return _through_mne(path, reading)
    if reading.variable is not None:
        return matlab.open_file(path, reading)
    try:
        return _through_mne(path, reading)
    except (MissingExtraError, ValueError) as error:
        plain = matlab.open_file(path, reading)
        plain.notices.append(f"its events and channel types are not read: {error}")
        return plain


def _through_mne(path: Path, reading: Reading) -> Source:
    ending = path.suffix.lower()
    notices: list[str] = []
    with loading("mne", notices):
        import mne

        if ending in (".vhdr", ".ahdr"):
            source = open_brainvision(path)
        elif ending == ".gdf":
            source = open_gdf(path, reading)
        else:
            reader = mne.io.read_raw_egi if ending == ".raw" else mne.io.read_raw
            source = open_raw(reader(path, verbose="error"))

    def pieces() -> Iterator[Piece]:
        with blaming_the_file("mne"):
            yield from source.pieces()

    # MNE calls every time UTC, but these formats hold the time of the clock on the wall.
    is_local = source.start and ending not in (".fif", ".gz", ".mff")
    start = source.start.replace(tzinfo=None) if source.start and is_local else source.start
    return dataclasses.replace(source, start=start, pieces=pieces, notices=source.notices + notices)
