"""What can be analysed: files, folders of them, and signals in memory."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from cortexity.analysis._correlations import KEYS
from cortexity.files._folders import is_recording, paths_in
from cortexity.files._mne import MneData
from cortexity.files._read import format_at, open_source
from cortexity.files._recording import Recording
from cortexity.files._source import Reading as Reading, Source

_STANDARD_OUTPUT = 1
_HEADING = ",".join(KEYS).encode()


@dataclass(frozen=True)
class Input:
    name: str
    open: Callable[[], Source]
    path: Path | None = None
    start_s: float = 0.0  # of its first sample

    def digest(self) -> str:
        """Of a file's bytes; or, if it is not one file, of the samples and their facts."""
        if self.path and self.path.is_file() and not format_at(self.path).parts:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        source = self.open()
        digest = hashlib.sha256(repr((source.rate, source.channels, source.units)).encode())
        for start, block in source.pieces():
            digest.update(f"{start}:".encode() + block.tobytes())
        return digest.hexdigest()


def name_of(path: str | os.PathLike[str]) -> str:
    """A name's bytes need not be UTF-8, but a table's are."""
    return os.fsencode(path).decode(errors="backslashreplace")


def file_input(path: str | os.PathLike[str], reading: Reading) -> Input:
    return Input(name_of(path), partial(open_source, path, reading), Path(path))


def _is_our_output(path: Path) -> bool:
    """An earlier table, or the file that a shell has just made for this one."""
    with contextlib.suppress(OSError):
        if os.path.samestat(path.stat(), os.fstat(_STANDARD_OUTPUT)):
            return True
        with path.open("rb") as file:
            return file.read(len(_HEADING)) == _HEADING
    return False


def _files_in(folder: Path, tell: Callable[[str], None]) -> list[Path]:
    paths = list(paths_in(folder))
    found = sorted(path for path in paths if is_recording(path) and not _is_our_output(path))
    if not found:
        raise ValueError(f"the folder {folder} holds no recording; name its files one by one")
    if others := sorted(set(paths) - set(found)):
        more = f" and {len(others) - 1} more" if others[1:] else ""
        tell(f"passed over as no recording: {others[0]}{more}")
    return found


def _holds_recordings(path: Path) -> bool:
    return path.is_dir() and not is_recording(path)


def is_epochs(thing: object) -> bool:
    return isinstance(thing, MneData) and hasattr(thing, "drop_log")


def _open_epoch(epochs: Any, data: Any, reading: Reading) -> Source:
    import mne

    return open_source(mne.io.RawArray(data, epochs.info, verbose="error"), reading)


def _in_memory(thing: Any, name: str, reading: Reading) -> Iterator[Input]:
    if isinstance(thing, Source):
        yield Input(name, lambda: thing)
    elif is_epochs(thing):
        for number, data in enumerate(thing, 1):
            opener = partial(_open_epoch, thing, data, reading)
            yield Input(f"{name} epoch {number}", opener, start_s=float(thing.tmin))
    elif isinstance(thing, MneData | Recording):
        yield Input(name, partial(open_source, thing, reading))
    else:
        raise ValueError(
            f"cannot analyse a {type(thing).__name__}; give paths, an MNE Raw or Epochs, or "
            "a cortexity.Recording(data=, rate=, channels=)"
        )


def listed(sources: Any) -> list[Any]:
    several = isinstance(sources, list | tuple | Iterator) and not is_epochs(sources)
    return list(sources) if several else [sources]


def gather(things: list[Any], reading: Reading, tell: Callable[[str], None]) -> list[Input]:
    """In the order given. A file that is named twice counts once."""
    inputs: dict[object, Input] = {}
    for number, thing in enumerate(things, 1):
        if not isinstance(thing, str | os.PathLike):
            name = f"recording {number}" if len(things) > 1 else "recording"
            inputs |= {each.name: each for each in _in_memory(thing, name, reading)}
        elif not os.fspath(thing):
            raise ValueError("a file's name is empty")
        else:
            for path in _files_in(Path(thing), tell) if _holds_recordings(Path(thing)) else [thing]:
                inputs.setdefault(Path(path).absolute(), file_input(path, reading))
    if not inputs:
        raise ValueError("there is nothing to analyse; name a file or a folder")
    return list(inputs.values())
