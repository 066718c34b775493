"""From the bytes of a text file to rows of cells, whatever program saved it."""

import codecs
import csv
import re
from collections.abc import Iterator
from pathlib import Path

MAX_BYTES = 2**28
SAMPLED_LINES = 500
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r'\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|"?sep=.?"?$)')
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u00a0": " ", "\ufeff": None, "\x1a": None})

Line = tuple[int, str]


def _decode(data: bytes, notices: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:64].count(0) > len(data[:64]) / 3:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        notices.append("the text is not Unicode, so its labels are read as Windows-1252")
        text = data.decode("cp1252", errors="replace")
    if re.search(r"[\0-\x08]", text):
        raise ValueError("is not .cxr, EDF, BDF or text; export it as one of these")
    return text.translate(_LOOKALIKES)


def read_lines(path: Path, notices: list[str]) -> list[Line]:
    """Numbered lines, without comments."""
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(f"has {size} bytes, and text is read up to {MAX_BYTES}; split the file")
    lines = re.split(r"\r*\n|\r", _decode(path.read_bytes(), notices))
    return [(number, line) for number, line in enumerate(lines, 1) if not _COMMENT.match(line)]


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
    if all(re.fullmatch(r"([-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*)+", text) for text in later):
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


def split(lines: list[Line], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows. A blank line has no cells."""
    for number, line in lines:
        if '"' not in line:
            cells = line.split(None if separator == " " else separator) if line.strip(" ") else []
        else:
            try:
                [cells] = csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True)
            except csv.Error as error:
                raise ValueError(f"line {number} cannot be split: {error}") from error
        yield number, [cell.strip() for cell in cells]
