"""What can be analysed: files, folders of them, and signals in memory."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from cortexity.analysis._formats import read_notes
from cortexity.recordings._read import is_recording, open_recording
from cortexity.recordings._recording import Recording
from cortexity.recordings._source import Source, source_of


@dataclass(frozen=True)
class Input:
    name: str
    open: Callable[[], Source]
    path: Path | None = None
    start_s: float = 0.0  # of its first sample

    def digest(self) -> str:
        """Of a file's bytes, or of a signal's samples and what is known of them."""
        if self.path and self.path.is_file():
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        source = self.open()
        digest = hashlib.sha256(repr((source.rate, source.channels, source.units)).encode())
        for block in source.blocks():
            digest.update(block.tobytes())
        return digest.hexdigest()


def file_input(path: Path, rate: float | None, name: str | None = None) -> Input:
    # A name's bytes need not be UTF-8, but a table's are.
    name = os.fsencode(name or path).decode(errors="backslashreplace")
    return Input(name, partial(open_recording, path, rate), path)


def _refuse(error: OSError) -> None:
    raise error


def _files_in(folder: Path, tell: Callable[[str], None]) -> list[Path]:
    """At any depth, but for hidden ones and our own tables."""
    paths = []
    for place, folders, names in os.walk(folder, onerror=_refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(place, name) for name in names if not name.startswith(".")]
    found = sorted(path for path in paths if is_recording(path) and not read_notes(path))
    if not found:
        raise ValueError(f"the folder {folder} holds no recording; name its files one by one")
    if others := sorted(set(paths) - set(found)):
        more = f" and {len(others) - 1} more" * (len(others) > 1)
        tell(f"passed over as no recording: {others[0]}{more}")
    return found


def is_epochs(thing: object) -> bool:
    return any(kind.__name__ == "BaseEpochs" for kind in type(thing).__mro__)


def _in_memory(thing: Any, name: str) -> Iterator[Input]:
    if isinstance(thing, Recording):
        yield Input(name, partial(source_of, thing))
    elif any(kind.__module__.startswith("mne.") for kind in type(thing).__mro__):
        raise NotImplementedError
    else:
        raise ValueError(
            f"cannot analyse a {type(thing).__name__}; give paths, an MNE Raw or Epochs, or "
            "a cortexity.Recording(data=, rate=, channels=)"
        )


def gather(sources: Any, rate: float | None, tell: Callable[[str], None]) -> list[Input]:
    """In the order given. A file that is named twice counts once."""
    several = isinstance(sources, list | tuple | Iterator)
    things: Iterable[Any] = sources if several else [sources]
    inputs: dict[object, Input] = {}
    for number, thing in enumerate(things, 1):
        if not isinstance(thing, str | os.PathLike):
            name = f"recording {number}" if several else "recording"
            inputs |= {each.name: each for each in _in_memory(thing, name)}
        elif not os.fspath(thing):
            raise ValueError("a file's name is empty")
        elif Path(thing).is_dir():
            for path in _files_in(Path(thing), tell):
                inputs.setdefault(path.absolute(), file_input(path, rate))
        else:
            inputs.setdefault(
                Path(thing).absolute(), file_input(Path(thing), rate, os.fspath(thing))
            )
    if not inputs:
        raise ValueError("there is nothing to analyse; name a file or a folder")
    return list(inputs.values())
