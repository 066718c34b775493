"""Tables as CSV and Parquet, written piece by piece, with their parameters in JSON beside them."""

import contextlib
import csv
import json
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import numpy as np
from numpy.typing import NDArray

from cortexity.base._extras import require
from cortexity.base._formulas import as_text, from_text
from cortexity.base._writing import check_can_write, replacing, utf8
from cortexity.files.text._rows import find_separator, numbered, read_chunks, split

Columns = dict[str, NDArray[Any]]

FORMAT = "cortexity-table"
FORMAT_VERSION = 1
_ENDINGS = (".csv", ".parquet")
_KINDS = {"O": "text", "i": "integer", "f": "number"}
_TEXT_COLUMNS = ("file", "channel", "flags")  # however much they look like numbers
_ROW_GROUP = 2**14


def beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def _is_parquet(path: Path) -> bool:
    if path.suffix.lower() not in _ENDINGS:
        raise ValueError(f"{path} must end in one of: {', '.join(_ENDINGS)}")
    if path.suffix.lower() == ".parquet":
        require("pyarrow")
        return True
    return False


def check_target(path: Path, overwrite: bool) -> None:
    _is_parquet(path)
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; name a file for the table")
    check_can_write(path, overwrite)


def check_apart(target: Path, inputs: Iterable[Path | None]) -> None:
    if target.exists() and any(path and path.exists() and path.samefile(target) for path in inputs):
        raise ValueError(f"{target} is one of the inputs; choose another name for the output")


def joined(pieces: list[Columns]) -> Columns:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def cells(column: NDArray[Any]) -> list[Any]:
    """As Python's own values, with None for NaN."""
    if column.dtype.kind == "f":
        column = np.where(np.isnan(column), None, column)  # type: ignore[call-overload]
    return list(column.tolist())


def write_csv(file: TextIO, pieces: Iterable[Columns]) -> None:
    # The writer quotes a cell for a line end only if that is part of its own.
    plain = csv.writer(file, lineterminator="\n")
    quoting = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for number, piece in enumerate(pieces):
        if number == 0:
            plain.writerow(map(as_text, piece))
        columns, writer = [], plain
        for column in piece.values():
            values = cells(column)
            if column.dtype == object:
                safe = {text: as_text(text) for text in set(values)}
                values = [safe[text] for text in values]
                writer = quoting if any("\r" in text for text in safe) else writer
            columns.append(values)
        writer.writerows(zip(*columns, strict=True))
        file.flush()


def _groups(pieces: Iterable[Columns]) -> Iterator[Columns]:
    waiting, rows = [], 0
    for piece in pieces:
        waiting.append(piece)
        rows += len(next(iter(piece.values())))
        if rows >= _ROW_GROUP:
            yield joined(waiting)
            waiting, rows = [], 0
    if waiting:
        yield joined(waiting)


def _write_parquet(file: BinaryIO, pieces: Iterable[Columns]) -> None:
    import pyarrow
    import pyarrow.parquet

    types = {"O": pyarrow.string(), "i": pyarrow.int64(), "f": pyarrow.float64()}
    with contextlib.ExitStack() as stack:
        writer = None
        for group in _groups(pieces):
            table = pyarrow.table(
                {
                    n: pyarrow.array(c, types[c.dtype.kind], from_pandas=True)
                    for n, c in group.items()
                }
            )
            writer = writer or stack.enter_context(
                pyarrow.parquet.ParquetWriter(file, table.schema)
            )
            writer.write_table(table)


def write(
    path: Path,
    pieces: Iterable[Columns],
    parameters: Callable[[], dict[str, Any]],
    overwrite: bool,
    tag: str = "",
) -> None:
    """Replaces `path` only by a whole table. `parameters` is asked for after the last piece."""
    kinds: dict[str, str] = {}

    def noting_kinds() -> Iterator[Columns]:
        for piece in pieces:
            kinds.update({name: _KINDS[column.dtype.kind] for name, column in piece.items()})
            yield piece

    with replacing(path, tag) as table, replacing(beside(path), tag) as notes:
        if _is_parquet(path):
            with table:
                _write_parquet(table, noting_kinds())
        else:
            with utf8(table) as text:
                write_csv(text, noting_kinds())
        head = {"format": FORMAT, "version": FORMAT_VERSION, "columns": kinds}
        with utf8(notes) as text:
            text.write(json.dumps(head | parameters(), indent=1) + "\n")
        check_can_write(path, overwrite)  # again, since hours may have passed
        path.unlink(missing_ok=True)  # so that old rows never stand beside new parameters


def read_notes(path: Path) -> dict[str, Any]:
    """What is saved beside a table. Empty if there is nothing, or it is another program's."""
    try:
        notes = json.loads(beside(path).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError):
        return {}
    return notes if isinstance(notes, dict) and notes.get("format") == FORMAT else {}


def _typed(name: str, texts: list[str], kind: str | None, decimal_comma: bool) -> NDArray[Any]:
    if kind != "text":
        try:
            if kind == "integer":
                return np.array(texts, np.int64)
            numbers = (text.replace(",", ".") for text in texts) if decimal_comma else texts
            return np.array([float(text) if text else math.nan for text in numbers])
        except ValueError as error:
            if kind:
                raise ValueError(f"must have numbers in its column {name!r}: {error}") from error
    return np.array([from_text(text) for text in texts], object)


def _read_csv(path: Path, kinds: dict[str, str]) -> Columns:
    separator = ","
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(filter(None, csv.reader(file)))
    except (UnicodeDecodeError, csv.Error):
        rows = []
    if not rows or ([*map(from_text, rows[0])] != [*kinds] and not {*_TEXT_COLUMNS} <= {*rows[0]}):
        # A spreadsheet may have saved it again.
        lines = [line for chunk in read_chunks(path, []) for line in numbered(*chunk)]
        separator = find_separator(lines)
        rows = [row for _, row in split(lines, separator) if any(row)]
    if not rows:
        raise ValueError("is empty")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"has {len(row)} cells in row {number}, but {len(rows[0])} in its first"
            )
    kinds = dict.fromkeys(_TEXT_COLUMNS, "text") | kinds
    names = map(from_text, rows[0])
    return {
        name: _typed(name, [row[place] for row in rows[1:]], kinds.get(name), separator != ",")
        for place, name in enumerate(names)
    }


def read(path: Path) -> tuple[Columns, dict[str, Any]]:
    """The columns, and the parameters if they are beside them."""
    parquet, notes = _is_parquet(path), read_notes(path)
    try:
        if notes and notes.get("version") != FORMAT_VERSION:
            raise ValueError(f"has format {notes.get('version')!r}; upgrade cortexity to read it")
        if parquet:
            import pyarrow.parquet

            with path.open("rb") as file:
                table = pyarrow.parquet.read_table(file)
            columns = {name: table[name].to_numpy() for name in table.column_names}
        else:
            kinds = notes.get("columns")
            columns = _read_csv(path, kinds if isinstance(kinds, dict) else {})
    except ValueError as error:
        raise ValueError(f"{path} {error}") from error
    return columns, {k: v for k, v in notes.items() if k not in ("format", "version", "columns")}
