"""Storage for the core's log, in a file."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol

from cortexity.native import ffi, lib

_BLOCK = lib.CX_BLOCK_SIZE


class Storage(Protocol):
    """As cx_storage. Each gives a cx_io."""

    blocks: int

    def read(self, block: int, into: memoryview) -> int: ...
    def write(self, block: int, data: memoryview) -> int: ...
    def sync(self) -> int: ...
    def close(self) -> None: ...


@ffi.def_extern(error=lib.CX_IO_FAILED)  # type: ignore[untyped-decorator]
def python_read_block(context: Any, block: int, data: Any) -> Any:
    return ffi.from_handle(context).read(block, memoryview(ffi.buffer(data, _BLOCK)))


@ffi.def_extern(error=lib.CX_IO_FAILED)  # type: ignore[untyped-decorator]
def python_write_block(context: Any, block: int, data: Any) -> Any:
    return ffi.from_handle(context).write(block, memoryview(ffi.buffer(data, _BLOCK)))


@ffi.def_extern(error=lib.CX_IO_FAILED)  # type: ignore[untyped-decorator]
def python_sync(context: Any) -> Any:
    return ffi.from_handle(context).sync()


class FileStorage:
    """An open file of whole blocks.

    With `is_durable` it outlasts a power cut, and not only the end of this process. A thread then
    does the work, so that a slow disk holds up no sample.
    """

    def __init__(self, path: Path, *, is_durable: bool = False) -> None:
        self._file = path.open("r+b", buffering=0)
        self.blocks = self._file.seek(0, os.SEEK_END) // _BLOCK
        self._worker = ThreadPoolExecutor(1, "cortexity log") if is_durable else None
        self._pending: Future[int] | None = None

    def _do(self, work: Callable[[], bool]) -> int:
        def attempt() -> int:
            try:
                return int(lib.CX_IO_DONE if work() else lib.CX_IO_FAILED)
            except OSError:
                return int(lib.CX_IO_FAILED)

        if self._worker is None:
            return attempt()
        self._pending = self._pending or self._worker.submit(attempt)
        try:
            answer, self._pending = self._pending.result(timeout=0.0002), None
        except TimeoutError:
            return int(lib.CX_IO_BUSY)
        return answer

    def _at(self, block: int) -> Any:
        self._file.seek(block * _BLOCK)
        return self._file

    def read(self, block: int, into: memoryview) -> int:
        return self._do(lambda: self._at(block).readinto(into) == _BLOCK)

    def write(self, block: int, data: memoryview) -> int:
        return self._do(lambda: self._at(block).write(data) == _BLOCK)

    def sync(self) -> int:
        def to_the_disk() -> bool:
            if self._worker:
                os.fsync(self._file.fileno())
            return True

        return self._do(to_the_disk)

    def close(self) -> None:
        if self._worker:
            self._worker.shutdown()
        self._file.close()
