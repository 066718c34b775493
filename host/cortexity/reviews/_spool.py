"""A recording's samples in a temporary file, where any part can be read by itself.

Most formats can only be read from their start, so each is copied once.
"""

import os
import shutil
import tempfile
from pathlib import Path

import numpy as np

from cortexity.base._telling import progress
from cortexity.files._source import Block, Source

_ON_DISK = "/var/tmp"  # /tmp is often memory
_VALUE_BYTES = 4
# Values are stored with these bits flipped, so that a gap, which is never written, reads as NaN.
_NAN_BITS = np.float32(np.nan).view(np.uint32)


def _folder() -> str:
    if "TMPDIR" not in os.environ and os.access(_ON_DISK, os.W_OK):
        return _ON_DISK
    return tempfile.gettempdir()


class SampleCopy:
    """Not for several threads at once."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._row_bytes = _VALUE_BYTES * len(source.channels)
        folder = _folder()
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        try:
            self._fill(Path(folder))
        except BaseException:
            self.close()
            raise

    def _fill(self, folder: Path) -> None:
        for start, block in self._source.pieces():
            if shutil.disk_usage(folder).free < 2 * block.nbytes + 2**26:
                needed = self._source.samples * self._row_bytes / 1e6
                raise OSError(
                    f"{folder} has no room for a copy of the samples, of up to {needed:.0f} MB; "
                    "choose fewer --channels, or set TMPDIR to another folder"
                )
            with np.errstate(over="ignore"):
                rows = np.ascontiguousarray(block.T, np.float32)
            self._file.seek(start * self._row_bytes)
            self._file.write((rows.view(np.uint32) ^ _NAN_BITS).tobytes())
            progress(start / self._source.samples)
        progress(1.0)

    def read(self, start: int, end: int) -> Block:
        """Channels × samples, from `start` up to `end`."""
        stored = np.zeros((end - start, len(self._source.channels)), np.uint32)
        self._file.seek(start * self._row_bytes)
        self._file.readinto(stored.data)
        return (stored ^ _NAN_BITS).view(np.float32).T.astype(np.float64)

    def close(self) -> None:
        self._file.close()
