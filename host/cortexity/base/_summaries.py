"""Results in brief, as words or as a notebook's HTML, in which all text is escaped."""

import html
from collections.abc import Iterable, Mapping, Sequence

_MOST_LISTED = 12


def _cell(tag: str, text: object, side: str) -> str:
    return f'<{tag} style="text-align:{side};padding:0.2em 0.6em">{html.escape(str(text))}</{tag}>'


def _table(rows: Iterable[Iterable[str]]) -> str:
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'


def paragraph(text: str, tag: str = "span") -> str:
    return f'<p class="tex2jax_ignore mathjax_ignore"><{tag}>{html.escape(text)}</{tag}></p>'


def grid(columns: Mapping[str, Sequence[str]], numeric: Sequence[bool]) -> str:
    sides = ["right" if is_number else "left" for is_number in numeric]
    rows = [("th", list(columns)), *(("td", row) for row in zip(*columns.values(), strict=True))]
    return _table(
        (_cell(tag, text, side) for text, side in zip(row, sides, strict=True)) for tag, row in rows
    )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def some(items: Iterable[object], separator: str = ", ") -> str:
    texts = [str(item) for item in items]
    if len(texts) > _MOST_LISTED:
        texts[_MOST_LISTED:] = [f"... {len(texts)} in all"]
    return separator.join(texts) or "none"


def summary(title: str, facts: Mapping[str, object], notices: Sequence[str] = ()) -> str:
    """A fact that is None is left out."""
    facts = {**facts, "Notices": some(notices, "; ") if notices else None}
    known = {name: fact for name, fact in facts.items() if fact is not None}
    rows = ((_cell("th", name, "left"), _cell("td", fact, "left")) for name, fact in known.items())
    return paragraph(title, "strong") + _table(rows)
