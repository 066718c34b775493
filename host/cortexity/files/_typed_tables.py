"""Small tables of text that people type, from a file or from Python."""

import csv
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cortexity.base._formulas import from_text
from cortexity.files._formats import WORKBOOK
from cortexity.files._read import naming
from cortexity.files.libraries._workbook import sheet_as_text
from cortexity.files.text._rows import Line, is_comment, numbered, read_chunks

MAX_BYTES = 2**26
_SEPARATORS = "\t;,|"
TITLE_LINES = 100
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_SYNONYMS = {
    **dict.fromkeys(("filename", "file_name", "path"), "file"),
    **dict.fromkeys(("animal", "participant", "subject_id", "participant_id"), "subject"),
    "electrode": "channel",
    "layer": "region",
    "onset_s": "onset",
    "duration_s": "duration",
}

NumberedRows = list[tuple[int, list[str]]]
Namer = Callable[[str], str]


def column_name(heading: str) -> str:
    name = re.sub(r"\s+", "_", _tidy(heading).casefold())
    return _SYNONYMS.get(name, name)


def _tidy(cell: object) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    text = unicodedata.normalize("NFC", " ".join(str(cell).splitlines()).strip())
    return "" if text == "<NA>" else text  # pandas's


def same_spelling(text: str) -> str:
    """Equal for texts that someone surely meant as one."""
    if re.fullmatch(r"\d{1,15}([.,]\d+)?([eE]\+\d\d)?", text):
        number = float(text.replace(",", "."))
        return str(int(number)) if number.is_integer() else text
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".,;")


@dataclass(frozen=True)
class Sheet:
    name: str
    folder: Path  # from which its paths lead
    columns: list[str]
    headings: dict[str, str]  # of each column, as they were typed
    rows: list[tuple[str, dict[str, str]]]  # each after its place, as in "design.csv line 3"

    def check_filled(self, column: str) -> None:
        for place, row in self.rows:
            if not row[column] or _SPREADSHEET_ERROR.fullmatch(row[column]):
                raise ValueError(f"{place} has no {column}; fill it in, or remove the row")

    @staticmethod
    def number(place: str, row: Mapping[str, str], column: str) -> float:
        """With a decimal point or comma."""
        text = row[column]
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise ValueError(
                f"{place} has the {column} {text!r}, which is ambiguous; drop or change the comma"
            )
        if not re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", text):
            raise ValueError(f"{place} has the {column} {text!r}, but it must be a number")
        return float(text.replace(",", "."))

    def levels(self, column: str) -> list[str]:
        """In order. Two spellings of one would silently split a subject or a group."""
        self.check_filled(column)
        found: dict[str, str] = {}
        for place, row in self.rows:
            if (first := found.setdefault(same_spelling(row[column]), row[column])) != row[column]:
                raise ValueError(
                    f"{place} has the {column} {row[column]!r}, and an earlier one {first!r}; "
                    "spell them alike, or make them differ more"
                )
        return list(found.values())


def _split(lines: list[Line], separator: str) -> Iterator[tuple[int, list[str]]]:
    texts = (f"{line.strip(' ')}\n" for _, line in lines)
    reader, begins = csv.reader(texts, delimiter=separator, skipinitialspace=True), 0
    try:
        for cells in reader:
            if reader.line_num > begins + 1 and cells[-1].endswith("\n"):
                raise csv.Error("a quotation mark is not closed")
            yield lines[begins][0], [from_text(_tidy(cell)) for cell in cells]
            begins = reader.line_num
    except csv.Error as error:
        raise ValueError(f"line {lines[begins][0]} cannot be split: {error}") from error


def _missing(needed: Sequence[str], names: list[str]) -> list[str]:
    return [need for need in needed if not set(need.split("|")) & set(names)]


def _from_file(
    path: Path, needed: Sequence[str], name_of: Namer, notices: list[str]
) -> NumberedRows:
    """The separator is the one that parts the needed headings. A title may stand above them."""
    if path.exists() and not path.is_file():
        raise ValueError("is not a regular file; name a table")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(f"has {size} bytes, but such a table may have {MAX_BYTES}")
    if path.suffix.lower() in WORKBOOK.endings.split():
        lines = numbered(1, sheet_as_text(path, None, notices))
    else:
        lines = [line for chunk in read_chunks(path, notices) for line in numbered(*chunk)]
    best: list[str] = []
    for place, line in enumerate(lines[:TITLE_LINES]):
        if is_comment(line[1]):
            continue
        for separator in [mark for mark in _SEPARATORS if mark in line[1]] or [" "]:
            [heading] = _split([line], separator)
            missing = _missing(needed, list(map(name_of, heading[1])))
            if not missing:
                below = lines[place + 1 :]
                notices += [
                    f"line {number} is taken as a comment"
                    for number, text in below
                    if is_comment(text) and text.count(separator) >= len(heading[1]) - 1
                ]
                return [heading, *_split([x for x in below if not is_comment(x[1])], separator)]
            best = max(best, [n.split("|")[0] for n in needed if n not in missing], key=len)
    return [(1, best)]


def _from_python(table: Any) -> NumberedRows:
    """A Table, a DataFrame, a dict of columns, or a list of dicts."""
    try:
        if isinstance(table, list | tuple):
            names = list(dict.fromkeys(name for row in table for name in row.keys()))  # noqa: SIM118
            rows = [[row.get(name) for name in names] for row in table]
        else:
            names = list(table)
            rows = [list(row) for row in zip(*(table[name] for name in names), strict=True)]
    except (TypeError, AttributeError, ValueError, IndexError) as error:
        raise ValueError(
            "must be a path, a Table, a DataFrame, a dict of equal columns or a list of dicts"
        ) from error
    return [(number, list(map(_tidy, row))) for number, row in enumerate([names, *rows])]


def _named(
    rows: NumberedRows, needed: Sequence[str], name_of: Namer, word: str
) -> list[tuple[str, Mapping[str, str]]]:
    (_, headings), *body = rows
    names = list(map(name_of, headings))
    if missing := _missing(needed, names):
        lacking, all_needed = missing[0].split("|")[0], ", ".join(needed).replace("|", " or ")
        raise ValueError(f"has no column {lacking!r}; its first row must name: {all_needed}")
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise ValueError(f"has two columns that stand for {twice[0]!r}; rename one")
    named: list[tuple[str, Mapping[str, str]]] = []
    for number, cells in body:
        if any(cells[len(names) :]):
            raise ValueError(
                f"{word} {number} has more cells than there are headings; put a cell that holds "
                "the separator in quotation marks"
            )
        if any(cells) and cells != headings:
            row = dict(zip(names, cells + [""] * len(names), strict=False))
            named.append((f"{word} {number}", {name: row[name] for name in names if name}))
    return named


def read_sheet(
    source: Any,
    what: str,
    needed: Sequence[str],
    notices: list[str],
    may_be_empty: bool = False,
    rename: Namer = str,
) -> Sheet:
    """A needed column may be one of several, as in "duration|end". `rename` knows synonyms."""

    def name_of(heading: str) -> str:
        return rename(column_name(heading))

    is_file = isinstance(source, str | os.PathLike)
    name = os.fspath(source) if is_file else what
    own: list[str] = []
    with naming(Path(name)):
        rows = _from_file(Path(source), needed, name_of, own) if is_file else _from_python(source)
        named = _named(rows, needed, name_of, "line" if is_file else "row")
        if not (named or may_be_empty):
            raise ValueError("has no rows below its headings")
    notices += [f"{name}: {notice}" for notice in own]
    headings = {name_of(heading): heading for heading in rows[0][1] if heading}
    folder = Path(source).parent if is_file else Path()
    return Sheet(
        name,
        folder,
        list(headings),
        headings,
        [(f"{name} {at}", dict(row)) for at, row in named],
    )
