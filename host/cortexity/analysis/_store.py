"""Holds results on disk until they are written, which is also how a stopped run resumes.

Results are filed under a digest of all that they depend on, so stale ones are never found.
"""

import contextlib
import json
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.reference._arguments import Floats

Flags = NDArray[np.uint16]

_APPLICATION = int.from_bytes(b"cxa1")  # the last byte is the format's version
_SAVE_EVERY_S = 0.5
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION};
    CREATE TABLE finished (key TEXT PRIMARY KEY, about TEXT);
    CREATE TABLE parts (key TEXT, channel, first, flags, data, PRIMARY KEY (key, channel, first));
    COMMIT;
"""


class Store:
    def __init__(self, database: sqlite3.Connection, path: Path | None) -> None:
        self._database, self._lasting = database, path is not None
        self._saved_at = time.monotonic()
        database.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps a second run out
        database.executescript("BEGIN EXCLUSIVE; COMMIT;")
        self.resumed = self._one("SELECT count(*) FROM sqlite_master") > 0
        if not self.resumed:
            database.executescript(_SCHEMA)
        elif self._one("PRAGMA application_id") != _APPLICATION:
            raise sqlite3.DatabaseError("it is of another program or release")

    def _one(self, query: str, *values: object) -> Any:
        row = self._database.execute(query, values).fetchone()
        return row and row[0]

    @property
    def is_empty(self) -> bool:
        return not self._one("SELECT 1 FROM parts")

    def has(self, key: str, channel: int, first: int) -> bool:
        query = "SELECT 1 FROM parts WHERE key = ? AND channel = ? AND first = ?"
        return bool(self._one(query, key, channel, first))

    def add(self, key: str, channel: int, first: int, flags: Flags, values: Floats) -> None:
        """Channels × windows, from that channel and that window on."""
        parts = [
            (key, channel + row, first, flags[row].astype("<u2").tobytes(), results.tobytes())
            for row, results in enumerate(values.astype("<f8"))
        ]
        self._database.executemany("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?, ?)", parts)
        if self._lasting and time.monotonic() - self._saved_at > _SAVE_EVERY_S:
            self._database.commit()
            self._saved_at = time.monotonic()

    def finish(self, key: str, about: dict[str, Any]) -> None:
        query = "INSERT OR REPLACE INTO finished VALUES (?, ?)"
        self._database.execute(query, (key, json.dumps(about)))

    def finished(self, key: str) -> dict[str, Any] | None:
        about = self._one("SELECT about FROM finished WHERE key = ?", key)
        return dict(json.loads(about)) if about else None

    def read(self, key: str, channel: int, first: int, end: int) -> tuple[Flags, Floats]:
        """Of the windows from `first` up to `end`."""
        where = "FROM parts WHERE key = ? AND channel = ?"
        start = self._one(f"SELECT max(first) {where} AND first <= ?", key, channel, first)
        query = f"SELECT flags, data {where} AND first >= ? AND first < ? ORDER BY first"
        parts = self._database.execute(query, (key, channel, start, end)).fetchall()
        flags = np.frombuffer(b"".join(part[0] for part in parts), "<u2")
        values = np.frombuffer(b"".join(part[1] for part in parts), "<f8").reshape(len(flags), -1)
        return flags[first - start : end - start], values[first - start : end - start]

    def release(self, key: str) -> None:
        """The rows have been handed on, so only a run that may resume still needs them."""
        if not self._lasting:
            self._database.execute("DELETE FROM parts WHERE key = ?", (key,))


@contextlib.contextmanager
def open_store(path: Path | None) -> Iterator[Store]:
    """Without a path it is temporary. With one, it stays if the block is left with work undone."""
    needless = False
    try:
        with contextlib.closing(sqlite3.connect(path or "", timeout=0)) as database:
            store = Store(database, path)
            try:
                yield store
                needless = True
            finally:
                database.commit()
                needless = needless or store.is_empty
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise OSError(f"another run is using {path}; wait, or choose another output") from error
        remedy = "free some disk space" + (", or delete it to start again" if path else "")
        raise OSError(f"cannot use {path or 'a temporary file'}: {error}; {remedy}") from error
    finally:
        if path and needless:
            path.unlink(missing_ok=True)
