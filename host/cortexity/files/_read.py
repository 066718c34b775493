"""Opens a file by what it holds, whatever its name."""

import contextlib
import dataclasses
import importlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Unpack

from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.base._telling import telling
from cortexity.files._formats import ENDINGS, HEAD, TEXT, Format, format_of
from cortexity.files._kinds import OTHER, KindChoice, settled_kinds
from cortexity.files._mne import MneData, open_raw
from cortexity.files._names import distinct
from cortexity.files._recording import Recording
from cortexity.files._resample import resampled
from cortexity.files._source import (
    NoRateError,
    Piece,
    Reading,
    ReadOptions,
    Source,
    chosen,
    in_microvolts,
    source_of,
    whole,
)
from cortexity.files._units import microvolts_per, unit_notices
from cortexity.files.cxr._journal import MAGIC, Replay
from cortexity.files.text._columns import open_columns
from cortexity.files.text._heading import NoTableError, find_table

Readable = str | os.PathLike[str] | MneData | Recording
_NEVER = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|\.|~\$).*"
    r"|(.*_)?(events|channels|electrodes|scans|sessions|participants)\.tsv",  # of BIDS
    re.IGNORECASE,
)
_LONGEST_SIDECAR = 2**22  # bytes
_SLOWEST_EEG = 20  # Hz


def _head(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise ValueError("is not a regular file; name one recording")
    with path.open("rb") as file:
        return file.read(HEAD)


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if str(error).startswith(f"{path} ") and error.__cause__:
            raise
        kind = NoRateError if isinstance(error, NoRateError) else ValueError
        raise kind(f"{path} {error}") from error


def _naming_any(thing: Readable) -> contextlib.AbstractContextManager[None]:
    return naming(Path(thing) if isinstance(thing, str | os.PathLike) else Path("the recording"))


def format_at(path: Path) -> Format:
    with naming(path):
        if not (head := _head(path)):
            raise ValueError("is empty")
        return format_of(head, path.suffix.lower())


def _open(path: Path, reading: Reading) -> Source:
    found = format_at(path)
    if reading.variable is not None and not found.has_variables:
        raise ValueError(f"is no .mat file, so it has no variable {reading.variable!r}")
    source: Source = importlib.import_module(f"{__package__}.{found.module}").open_file(
        path, reading
    )
    return dataclasses.replace(source, format=source.format or found.name)


def _named(path: Path, source: Source) -> Source:
    def pieces() -> Iterator[Piece]:
        with naming(path):
            yield from source.pieces()

    labels = distinct(source.channels)
    if renamed := [
        new for new, old in zip(labels, source.channels, strict=True) if old and new != old
    ]:
        source.notices.append(f"repeated labels are numbered: {', '.join(renamed)}")
    return dataclasses.replace(source, channels=labels, pieces=pieces)


def _with_unit(source: Source, unit: str) -> Source:
    """For the channels whose own is no known voltage."""
    if not microvolts_per(unit):
        raise ValueError(f"the unit is {unit!r}, but must be a voltage, as in uV, mV or 0.195uV")
    if all(map(microvolts_per, source.units)):
        source.notices.append("the file keeps its own unit")
    pairs = zip(source.units, source.kinds, strict=True)
    units = [own if microvolts_per(own) or kind == OTHER else unit for own, kind in pairs]
    return dataclasses.replace(source, units=units)


def open_source(thing: Readable, reading: Reading) -> Source:
    """With all its channels of one rate. Those in `reading` only tell which rate that is."""
    rate = reading.rate
    if rate is not None:
        check_range("the rate", rate, 1e-6, 1e9, "Hz")
    if isinstance(thing, Recording):
        source = dataclasses.replace(
            source_of(thing), channels=distinct(list(map(str, thing.channels)))
        )
    elif isinstance(thing, MneData):
        source = open_raw(thing)
    else:
        with naming(Path(thing)):
            source = _named(Path(thing), _open(Path(thing), reading))
            check_range("has a rate that", source.rate, 1e-9, 1e12, "Hz")
    if rate is not None and not math.isclose(rate, source.rate, rel_tol=1e-5):
        source.notices.append(f"the file keeps its own rate, {source.rate:g} Hz")
    kinds = settled_kinds(source.channels, source.units, reading.kinds, source.kinds)
    source = dataclasses.replace(source, kinds=kinds)
    source = in_microvolts(source if reading.unit is None else _with_unit(source, reading.unit))
    if source.format:
        source.notices.extend(unit_notices(source.channels, source.units, kinds, unstated=True))
    if reading.resample is None:
        return source
    with _naming_any(thing):
        return resampled(source, reading.resample)


def open_recording(
    path: Readable,
    rate: float | None = None,
    *,
    channels: Choice = None,
    variable: str | None = None,
    **options: Unpack[ReadOptions],
) -> Source:
    """As `read`, but in flat memory: the samples are read when they are asked for."""
    source = open_source(path, Reading(rate=rate, channels=channels, variable=variable, **options))
    return source if channels is None else chosen(source, channels)


@telling
def read(
    path: Readable,
    rate: float | None = None,
    *,
    channels: Choice = None,
    variable: str | None = None,
    kinds: KindChoice = None,
    unit: str | None = None,
    resample: float | None = None,
) -> Recording:
    """Reads a recording in any format of docs/files.md.

    Parameters
    ----------
    path : path, mne.io.Raw or Recording
        What to read.
    rate : float, optional
        In Hz. A file that states none needs it, and in a file of several rates it chooses one.
    channels : int or list, optional
        How many channels to take, or their labels, or their numbers from 1.
    variable : str, optional
        Which signal to read, if the file has several: a variable, stream, series or sheet.
    kinds : str, list or dict, optional
        "eeg", "emg", "ecg", "eog" or "other": one for all of the file's channels, one for each,
        or some by label, as in ``{"Neck": "emg"}``.
    unit : str, optional
        Of a file that states none, as in "mV", or the size of a count, as in "0.195 uV".
    resample : float, optional
        A slower rate in Hz, to which the signal is brought through an anti-alias filter.

    Returns
    -------
    Recording
        In µV where the unit is known. Its `notices` tell what was left out or assumed.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "eeg.csv")
    ...     _ = file.write_text("time (ms),Cz (mV)\\n0,0.01\\n4,0.02\\n12,0.03\\n")
    ...     recording = read(file)
    >>> recording.rate, recording.channels, recording.data.tolist()
    (250.0, ['Cz'], [[10.0, 20.0, nan, 30.0]])
    """
    source = open_recording(
        path, rate, channels=channels, variable=variable, kinds=kinds, unit=unit, resample=resample
    )
    with _naming_any(path):
        return whole(source)


def _is_sidecar(path: Path) -> bool:
    """Whether it is named after a recording beside it, as case1-bis.csv, and holds no EEG."""
    stems = [path.name[: cut.start()] for cut in re.finditer(r"[-_. ]", path.name)]
    endings = [*ENDINGS, *map(str.upper, ENDINGS)]
    owners = (path.with_name(stem + ending) for stem in stems for ending in endings)
    if path.stat().st_size > _LONGEST_SIDECAR or not any(owner.is_file() for owner in owners):
        return False
    try:
        source = open_columns(path, _SLOWEST_EEG)
    except ValueError:
        return True
    return source.rate < _SLOWEST_EEG or source.samples < 100


def is_recording(path: str | os.PathLike[str]) -> bool:
    """Whether a file that was found in a folder is meant as a recording, though perhaps damaged."""
    path = Path(path)
    if not path.is_file() or _NEVER.fullmatch(path.name):
        return False
    if path.suffix.lower() not in TEXT.endings.split():
        return path.suffix.lower() in ENDINGS
    try:
        names = find_table(path, []).head.names
        # Tables of results and of studies have a column of files.
        return "file" not in map(str.lower, names) and not _is_sidecar(path)
    except NoTableError:
        return path.stat().st_size == 0
    except (ValueError, OSError):
        return True


def replay(path: Path) -> Replay | None:
    """None unless the file is a .cxr."""
    with naming(path):
        return Replay(path) if _head(path).startswith(MAGIC) else None
