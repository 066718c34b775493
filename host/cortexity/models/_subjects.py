"""The recordings to fit on, and whose they are."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from cortexity.analysis._inputs import Input, gather, listed
from cortexity.base._channels import Choice, names_channels
from cortexity.base._telling import progress
from cortexity.files._events import table_beside
from cortexity.files._kinds import EEG
from cortexity.files._source import Reading, Source, chosen

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_BIDS_SUBJECT = r"\bsub-[^\W_]+"
_TO_THE_FIRST_NUMBER = r"^\D*\d*"


class Labelled(NamedTuple):
    name: str
    subject: str
    source: Source  # its EEG channels
    table: Path | None  # of its events


def _subject_of(name: str, pattern: str | None) -> str:
    patterns = [pattern] if pattern else [_BIDS_SUBJECT, _TO_THE_FIRST_NUMBER]
    try:
        match = next(filter(None, (re.search(each, name) for each in patterns)), None)
    except re.error as error:
        raise ValueError(f"the subject's pattern is no regular expression: {error}") from error
    if not match:
        raise ValueError(f"the subject's pattern, {pattern}, does not occur in {name}")
    return match[match.lastindex or 0]


def chosen_channels(given: Input, channels: Choice) -> Source:
    source = given.open()
    try:
        return chosen(source, channels)
    except ValueError as error:
        raise ValueError(f"{given.name}: {error}") from error


def _eeg_of(given: Input, channels: Choice) -> Source:
    """As in `detect`, channels that are named are taken whatever their kind."""
    source = chosen_channels(given, channels)
    if names_channels(channels):
        return source
    numbers = [number for number, kind in enumerate(source.kinds, 1) if kind == EEG]
    if not numbers:
        raise ValueError(f"{given.name} has no EEG channel; if it has, say so with --kinds")
    return chosen(source, numbers)


def labelled_recordings(paths: Paths, reading: Reading, pattern: str | None) -> Iterator[Labelled]:
    """`pattern` finds the subject in a path. By default it ends with the first number."""
    if not all(isinstance(path, str | os.PathLike) for path in listed(paths)):
        raise ValueError("a fit takes files or folders, since the labels lie beside them")
    inputs = {Path(i.name).absolute(): i for i in gather(listed(paths), reading, lambda _: None)}
    tables = {path: table_beside(path) for path in inputs}
    recordings = [path for path in inputs if path not in tables.values()]
    root = os.path.commonpath([path.parent for path in recordings] or [Path()])
    names = [path.relative_to(root).with_suffix("").as_posix() for path in recordings]
    subjects = [_subject_of(name, pattern) for name in names]
    if len(set(subjects)) < 2:
        raise ValueError(
            f"a fit is tested on other subjects, but all recordings seem to be of "
            f"{''.join(subjects[:1])!r}; if they are not, tell them apart with --subject"
        )
    for number, (path, name, subject) in enumerate(zip(recordings, names, subjects, strict=True)):
        progress(number / len(names), name)
        source = _eeg_of(inputs[path], reading.channels)
        yield Labelled(inputs[path].name, subject, source, tables[path])
    progress(1)
