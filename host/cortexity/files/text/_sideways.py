"""A text file with a line for each channel, as numpy and MATLAB save channels × samples."""

from pathlib import Path

import numpy as np

from cortexity.files._arrays import open_array
from cortexity.files._source import Source
from cortexity.files.text._cells import Numbers, is_spoilt, is_value
from cortexity.files.text._rows import find_separator, is_comment, numbered, read_whole, split

_MAX_BYTES = 2**26
_REMEDY = "save it with a line for each sample and a column for each channel"


def _has_labels(rows: list[list[str]]) -> bool:
    """pandas puts its index in front, below an empty corner."""
    words = all(not (is_value(row[0]) or is_spoilt(row[0])) for row in rows if row[0])
    return rows[0][:3] == ["", "0", "1"] or (words and any(row[0] for row in rows))


def open_sideways(path: Path, rate: float | None) -> Source:
    if (size := path.stat().st_size) > _MAX_BYTES:
        raise ValueError(
            f"has {size} bytes in very long lines, and may have {_MAX_BYTES}; {_REMEDY}"
        )
    notices = ["each line is taken for a channel"]
    lines = [line for line in numbered(1, read_whole(path, notices)) if not is_comment(line[1])]
    separator = find_separator(lines)
    rows = {number: cells for number, cells in split(lines, separator) if any(cells)}
    width = max(map(len, rows.values()), default=0)
    if width <= max(len(rows), 2):
        raise ValueError(f"has {width} columns, too many for channels; save it as .npy or EDF")
    for number, cells in rows.items():
        if len(cells) < width:
            raise ValueError(
                f"has {len(cells)} cells on line {number}, and {width} elsewhere; "
                "correct or remove that line"
            )
    if not any(cells[-1] for cells in rows.values()):  # a separator ends each line
        width -= 1
    first, numbers = int(_has_labels(list(rows.values()))), Numbers()
    values = np.array([[numbers.read(c, n) for c in row[first:width]] for n, row in rows.items()])
    numbers.check()
    names = [row[0] if first and not row[0].isdecimal() else "" for row in rows.values()]
    return open_array(
        names, width - first, lambda a, b: values[:, a:b], given_rate=rate, notices=notices
    )
