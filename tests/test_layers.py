"""Imports run one way, in the order of the architecture page."""

import ast
import re

from support.tools import ROOT

PACKAGE = ROOT / "host/cortexity"
PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)/`", PAGE.partition("| Package |")[2], re.MULTILINE)


def packages_used_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom | ast.Import):
            for alias in node.names:
                path = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if path[0] == "cortexity" and path[1:] and path[1] in LAYERS:
                    yield path[1]


def test_the_page_lists_every_package():
    assert sorted(LAYERS) == sorted(file.parent.name for file in PACKAGE.glob("*/__init__.py"))


def test_a_package_imports_only_from_those_above_it():
    upward = {
        (file.relative_to(PACKAGE).as_posix(), used)
        for place, layer in enumerate(LAYERS)
        for file in (PACKAGE / layer).rglob("*.py")
        for used in packages_used_by(file)
        if LAYERS.index(used) > place
    }
    assert upward == set()


def test_among_files_only_cxr_knows_of_streams():
    for file in (PACKAGE / "files").rglob("*.py"):
        if file.parent.name != "cxr":
            assert not {"link", "settings"} & set(packages_used_by(file)), file
