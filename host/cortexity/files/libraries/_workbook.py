"""A sheet of an Excel or OpenDocument workbook, which is read as a table of text."""

import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

from cortexity.files._source import Reading, Source
from cortexity.files.libraries._loading import blaming_the_file, loading, pick
from cortexity.files.text._columns import open_columns
from cortexity.files.text._rows import tidied

_MAX_BYTES = 2**30  # unpacked
_LINES = 2048  # in a chunk


def _cell(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = " ".join(str(value).split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text


def sheet_as_text(path: Path, wanted: str | None, notices: list[str]) -> str:
    """With tabs between the cells. Unless one is wanted, it is the sheet with the most cells."""
    if zipfile.is_zipfile(path):
        with blaming_the_file("zipfile"), zipfile.ZipFile(path) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > _MAX_BYTES:
            raise ValueError(f"unpacks to {size} bytes, over {_MAX_BYTES}; save it as CSV")
    with loading("python_calamine", notices, "python-calamine"), path.open("rb") as file:
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_filelike(file)
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    sheets.sort(key=lambda sheet: sheet.height * sheet.width, reverse=True)
    sheet = pick("sheet", {each.name: each for each in sheets if each.height}, wanted, notices)
    rows = sheet.to_python(skip_empty_area=False)
    return tidied("".join("\t".join(map(_cell, row)) + "\n" for row in rows), notices)


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    lines = sheet_as_text(path, reading.variable, notices).splitlines(keepends=True)
    chunks = [(at + 1, "".join(lines[at : at + _LINES])) for at in range(0, len(lines), _LINES)]
    return open_columns(lambda _: iter(chunks), reading.rate, notices)
