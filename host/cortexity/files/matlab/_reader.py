"""Finds the signal, its rate, labels and unit among the variables of a .mat file."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._arrays import as_floats, open_array
from cortexity.files._names import Role, role_of
from cortexity.files._source import Reading, Source
from cortexity.files._units import hertz, rate_of, seconds_per
from cortexity.files.matlab._file import Array, Variables, read_variables
from cortexity.files.matlab._programs import open_export

_RATE = r"fs|sf|sr|s?rate|sfreq|fsample|(samp(le|ling)?_?(rate|freq(uency)?))(_?hz)?|fs_?hz"
_LABELS = r"labels?|channels?|(ch|chan|channel)_?(names?|labels?)|electrodes"
_SIGNAL = r"data|eeg|eeg_?data|signals?|trial"
_FEWEST_SAMPLES = 2
_MOST_RATES = 4096


def _leaf(name: str) -> str:
    return re.sub(r"\(\d+\)", "", name).rpartition(".")[2]


def _parent(name: str) -> str:
    return name.rpartition(".")[0]


def _is(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, _leaf(name), re.IGNORECASE))


def _described(arrays: dict[str, Array]) -> str:
    told = [f"{name} ({' × '.join(map(str, array.shape))})" for name, array in arrays.items()]
    return ", ".join(told[:6]) + (f" and {len(told) - 6} more" if len(told) > 6 else "")


def _is_signal(name: str) -> bool:
    return _is(_SIGNAL, name) or (role_of(_leaf(name)) is Role.SIGNAL and not _is(_RATE, name))


def _choose(arrays: dict[str, Array], wanted: str | None, notices: list[str]) -> list[str]:
    """One matrix, or all vectors that are as long as the longest and lie beside it."""
    if wanted is not None:
        named = [name for name in arrays if wanted in (name, _leaf(name))]
        if len(named) != 1 and wanted not in named:
            raise ValueError(f"has no one variable {wanted!r}; choose from {_described(arrays)}")
        return [wanted] if wanted in named else named
    candidates = {name: array for name, array in arrays.items() if _is_signal(name)}
    if not candidates:
        raise ValueError("has no variable that is a signal, as a vector or a matrix of numbers")
    sizes = {name: math.prod(array.shape) for name, array in candidates.items()}
    large = [name for name in candidates if 10 * sizes[name] >= max(sizes.values())]
    best = max(large, key=lambda name: (_is(_SIGNAL, name), sizes[name]))
    chosen = [best]
    if len(arrays[best].shape) == 1 and not _is("trial", best):
        alike = (name for name in candidates if arrays[name].shape == arrays[best].shape)
        chosen = [name for name in alike if _parent(name) == _parent(best)]
    long = max(arrays[best].shape) / 1000
    others = {n: a for n, a in candidates.items() if n not in chosen and sizes[n] > max(long, 32)}
    if others:
        notices.append(
            f"{', '.join(chosen)} is read, and not {_described(others)}; "
            "--variable NAME, or variable= in Python, chooses another"
        )
    return chosen


def _nearest(names: list[str], signal: str) -> list[str]:
    """Those in the signal's struct, or else in the nearest struct round it that has any."""
    parent = signal
    while parent:
        parent = _parent(parent)
        beside = [name for name in names if _parent(name) == parent]
        if found := beside or [name for name in names if name.startswith(f"{parent}.")]:
            return found
    return names


def _stated_rate(variables: Variables, signal: str, notices: list[str]) -> float | None:
    rates: set[float] = set()
    for name in _nearest([name for name in variables if _is(_RATE, name)], signal):
        array = variables[name]
        if isinstance(array, Array) and math.prod(array.shape) <= _MOST_RATES:
            values = array.cut((slice(None),) * len(array.shape)).ravel()
            unit = variables.get(f"{name}_units", variables.get(f"{name}_unit"))
            size = hertz(f"1 {unit[0]}") if isinstance(unit, list) and unit else 1
            rates |= {size * float(str(value)) for value in values}  # float32's 173.61 stays so
    rates = {rate for rate in rates if 0 < rate < math.inf}
    if len(rates) > 1:
        notices.append(
            f"the file has several rates: {', '.join(map('{:g}'.format, sorted(rates)))}"
        )
    return rates.pop() if len(rates) == 1 else None


def _texts(variables: Variables, pattern: str, signal: str) -> list[list[str]]:
    """The lists of text whose names match, each put together from its cells."""
    lists: dict[str, list[str]] = {}
    for name, value in variables.items():
        if isinstance(value, list) and _is(pattern, name):
            lists.setdefault(re.sub(r"\(\d+\)", "", name), []).extend(value)
    return [lists[name] for name in _nearest(list(lists), signal)]


def _is_eeglab(variables: Variables) -> bool:
    return {"srate", "nbchan", "pnts"} <= set(map(_leaf, variables))


def _units(variables: Variables, signal: str, count: int) -> list[str]:
    """One for each channel, or none."""
    for units in _texts(variables, "(chan)?units?", signal):
        if len(units) == count or len(set(units)) == 1:
            return units if len(units) == count else units[:1] * count
    return ["uV"] * count if _is_eeglab(variables) else []


def _biopac_rate(variables: Variables) -> float | None:
    interval, unit = variables.get("isi"), variables.get("isi_units")
    if not (isinstance(interval, Array) and not interval.shape and isinstance(unit, list)):
        return None
    seconds = float(interval.cut(())) * (seconds_per(unit[0]) or 0)
    return rate_of(seconds) if seconds > 0 else None


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    variables = read_variables(path)
    if reading.variable is None and (export := open_export(variables, reading)):
        return export
    arrays = {
        name: value
        for name, value in variables.items()
        if isinstance(value, Array) and max(value.shape, default=0) >= _FEWEST_SAMPLES
    }
    if _is_eeglab(variables) and not any(_is("data", name) for name in arrays):
        raise ValueError(
            "has its samples in a second file; it must be a .set, with its .fdt beside it"
        )
    if _is_eeglab(variables) and path.suffix.lower() != ".set":
        notices.append("EEGLAB's events and joins are read only if the file's name ends in .set")
    chosen = _choose(arrays, reading.variable, notices)
    first, shape = chosen[0], arrays[chosen[0]].shape
    if len(shape) > 2:
        raise ValueError(
            f"has {_described({first: arrays[first]})}, perhaps trials; save channels × samples"
        )
    labels = _texts(variables, _LABELS, first)
    if len(shape) == 1:
        length, time_axis = shape[0], 0
        names = [name.rpartition(".")[2] for name in chosen]
        if len(chosen) == 1:
            names = next((texts for texts in labels if len(texts) == 1), names)
    else:
        by_labels = [texts for texts in labels if len(texts) in shape]
        time_axis = 1 - shape.index(len(by_labels[0]) if by_labels else min(shape))
        length, names = shape[time_axis], by_labels[0] if by_labels else [""] * min(shape)

    units = _units(variables, first, len(names))

    # A vector of times, counts or markers beside the signal is a column like any other.
    for name, array in arrays.items():
        role = role_of(_leaf(name))
        beside = array.shape == (length,) and _parent(name) == _parent(first)
        if beside and name not in chosen and not _is_signal(name) and role is not Role.SIGNAL:
            chosen, names = [*chosen, name], [*names, _leaf(name)]

    def slicer(start: int, end: int) -> NDArray[Any]:
        span, parts = slice(start, end), []
        for array in map(arrays.__getitem__, chosen):
            if len(array.shape) == 1:
                parts.append(array.cut((span,)))
            elif time_axis:
                parts.append(array.cut((slice(None), span)))
            else:
                parts.append(array.cut((span, slice(None))).T)
        return np.vstack([as_floats(part) for part in parts])

    return open_array(
        ["" if _is("trial", name) else name for name in names],
        length,
        slicer,
        given_rate=reading.rate,
        stated_rate=_stated_rate(variables, first, notices) or _biopac_rate(variables),
        units=units,
        notices=notices,
    )
