"""Text that no signature gives away: a table either way up, or a serial monitor's lines."""

import dataclasses
from functools import partial
from pathlib import Path

from cortexity.files._source import NoRateError, Reading, Source
from cortexity.files.text._columns import open_columns
from cortexity.files.text._heading import first_lines
from cortexity.files.text._monitor import as_table, is_from_a_terminal
from cortexity.files.text._rows import Text, TooWideError, read_chunks
from cortexity.files.text._sideways import open_sideways

_MONITOR = "serial monitor"


def text_of(path: Path) -> tuple[Text, str]:
    """As a plain table, and the name of its form if it was none."""
    text = partial(read_chunks, path)
    table = as_table(text, first_lines(text, []))
    return (table, _MONITOR) if table else (text, "")


def open_file(path: Path, reading: Reading) -> Source:
    try:
        text, form = text_of(path)
        source = open_columns(text, reading.rate, [])
    except TooWideError:
        return open_sideways(path, reading.rate)
    except NoRateError:
        raise
    except ValueError:
        text = partial(read_chunks, path)
        table = is_from_a_terminal(text) and as_table(text, first_lines(text, []), plain_too=True)
        if not table:
            raise
        source, form = open_columns(table, reading.rate, []), _MONITOR
    return dataclasses.replace(source, format=form or source.format)
