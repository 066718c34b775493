"""What the measures accept. The fast functions apply the same rules."""

import math
import numbers
import sys
import warnings
from collections.abc import Collection
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

MIN_SAMPLES = 2
MAX_SAMPLES = 2**26
MAX_WORKERS = 1024
_MNE_VOLTAGES = ("eeg", "ecog", "seeg", "dbs", "eog", "emg", "ecg")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}")


def check_whole(name: str, value: Any, least: int, most: int) -> None:
    if type(value) is not int and not isinstance(value, np.integer):
        raise ValueError(f"{name} is {value!r}, but must be a whole number")
    if not least <= value <= most:
        raise ValueError(f"{name} is {value}, but must be {least} to {most}")


def check_positive(name: str, value: Any) -> None:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise ValueError(f"{name} is {value!r}, but must be a number above 0")


def check_workers(workers: int) -> None:
    if workers != -1:
        check_whole("workers (-1 for every core)", workers, 1, MAX_WORKERS)


def check_k(samples: int, kmin: int, kmax: int) -> None:
    if type(kmin) is not int or type(kmax) is not int:
        for name, value in (("kmin", kmin), ("kmax", kmax)):
            if not isinstance(value, numbers.Integral):
                raise ValueError(f"{name} is {value!r}, but must be a whole number")
    if not 1 <= kmin < kmax:
        raise ValueError(f"kmin is {kmin} and kmax is {kmax}, but a slope needs 1 <= kmin < kmax")
    if kmax > samples // 2:
        raise ValueError(
            f"kmax is {kmax}, which needs at least {2 * int(kmax)} samples; "
            f"a window of {samples} allows at most {samples // 2}"
        )


def _check_axis(array: NDArray[Any], least: int, what: str) -> None:
    if array.ndim == 0:
        raise ValueError(f"got the single value {array.item()!r}, but a sequence is needed")
    if not least <= array.shape[-1] <= MAX_SAMPLES:
        raise ValueError(
            f"the last axis of shape {array.shape} has {array.shape[-1]} {what}, "
            f"but must have {least} to {MAX_SAMPLES}"
        )


def is_masked_array(x: object) -> "TypeGuard[np.ma.MaskedArray[Any, Any]]":
    """There can be none before numpy.ma is imported, and importing it is slow."""
    return "numpy.ma" in sys.modules and isinstance(x, np.ma.MaskedArray)


def _doubt_rows(frame: Any) -> None:
    """Windows lie along rows, but a DataFrame usually has a column for each channel."""
    rows, columns = frame.shape
    if rows > columns:
        warnings.warn(
            f"this DataFrame gives a value for each of its {rows} rows; for one for each of its "
            f"{columns} columns, pass frame.to_numpy().T",
            stacklevel=2,
        )


def as_windows(x: ArrayLike) -> NDArray[Any]:
    """Real numbers with windows along the last axis. Masked samples become NaN."""
    if hasattr(x, "ch_names") and hasattr(x, "get_data"):  # MNE's Raw, Epochs or Evoked
        x = x.get_data(units=dict.fromkeys(_MNE_VOLTAGES, "uV"))
    if hasattr(x, "columns") and hasattr(x, "iloc"):
        _doubt_rows(x)
    array = np.asarray(x)
    if array.dtype == object and all(isinstance(value, numbers.Real) for value in array.flat):
        array = array.astype(np.float64)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"samples must be real numbers, but their type is {array.dtype}")
    _check_axis(array, MIN_SAMPLES, "samples")
    if is_masked_array(x):
        return np.where(np.ma.getmaskarray(x), np.nan, array.astype(np.float64))
    return array


def as_floats(windows: NDArray[Any]) -> Floats:
    return np.require(windows, np.float64, ["C", "A"])


def as_symbols(symbols: str | bytes | ArrayLike) -> NDArray[Any]:
    """Whole numbers with sequences along the last axis."""
    if isinstance(symbols, str):
        array: NDArray[Any] = np.frombuffer(symbols.encode("utf-32-le", "surrogatepass"), "<u4")
    elif isinstance(symbols, bytes | bytearray):
        array = np.frombuffer(symbols, np.uint8)
    else:
        array = np.asarray(symbols)
    _check_axis(array, 0, "symbols")
    whole = array.dtype.kind in "biu" or (
        array.dtype.kind == "f" and bool(np.all(np.isfinite(array) & (array == np.round(array))))
    )
    if not whole or (is_masked_array(symbols) and np.ma.is_masked(symbols)):
        raise ValueError(
            f"symbols must be a str, bytes or whole numbers with none missing, but these "
            f"{array.dtype} values are not; lempel_ziv takes a signal"
        )
    return array


def float_or_array(values: Floats) -> float | Floats:
    return float(values) if values.ndim == 0 else values
