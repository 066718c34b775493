"""Draws a document's figures one at a time, and writes the page and their files."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style

from cortexity.analysis._run import Observer
from cortexity.analysis._table_files import check_apart
from cortexity.base._writing import check_can_write, replacing
from cortexity.plots._saving import rendered
from cortexity.plots._style import COLUMN, PAGE
from cortexity.report._page import Picture, page
from cortexity.report._parts import Document, Plot

_SCREEN_DPI = 170
_NO_GLYPH = "(?s).*(missing from|does not support).*"


@dataclass(frozen=True, kw_only=True)
class Target:
    source: Path
    page: Path
    figures: Path | None = None
    format: str = "png"
    overwrite: bool = False

    def file_of(self, plot: Plot) -> Path | None:
        return self.figures and self.figures / f"{self.page.stem}-{plot.name}.{self.format}"

    def check(self) -> None:
        """What can be told before the work."""
        if self.page.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"{self.page} must end in .html; --figures DIR gives other formats")
        self.check_free(self.page)
        if self.figures and not self.figures.is_dir():
            if self.figures.exists():
                raise NotADirectoryError(f"{self.figures} is a file; name a folder for the figures")
            check_can_write(self.figures, False)

    def check_free(self, path: Path) -> None:
        if path.is_dir():
            raise IsADirectoryError(f"{path} is a folder; choose another name")
        check_apart(path, [self.source])
        check_can_write(path, self.overwrite)


@contextlib.contextmanager
def _drawing() -> Iterator[list[warnings.WarningMessage]]:
    """In the usual style, whatever the user's. It gathers complaints of letters the font lacks."""
    with matplotlib.style.context("default"), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _NO_GLYPH, UserWarning)
        yield caught


def _draw(plot: Plot, kind: str | None) -> tuple[Picture, bytes | None]:
    figure: Any = plot.draw(PAGE if plot.wide else COLUMN).figure
    usual = rendered(figure, "svg", _SCREEN_DPI)
    figure.set_layout_engine("none")  # it is laid out now, which took half the time
    phone: Any = plot.wide and plot.draw(COLUMN).figure
    narrow = rendered(phone, "svg", _SCREEN_DPI) if phone else None
    return Picture(usual, narrow), rendered(figure, kind) if kind else None


def write(document: Document, target: Target, observer: Observer) -> list[dict[str, Any]]:
    """Tells of each figure. Nothing is written unless every name is free."""
    plots = [part for s in document.sections for part in s.parts if isinstance(part, Plot)]
    if target.figures:
        target.figures.mkdir(exist_ok=True)
    files = [target.file_of(plot) for plot in plots]
    for wanted in filter(None, files):
        target.check_free(wanted)
    pictures: dict[str, Picture | str] = {}
    figures = []
    with _drawing() as complaints:
        for number, (plot, path) in enumerate(zip(plots, files, strict=True)):
            observer.advance(f"the figure {plot.name}", number / len(plots))
            told: dict[str, Any] = {"name": plot.name, "title": plot.title}
            try:
                pictures[plot.name], content = _draw(plot, target.format if path else None)
            except ValueError as error:
                pictures[plot.name] = str(error)
                figures.append(told | {"drawn": False, "why": str(error)})
                continue
            if path and content:
                with replacing(path) as file:
                    file.write(content)
            figures.append(
                told | {"drawn": True, "caption": plot.caption, "file": path and str(path)}
            )
    for message in dict.fromkeys(str(complaint.message) for complaint in complaints):
        if "missing from" not in message or (target.figures and target.format != "svg"):
            observer.tell(f"matplotlib: {message}")
    target.check_free(target.page)  # again, since a long time may have passed
    with replacing(target.page) as file:
        file.writelines(f"{line}\n".encode() for line in page(document, pictures))
    return figures
