"""Adds to the site what is already written down elsewhere: the contents and the two references."""

import importlib
import inspect
import re
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path

from sphinx.application import Sphinx

ROOT = Path(__file__).parents[2]
# The public names of `cortexity` are grouped by the packages that define them.
TOPICS = {
    "Devices and streams": "sources link settings base proof rig live simulation",
    "Recordings": "files reviews",
    "Analyses": "analysis studies models papers",
    "Measures": "measures reference",
}
MODULES = ("cortexity.plots", "cortexity.testing", "cortexity.reference")
HEADERS = (
    "c_kernels/*.h",
    "device/core/cx_core.h",
    "device/core/cx_board.h",
    "device/drivers/*.h",
)
_COMMENT = re.compile(r"/\*(.*?)\*/\n?", re.DOTALL)
_PROTOTYPE = re.compile(r"(?!typedef|static|CX_)\w[\w *]*[ *]cx_\w+\([^;{]*\);\s*")


def contents(readme: str) -> Iterator[str]:
    """The side bar has the rows of the README's table of pages."""
    for row in re.findall(r"^\|.*\]\(.*", readme.partition("## Manual")[2], re.MULTILINE):
        pages = re.findall(r"\]\((.*?)\)", row)
        if "hardware/README.md" in pages:
            others = (page.relative_to(ROOT).as_posix() for page in ROOT.glob("hardware/**/*.md"))
            pages += sorted(set(others) - set(pages))
        caption = row.split("|")[1].strip()
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


def _documented(module: str, names: list[str]) -> str:
    lines = [f".. currentmodule:: {module}"]
    for name in names:
        thing = getattr(importlib.import_module(module), name)
        if inspect.isclass(thing):
            lines.append(f".. autoclass:: {name}\n   :members:")
        elif callable(thing):
            lines.append(f".. autofunction:: {name}")
    return "\n\n".join(["```{eval-rst}", *lines, "```"])


def python_reference() -> Iterator[str]:
    package = importlib.import_module("cortexity")
    topics = {own: title for title, packages in TOPICS.items() for own in packages.split()}
    names: dict[str, list[str]] = {title: [] for title in TOPICS}
    for name in sorted(package.__all__, key=str.lower):
        if not inspect.ismodule(thing := getattr(package, name)):
            names[topics.get(thing.__module__.split(".")[1], "Analyses")].append(name)
    for title, own in names.items():
        yield f"## {title}"
        yield _documented("cortexity", own)
    for name in MODULES:
        module = importlib.import_module(name)
        yield f"## {name}"
        yield module.__doc__ or ""
        yield _documented(name, sorted(module.__all__))


def _prose(comment: str) -> str:
    """As Markdown that shows just what the comment says. Indented lines stay as they are."""
    lines = [re.sub(r"^ \*(?: |$)", "", line) for line in comment.strip().splitlines()]
    paragraphs = "\n".join(lines).split("\n\n")
    return "\n\n".join(
        f"```text\n{textwrap.dedent(text)}\n```"
        if re.search(r"^ ", text, re.MULTILINE)
        else re.sub(r"([*_<\[#$|])", r"\\\1", text)
        for text in paragraphs
    )


def _declarations(header: str) -> Iterator[str]:
    header = re.sub(r"#ifdef __cplusplus\n.*\n#endif\n", "", header)
    header = re.sub(r"^#include .*\n|^#ifndef (\w+_H)\n#define \1\n", "", header, flags=re.M)
    header = re.sub(r"#endif\s*\Z", "", header)
    # A declaration begins after an empty line that lies in no comment and no braces.
    for block in re.split(r"\n\n+(?=\S)", header.strip()):
        comment = _COMMENT.match(block)
        prose, code = (_prose(comment[1]), block[comment.end() :]) if comment else ("", block)
        if _PROTOTYPE.fullmatch(code):
            yield f"````{{c:function}} {' '.join(code.split()).rstrip(';')}\n\n{prose}\n````"
        else:
            yield prose
            yield f"```c\n{code}\n```" if code.strip() else ""


def c_reference() -> Iterator[str]:
    for header in (file for pattern in HEADERS for file in sorted(ROOT.glob(pattern))):
        yield f"## {header.name}"
        yield f"In `{header.parent.relative_to(ROOT).as_posix()}/`."
        yield from _declarations(header.read_text(encoding="utf-8"))


def _extend(_: Sphinx, page: str, source: list[str]) -> None:
    def unlinked(link: re.Match[str]) -> str:
        """The site has no page for a folder."""
        return link[1] if ((ROOT / page).parent / link[2]).is_dir() else link[0]

    source[0] = re.sub(r"\[([^]]*)\]\(([\w./-]+)\)", unlinked, source[0])
    additions = {
        "README": lambda: contents(source[0]),
        "docs/reference/python": python_reference,
        "docs/reference/c": c_reference,
    }
    if page in additions:
        source[0] = "\n\n".join([source[0], *additions[page]()])


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _extend)
    app.connect("build-finished", _add_index)
