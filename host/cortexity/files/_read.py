"""Opens a file by what it holds, whatever its name."""

import contextlib
import dataclasses
import importlib
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Unpack

from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.base._telling import telling
from cortexity.files._folders import ending_of, head_of, recording_at
from cortexity.files._formats import FORMATS, Format, format_of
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

Readable = str | os.PathLike[str] | MneData | Recording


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
        path = recording_at(path)
        return format_of(head_of(path), ending_of(path))


def _open(path: Path, reading: Reading) -> Source:
    path = recording_at(path)
    found = format_of(head_of(path), ending_of(path))
    if reading.variable is not None and not found.has_variables:
        raise ValueError(f"holds one signal only, so it has no variable {reading.variable!r}")
    module = importlib.import_module(f"{__package__}.{found.module}")
    source: Source = module.open_file(path, reading)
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
        could_tell = all(each.has_units for each in FORMATS if each.name == source.format)
        source.notices.extend(unit_notices(source.channels, source.units, kinds, could_tell))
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


def replay(path: Path) -> Replay | None:
    """None unless the file is a .cxr."""
    with naming(path):
        return Replay(path) if path.is_file() and head_of(path).startswith(MAGIC) else None
