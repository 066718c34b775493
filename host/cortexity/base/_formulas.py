"""Keeps a spreadsheet from taking a user's text for a formula."""

import re

_FORMULA = re.compile(r"'*\s*[-=+@]")


def as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
