"""The published results that need no private data, beside ours. Every draw is seeded."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import cast

from cortexity.base._writing import check_can_write
from cortexity.papers._attractors import known_attractors
from cortexity.papers._results import Reproduction
from cortexity.reference._arguments import check_choice
from cortexity.settings._papers import PAPERS

_IMAGE_ENDINGS = (".png", ".svg", ".pdf")


def _check(name: str) -> Callable[[], Reproduction]:
    module, function = name.split("-")
    check = getattr(import_module(f"cortexity.papers._{module}"), function)
    return cast(Callable[[], Reproduction], check)


PARTS = {name: _check(name) for paper in PAPERS.values() for name in paper.checks}
PARTS["attractors"] = known_attractors


def chosen(names: Sequence[str]) -> list[str]:
    for name in names:
        check_choice("the part", name, PARTS)
    return list(dict.fromkeys(names or PARTS))


def figure_paths(folder: Path, names: Sequence[str], overwrite: bool) -> dict[str, Path]:
    """Makes the folder, and refuses before any work if a figure cannot be written."""
    if folder.is_file() or (folder.suffix in _IMAGE_ENDINGS and not folder.is_dir()):
        raise ValueError(f"{folder} names a file, but the figures need a folder")
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}.png" for name in names}
    for path in paths.values():
        check_can_write(path, overwrite)
    return paths
