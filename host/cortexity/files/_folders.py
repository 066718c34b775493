"""Which files are recordings, and which are only parts of one or lie beside one."""

import functools
import os
import re
from collections.abc import Iterator
from pathlib import Path

from cortexity.files._formats import ALSO_FOR_TEXT, ENDINGS, HEAD, TEXT, WORKBOOK, format_of
from cortexity.files._source import Reading
from cortexity.files.libraries import _workbook
from cortexity.files.text._columns import open_columns
from cortexity.files.text._heading import NoTableError, find_table
from cortexity.files.text._reader import text_of

_NEVER = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|\.|~\$).*"
    r"|(.*_)?(events|channels|electrodes|scans|sessions|participants)\.(tsv|xlsx)",  # of BIDS
    re.IGNORECASE,
)
_LONGEST_SIDECAR = 2**22  # bytes
_SLOWEST_EEG = 20  # Hz
_FEWEST_SAMPLES = 100
_BY_FOLDER = (".oebin", ".continuous", ".ncs", ".tsq", ".rhd", ".rhs")
_DEEPEST_PART = 3  # folders below its recording, as Open Ephys has them
_OPEN_EPHYS = "structure.oebin"


def ending_of(path: Path) -> str:
    return "".join(path.suffixes[-2:] if path.suffix == ".gz" else path.suffix).lower()


def head_of(path: Path) -> bytes:
    if path.is_dir() and ending_of(path) == ".mff":
        return b""
    if path.exists() and not path.is_file():
        raise ValueError("is not a regular file; name one recording")
    with path.open("rb") as file:
        if not (head := file.read(HEAD)):
            raise ValueError("is empty")
    return head


@functools.lru_cache(maxsize=64)
def _with_parts(folder: Path, changed: tuple[int, int]) -> list[tuple[Path, re.Pattern[str]]]:
    """The recordings in a folder that have parts. `changed` keeps the cache true."""
    found = []
    for path in sorted(folder.iterdir()):
        if (own := ENDINGS.get(ending_of(path))) and own.parts and path.name[0] != ".":
            pattern = re.sub(r"^\*", lambda _: re.escape(path.stem), own.parts)  # noqa: B023
            found.append((path, re.compile(pattern, re.IGNORECASE)))
    return found


def owner_of(path: Path) -> Path:
    """The file that names the recording of which this is a part, or else itself."""
    for depth, folder in enumerate(list(path.absolute().parents)[: _DEEPEST_PART + 1]):
        try:
            # A folder further up may be huge, so it is not listed without need.
            if depth and not (folder / _OPEN_EPHYS).exists():
                continue
            facts = folder.stat()
            owners = _with_parts(folder, (facts.st_mtime_ns, facts.st_size))
        except OSError:
            break
        for owner, parts in owners:
            reaches = not depth or owner.suffix == ".oebin"
            is_itself = owner == path.absolute()
            # Where all the files of a kind make one recording, the first stands for it.
            if reaches and parts.fullmatch(path.name):
                return path if is_itself else owner
    return path


def _is_table_of_samples(path: Path) -> bool:
    """One that is named after a recording beside it, as case1-bis.csv, must look like EEG."""
    text, _ = text_of(path)
    # Tables of results and of studies have a column of files.
    if "file" in map(str.lower, find_table(text, []).head.names):
        return False
    stems = [path.name[: cut.start()] for cut in re.finditer(r"[-_. ]", path.name)]
    endings = [*ENDINGS, *map(str.upper, ENDINGS)]
    owners = (path.with_name(stem + ending) for stem in stems for ending in endings)
    if path.stat().st_size > _LONGEST_SIDECAR or not any(owner.is_file() for owner in owners):
        return True
    try:
        source = open_columns(text, _SLOWEST_EEG, [])
    except ValueError:
        return False
    return source.rate >= _SLOWEST_EEG and source.samples >= _FEWEST_SAMPLES


def _is_workbook_of_samples(path: Path) -> bool:
    """Most workbooks beside recordings hold notes, and those are short."""
    try:
        return _workbook.open_file(path, Reading(rate=_SLOWEST_EEG)).samples >= 10 * _FEWEST_SAMPLES
    except (ValueError, ImportError):
        return False


def is_recording(path: str | os.PathLike[str]) -> bool:
    """Whether a file that was found in a folder is meant as a recording, though perhaps damaged."""
    path, ending = Path(path), ending_of(Path(path))
    if not path.is_file():
        return ending == ".mff"
    if _NEVER.fullmatch(path.name) or owner_of(path) != path:
        return False
    if ending in WORKBOOK.endings.split():
        return _is_workbook_of_samples(path)
    if ending not in (*TEXT.endings.split(), *ALSO_FOR_TEXT):
        return ending in ENDINGS
    try:
        if format_of(head_of(path), ending) is not TEXT:
            return True
        return ending not in ALSO_FOR_TEXT and _is_table_of_samples(path)
    except NoTableError:
        return False
    except (ValueError, OSError):
        return True


def _refuse(error: OSError) -> None:
    raise error


def paths_in(folder: Path) -> Iterator[Path]:
    """At any depth, but for hidden ones. A folder that is one recording counts as a file."""
    for place, folders, names in os.walk(folder, onerror=_refuse):
        whole = [name for name in folders if is_recording(Path(place, name))]
        folders[:] = [name for name in folders if name[0] != "." and name not in whole]
        yield from (Path(place, name) for name in names + whole if name[0] != ".")


def recording_at(path: Path) -> Path:
    """The file to open for a name, which may be that of a part, or of the folder round it."""
    if not path.is_dir() or is_recording(path):
        return path if ending_of(path) in (".mat", ".npy") else owner_of(path)  # these open alone
    # Only the formats that fill a folder are named by it.
    found = [
        each for each in paths_in(path) if ending_of(each) in _BY_FOLDER and is_recording(each)
    ]
    if len(found) != 1:
        raise ValueError("is not a regular file; name one recording")
    return found[0]
