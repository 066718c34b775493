"""From the bytes of a text file to rows of cells, whatever program saved it."""

import codecs
import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TextIO

SAMPLED_LINES = 500
_CHUNK = 2**18  # characters
_LONGEST_LINE = 2**18
_LINES_IN_A_CELL = 8
_LEGACY = "the text is not Unicode, so its labels are read as Windows-1252"
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r'\s*(#(?!N/A|[A-Z/0]+[!?])|"?%|//|```|"?sep=.?"?$)')
# The OpenBCI GUI once wrote its computer's decimal commas, between commas and spaces.
_LOCALISED = re.compile(r"(-?\d+, )*-?\d+,\d+(, (-?\d+(,\d+)?|[\d:]+:[\d.]+))+")
_LOOKALIKES = {"\u2212": "-", "\u00a0": " ", "\ufeff": "", "\uff08": "(", "\uff09": ")"}

Line = tuple[int, str]
Chunk = tuple[int, str]  # whole lines, after the number of the first
Text = Callable[[list[str]], Iterator[Chunk]]  # from its beginning; it adds to the notices given


class TooWideError(ValueError):
    """The lines are too long to be samples."""


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(64)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 3:
        return "utf-16-le" if data[0] else "utf-16-be"
    return encoding


def _as_windows_1252(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def tidied(text: str, notices: list[str]) -> str:
    if not text.isascii():
        if _NOT_UTF8.search(text):
            text = _NOT_UTF8.sub(_as_windows_1252, text)
            if _LEGACY not in notices:
                notices.append(_LEGACY)
        for lookalike, meant in _LOOKALIKES.items():
            text = text.replace(lookalike, meant)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _opened(path: Path) -> TextIO:
    encoding = _encoding(path)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return path.open(encoding=encoding, errors=errors, newline="")


def read_whole(path: Path, notices: list[str]) -> str:
    with _opened(path) as file:
        return tidied(file.read(), notices)


def read_chunks(path: Path, notices: list[str]) -> Iterator[tuple[int, str]]:
    """Whole lines, after the number of the first. The last line comes alone if it has no end."""
    number, rest = 1, ""
    with _opened(path) as file:
        while more := file.read(_CHUNK):
            # After a crash, a file may end in zeros. DOS ended it with a mark.
            rest += more if more.strip("\0") else ""
            if number == 1 and re.search(r"[\0-\x08]", rest[:4096].rstrip("\0")):
                raise ValueError(
                    "is not text, nor in any other known format; export it as EDF or CSV"
                )
            # A carriage return at the very end may be half of a line end.
            end = max(rest.rfind("\n"), rest.rstrip("\r").rfind("\r")) + 1
            if rest.count('"', 0, end) % 2 and len(rest) < 4 * _CHUNK:
                continue  # a quoted cell goes on in the next line
            if len(rest) - end > _LONGEST_LINE:
                raise TooWideError(f"has over {_LONGEST_LINE} characters on a line")
            if end:
                text, rest = tidied(rest[:end], notices), rest[end:]
                yield number, text
                number += text.count("\n")
    ended, end_of_line, last = tidied(rest, notices).rstrip("\0\x1a").rpartition("\n")
    if end_of_line:
        yield number, ended + end_of_line
    if last:
        yield number + (ended + end_of_line).count("\n"), last


def from_line(chunks: Iterable[Chunk], first: int) -> Iterator[Chunk]:
    for number, text in chunks:
        if (skipped := first - number) > 0:
            number, text = first, "".join(text.split("\n", skipped)[skipped:])
        if text:
            yield number, text


def numbered(first: int, text: str) -> list[Line]:
    return list(enumerate(text.removesuffix("\n").split("\n"), first))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def find_separator(lines: list[Line]) -> str:
    """A space stands for any run of blanks, and serves a single column too."""
    texts = [re.sub(r'"[^"]*"', "q", line).strip(" ") for _, line in lines[:SAMPLED_LINES]]
    texts = [text for text in texts if text]
    later = texts[len(texts) // 2 :]
    for separator in "\t;|":
        if 2 * sum(separator in text for text in later) > len(later):
            return separator
    if not any("," in text for text in later):
        return " "
    if all(_LOCALISED.fullmatch(text) for text in later[:-1] or later):
        return ", "
    if all(re.fullmatch(r"([-+]?\d++(,\d++([eE][-+]?\d++)?)?\s*+)++", text) for text in later):
        if any(len(text.split()) > 1 or "," not in text for text in later):
            return " "
        headings = [text for text in texts if re.search(r"[^-+\d,eE\s]", text)]
        if not headings:
            raise ValueError(
                f"has lines like {later[0]!r}, which may be two columns or one decimal number; "
                "add a first line that names the columns"
            )
        return "," if "," in headings[-1] else " "
    return ","


def _quoted_cells(number: int, line: str, rest: Iterator[Line], separator: str) -> list[str]:
    def texts() -> Iterator[str]:
        """The reader asks for another line only while a quoted cell is open."""
        yield line.strip(" ")
        yield from (f" {text}" for _, text in itertools.islice(rest, _LINES_IN_A_CELL))
        raise csv.Error("a quotation mark is not closed")

    try:
        return next(csv.reader(texts(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"has line {number}, which cannot be split: {error}") from error


def split(lines: list[Line], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows. A blank line has no cells."""
    rest = iter(lines)
    for number, line in rest:
        if '"' in line and len(separator) == 1:
            cells = _quoted_cells(number, line, rest, separator)
        else:
            cells = line.split(None if separator == " " else separator) if line.strip(" ") else []
        yield number, [cell.strip() for cell in cells]
