"""The papers' results beside ours. Every draw is seeded."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import cast

from cortexity.base._extras import require
from cortexity.base._writing import check_can_write
from cortexity.papers._attractors import known_attractors
from cortexity.papers._data import NoDataError, find_data
from cortexity.papers._presentation import save_figures
from cortexity.papers._results import Reproduction
from cortexity.reference._arguments import check_choice
from cortexity.settings._papers import PAPERS

Folder = str | os.PathLike[str]

_IMAGE_ENDINGS = (".png", ".svg", ".pdf")


def _check(name: str) -> Callable[..., Reproduction]:
    module, function = name.split("-")
    check = getattr(import_module(f"cortexity.papers._{module}"), function)
    return cast(Callable[..., Reproduction], check)


PARTS = {name: _check(name) for paper in PAPERS.values() for name in paper.checks}
PARTS["attractors"] = known_attractors
FINDINGS = {name: _check(name) for paper in PAPERS.values() for name in paper.findings}


def chosen(names: Sequence[str], has_data: bool) -> list[str]:
    for name in names:
        check_choice("the part", name, PARTS | FINDINGS)
        if name in FINDINGS and not has_data:
            raise ValueError(f"{name} needs real recordings; name their folder with --data")
    return list(dict.fromkeys(names or (FINDINGS if has_data else PARTS)))


def run_parts(
    names: Sequence[str], folders: Sequence[Folder], notices: list[str]
) -> Iterator[tuple[str, Reproduction]]:
    """One whose recordings are missing gives a notice. If all are, that is an error."""
    data, lacking = find_data(list(map(Path, folders)), notices), []
    for name in names:
        try:
            yield name, PARTS[name]() if name in PARTS else FINDINGS[name](data)
        except NoDataError as error:
            lacking.append(f"{name} needs {error}")
    if len(lacking) == len(names):
        raise ValueError(f"the recordings were not found: {'; '.join(lacking)}")
    notices += [f"not checked: {reason}" for reason in lacking]


def figure_paths(folder: Path, names: Sequence[str], overwrite: bool) -> dict[str, Path]:
    """Makes the folder, and refuses before any work if a figure cannot be written."""
    if folder.is_file() or (folder.suffix in _IMAGE_ENDINGS and not folder.is_dir()):
        raise ValueError(f"{folder} names a file, but the figures need a folder")
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}.png" for name in names}
    for path in paths.values():
        check_can_write(path, overwrite)
    return paths


def reproduce(
    parts: str | Sequence[str] = (),
    *,
    data: Folder | Sequence[Folder] = (),
    output: Folder | None = None,
    overwrite: bool = False,
) -> dict[str, Reproduction]:
    """Sets the papers' published results beside ours.

    Parameters
    ----------
    parts : str or sequence of str
        Which to check, such as "shaw-table1". By default all that need no recordings, or with
        `data` all that do.
    data : path or sequence of paths
        Folders of real recordings. A part whose recordings are missing is skipped with a warning.
    output : path, optional
        A folder for each part's figure, as PART.png.
    overwrite : bool
        Whether figures that exist are replaced.

    Returns
    -------
    dict
        For each part its `title`, `method` and `claims`. A claim has a `name`, our value as
        `ours`, whether it is `reproduced`, and in `doubt` the likely cause of a known miss.

    Examples
    --------
    >>> reproduce("shaw-fig1")["shaw-fig1"].claims[0].reproduced
    True
    """
    folders = [data] if isinstance(data, str | os.PathLike) else data
    names, notices = (
        chosen([parts] if isinstance(parts, str) else parts, bool(folders)),
        list[str](),
    )
    if output is not None:
        require("matplotlib")
    paths = {} if output is None else figure_paths(Path(output), names, overwrite)
    found = dict(run_parts(names, folders, notices))
    save_figures({path: found[name] for name, path in paths.items() if name in found})
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return found
