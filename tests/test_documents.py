"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import sys

import pytest

import cortexity
from cortexity.cli._arguments import build_parser
from support.tools import ROOT, run

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("hardware/*.md")),
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("name", ["README.md", "docs/python.md"])
def test_python_examples(name, tmp_path):
    program = "\n".join(blocks(ROOT / name, "python"))
    assert "SIM1 4.0 0." in run(sys.executable, "-c", program, cwd=tmp_path)


@pytest.mark.parametrize("name", ["link.md", "closed-loop.md"])
def test_short_examples(name):
    [example] = blocks(ROOT / "docs" / name, "python")
    assert run(sys.executable, "-c", example).strip().isdecimal() == (name == "link.md")


def test_the_example_of_analyze():
    [example] = blocks(ROOT / "docs/analyze.md", "python")
    assert 0.8 < float(run(sys.executable, "-c", example)) < 1.1  # the LZ of filtered noise


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    names = [page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")]
    assert [name for name in names if f"({name})" not in readme] == []


def test_no_page_installs_the_project_by_name():
    """It is not on PyPI, where that name could be anyone's."""
    by_name = re.compile(r"install\W+cortexity")
    assert [page for page in PAGES if by_name.search(page.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize("example", blocks(ROOT / "docs/kernels.md", "c"), ids=["meter", "window"])
def test_the_c_examples_compile(example):
    flags = ["-std=c99", "-Wall", "-Werror", "-fsyntax-only", f"-I{ROOT / 'c_kernels'}"]
    assert run("cc", *flags, "-xc", "-", input=example) == ""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^)/]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def command_lines(page):
    """Those in blocks of code. A console's block also has output, which follows no $.

    Lines with variables are left to the tests that run the walk-throughs.
    """
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    lines = re.findall(r"^(?:\$ |    )cortexity .*", text, re.MULTILINE)
    lines += [
        line for block in blocks(page, "sh") for line in block.replace("\\\n", " ").splitlines()
    ]
    for line in lines:
        if command := re.match(r"(?:\$ | *)cortexity ([^$]*?)(?: [#|>&].*)?$", line):
            yield shlex.split(command[1])


def test_every_command_that_a_page_shows_is_understood(monkeypatch):
    monkeypatch.setattr("shutil.which", str)  # of the reader's own programs
    monkeypatch.setattr("pathlib.Path.is_dir", bool)
    parser, refused, count = build_parser(), [], 0
    for page in PAGES:
        for words in (words for words in command_lines(page) if "--help" not in words):
            count += 1
            try:
                parser.parse_args(words)
            except ValueError as error:
                refused.append(f"{page.name}: {shlex.join(words)}: {error}")
    assert (refused, count > 50) == ([], True)


def test_python_examples_use_only_names_that_exist():
    for page in PAGES:
        for example in blocks(page, "python"):
            names = re.findall(r"(?<![\w./-])(?:cortexity|cx)\.([a-zA-Z]\w*)\(", example)
            assert set(names) <= set(cortexity.__all__), page.name
