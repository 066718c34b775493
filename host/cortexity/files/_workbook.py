"""A sheet of an Excel or OpenDocument workbook, as lines of text."""

import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

from cortexity.base._extras import require

_MAX_BYTES = 2**30  # unpacked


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
    require("python_calamine", "python-calamine")
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if (size := sum(part.file_size for part in archive.infolist())) > _MAX_BYTES:
                    raise ValueError(f"unpacks to {size} bytes, over {_MAX_BYTES}; save it as CSV")
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(f"cannot be read as a workbook: {error}") from error
    filled = [name for name, sheet in sheets.items() if sheet.height]
    if not filled:
        raise ValueError("is empty")
    name = wanted or max(filled, key=lambda name: sheets[name].height * sheets[name].width)
    if name not in filled:
        raise ValueError(f"has no sheet {name!r}; choose from {', '.join(filled)}")
    if filled[1:] and not wanted:
        others = ", ".join(other for other in filled if other != name)
        notices.append(f"the sheet {name} is read, and not {others}")
    rows = sheets[name].to_python(skip_empty_area=False)
    return "".join("\t".join(map(_cell, row)) + "\n" for row in rows)
