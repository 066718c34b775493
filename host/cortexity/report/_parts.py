"""What a report is made of. All of its text is plain, and only the page turns it into markup."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from cortexity.plots._style import stack


class Plot(NamedTuple):
    """`draw` takes a width in inches, and raises ValueError to say why it cannot be drawn.

    `name` is part of a file's name, so it holds nothing that came from the input.
    """

    name: str
    title: str
    caption: str
    draw: Callable[[float], Axes]
    wide: bool = False


class Facts(NamedTuple):
    rows: dict[str, str]


class Listing(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


class Lines(NamedTuple):
    lines: Sequence[str]
    alarming: bool = False


Part = Plot | Facts | Listing | Lines


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


@dataclass(kw_only=True)
class Document:
    """`summary` is what --json prints of it."""

    title: str
    sections: list[Section]
    notices: list[str]
    ok: bool = True
    summary: dict[str, Any] = field(default_factory=dict)


def single(draw: Callable[..., Axes], height: float = 2.1) -> Callable[[float], Axes]:
    """For a function that takes `ax`."""
    return lambda width: draw(ax=stack([height], width)[0])


def lacking(name: str, title: str, why: str) -> Plot:
    def draw(_: float) -> Axes:
        raise ValueError(why)

    return Plot(name, title, "", draw)
