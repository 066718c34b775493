"""The blocks of a device's log, in a card, an image of one, or a folder of its pieces."""

import itertools
import struct
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cortexity.link._frames import Splitter
from cortexity.link._log import BLOCK_SIZE, FULL, WRAPPED, LogBlock, unpack_block
from cortexity.native import lib

_SETTINGS = struct.Struct("<BI")
_MOST_BLANK = 4096  # blocks in a row, after which the rest of a card is taken to be unused


def is_card(path: Path) -> bool:
    return path.is_file() or path.is_dir() or path.is_block_device()


def _settings(path: Path) -> tuple[int, int] | None:
    """The flags, and the number of the first block that is not erased."""
    with path.open("rb") as file:
        frame = next(iter(Splitter().feed(file.read(BLOCK_SIZE))), None)
    if frame and frame.type == lib.CX_COMMAND_ARM and len(frame.payload) >= _SETTINGS.size:
        return _SETTINGS.unpack_from(frame.payload)
    return None


def _sound_blocks(path: Path) -> Iterator[tuple[LogBlock, int]]:
    """With the place of each."""
    last = 0
    with path.open("rb") as file:
        for place in itertools.count():
            raw = file.read(BLOCK_SIZE)
            if not raw or place - last > _MOST_BLANK:
                return
            if block := unpack_block(raw):
                last = place
                yield block, place


def is_blank(path: Path) -> bool:
    with path.open("rb") as file:
        return set(file.read(_MOST_BLANK * BLOCK_SIZE)) in ({0}, {0xFF})


class Card:
    """Iterate over it for the log's sound blocks, the oldest first. It only ever reads."""

    def __init__(self, path: Path) -> None:
        self._files = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        settings = next(filter(None, map(_settings, self._files[:1])), None)
        flags, first = settings or (0, 0)
        found = array("I")
        for file, name in enumerate(self._files):
            for block, place in _sound_blocks(name):
                found.extend((block.number, file, place, block.run))
        rows = np.array(found).reshape(-1, 4)
        self.is_ours = bool(settings or len(rows))
        rows = rows[rows[:, 0] >= first]
        self._rows = rows[np.argsort(rows[:, 0])]
        self.notices: list[str] = []
        if len(rows) and flags & lib.CX_LOG_WRAPS and self._rows[0, 0] > first:
            self.notices.append(WRAPPED)
        elif len(rows) and path.is_file() and not flags & lib.CX_LOG_WRAPS:
            room = path.stat().st_size // BLOCK_SIZE - lib.CX_FIRST_LOG_BLOCK
            if settings and len(rows) >= room - room % lib.CX_BLOCKS_A_SYNC:
                self.notices.append(FULL)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[LogBlock]:
        return self._read(self._rows)

    def between(self, first_run: int, last_run: int) -> Iterator[LogBlock]:
        runs = self._rows[:, 3]
        return self._read(self._rows[(runs >= first_run) & (runs <= last_run)])

    def last(self) -> LogBlock | None:
        return next(self._read(self._rows[-1:]), None)

    def _read(self, wanted: NDArray[np.uint32]) -> Iterator[LogBlock]:
        for file, rows in itertools.groupby(wanted, key=lambda row: row[1]):
            with self._files[file].open("rb") as opened:
                for number, _, place, _ in rows:
                    opened.seek(int(place) * BLOCK_SIZE)
                    block = unpack_block(opened.read(BLOCK_SIZE))
                    if block and block.number == number:  # a device may be writing to it
                        yield block
