"""The log's blocks, in files that are only ever appended to or begun afresh.

To change the middle of a file, littlefs would write all the rest of it again.
"""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

READ, WRITE, SYNC = range(3)
_BLOCK = 512
_BLOCKS_OF_SETTINGS, _FIRST_LOG_BLOCK = 16, 32
_MOST_FILES = 256
_FILE_BYTES = 4096  # about what an open file takes of the heap


class Storage:
    def __init__(self, folder: str, megabytes: float) -> None:
        self.garbage = 0  # about how many bytes its calls have left on the heap
        self.blocks = int(megabytes * 1e6) // _BLOCK
        self._folder = folder
        self._blocks_a_file = 32 * (self.blocks // (32 * _MOST_FILES) + 1)
        self._zeros = bytes(_BLOCK)
        self._writer: Any = None
        self._reader: Any = None
        self._written = self._read = -1  # the numbers of their files
        self._write_at = 0
        try:  # noqa: SIM105 (MicroPython has no contextlib)
            os.mkdir(folder)  # noqa: PTH102
        except OSError:
            pass

    def _open(self, number: int, mode: str) -> "Any":
        self.garbage += _FILE_BYTES
        return open(f"{self._folder}/{number:04d}.log", mode)  # noqa: PTH123

    def transfer(self, what: int, block: int, data: bytearray) -> bool:
        if block < _FIRST_LOG_BLOCK:
            number, place = block // _BLOCKS_OF_SETTINGS, block % _BLOCKS_OF_SETTINGS
        else:
            block -= _FIRST_LOG_BLOCK
            number, place = 2 + block // self._blocks_a_file, block % self._blocks_a_file
        try:
            if what == READ:
                self._read_block(number, place, data)
            elif what == WRITE:
                self._write_block(number, place, data)
            elif self._writer:
                self._writer.flush()
        except OSError:
            self._writer = self._reader = None
            self._written = self._read = -1
            return False
        return True

    def _write_block(self, number: int, place: int, data: bytearray) -> None:
        if number == self._read:
            self._read = -1
        if number != self._written or place != self._write_at:
            if self._writer:
                self._writer.close()
            self._writer, self._written = self._open(number, "r+b" if place else "wb"), number
            self._writer.seek(place * _BLOCK)
        if self._writer.write(data) != _BLOCK:
            raise OSError
        self._write_at = place + 1

    def _read_block(self, number: int, place: int, data: bytearray) -> None:
        if number != self._read:
            if number == self._written:
                self._writer.flush()
            if self._reader:
                self._reader.close()
            self._reader = None
            try:
                self._reader = self._open(number, "rb")
            except OSError:
                if f"{number:04d}.log" in os.listdir(self._folder):  # noqa: PTH208
                    raise
            self._read = number
        if self._reader:
            self._reader.seek(place * _BLOCK)
        if not self._reader or self._reader.readinto(data) != _BLOCK:
            data[:] = self._zeros

    def close(self) -> None:
        for file in (self._writer, self._reader):
            if file:
                file.close()
