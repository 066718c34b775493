"""The variables of a .mat file, with structs and cells laid out flat: "EEG.chanlocs(2).labels"."""

import math
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._extras import require

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
MAX_BYTES = 2**31  # of a file before version 7.3, unpacked
_HEADER = 128
_MATRIX, _COMPRESSED, _SPARSE, _OPAQUE = 14, 15, 5, 17
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_DEEPEST = 5
_MOST_ELEMENTS = 1024  # of a cell or struct array; longer ones are lists of events
_BEST_PACKING = 1100  # deflate reaches 1032 to 1


@dataclass(frozen=True)
class Array:
    """Real numbers, in MATLAB's shape but without axes of length 1. `cut` takes a slice of each."""

    shape: tuple[int, ...]
    cut: Callable[[tuple[slice, ...]], NDArray[Any]]


Variables = dict[str, Array | list[str]]
_Found = Iterator[tuple[str, Array | list[str]]]


def _check_elements(data: memoryview, order: str, depth: int = 0) -> int:
    """Returns their size unpacked. scipy believes every size and type, and can crash of it."""
    position = total = 0
    while position + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # a small element, within its tag
            kind, size = kind & 0xFFFF, 0
        body = data[position + 8 : position + 8 + size]
        if len(body) < size:
            raise ValueError(f"is cut short: a variable has {size} bytes, and {len(body)} are left")
        if kind == _COMPRESSED and depth == 0:
            unpacked = zlib.decompressobj().decompress(body, MAX_BYTES - total + 1)
            _check_size(total + len(unpacked))
            total += _check_elements(memoryview(unpacked), order, 1)
        elif kind == _MATRIX and size and depth < 100:
            flags, _, _, axes = struct.unpack_from(f"{order}4I", body, 8)
            if flags & 0xFF not in (_SPARSE, _OPAQUE):
                shape = struct.unpack_from(f"{order}{axes // 4}I", body, 24)
                if math.prod(shape) > size:
                    raise ValueError(f"is damaged: {size} bytes cannot hold an array of {shape}")
            total += _check_elements(body, order, depth + 1)
        elif kind in _PLAIN_TYPES or (kind == _MATRIX and not size):
            total += size
        else:
            raise ValueError(f"is damaged: it has an element of the unknown type {kind}")
        position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
    return total


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"holds over {MAX_BYTES} bytes; save it with -v7.3, which has no limit")


def _flattened(name: str, value: Any, depth: int = 0) -> _Found:
    if not isinstance(value, np.ndarray) or not value.size or depth > _DEEPEST:
        return
    if value.dtype.kind in "iuf":
        array = value.squeeze()
        yield name, Array(array.shape, lambda slices: np.asarray(array[slices]))
    elif value.dtype.kind == "U":
        yield name, [text.strip() for text in value.ravel()]
    elif value.size <= _MOST_ELEMENTS:
        for number, item in enumerate(value.ravel("F"), 1):
            place = f"{name}({number})" if value.size > 1 else name
            for field in value.dtype.names or ():
                yield from _flattened(f"{place}.{field}", item[field], depth + 1)
            if value.dtype.kind == "O":
                yield from _flattened(place, item, depth + 1)


def _before_hdf5(path: Path) -> Variables:
    require("scipy")
    import scipy.io

    _check_size(size := path.stat().st_size)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        header = file.read(_HEADER)
        if 0 not in header[:4]:
            _check_elements(memoryview(file.read()), "<" if header.endswith(b"IM") else ">")
        elif any(math.prod(shape) > size for _, shape, _ in scipy.io.whosmat(file)):  # version 4
            raise ValueError("is cut short, or is no .mat file")
        file.seek(0)
        loaded = scipy.io.loadmat(file)
    named = (item for item in loaded.items() if not item[0].startswith("__"))
    return dict(found for name, value in named for found in _flattened(name, value))


def _dataset(path: Path, node: Any) -> Array:
    import h5py

    stored, address = node.shape[::-1], node.name  # HDF5 has the axes in reverse
    size = node.size * node.dtype.itemsize
    if size > _BEST_PACKING * node.id.get_storage_size() or node.external or node.is_virtual:
        raise ValueError(f"is damaged: it does not hold the {size} bytes of {address}")

    def cut(slices: tuple[slice, ...]) -> NDArray[Any]:
        wanted = iter(slices)
        index = [0 if length == 1 else next(wanted) for length in stored]
        try:
            with h5py.File(path, "r", locking=False) as file:
                return np.asarray(file[address][tuple(index[::-1])]).T
        except (OSError, KeyError, RuntimeError) as error:
            raise ValueError(f"is damaged within {address}: {error}") from error

    return Array(tuple(length for length in stored if length != 1), cut)


def _walked(path: Path, name: str, node: Any, depth: int = 0) -> _Found:
    import h5py

    if depth > _DEEPEST or "MATLAB_sparse" in node.attrs or node.attrs.get("MATLAB_empty"):
        return
    kind = node.attrs.get("MATLAB_class", b"")
    if isinstance(node, h5py.Group):
        for field in node:
            if field[0] != "#" and isinstance(node.get(field, getlink=True), h5py.HardLink):
                yield from _walked(path, f"{name}.{field}".lstrip("."), node[field], depth + 1)
    elif not node.size or "MATLAB_object_decode" in node.attrs:
        return
    elif h5py.check_ref_dtype(node.dtype):
        references = node[()].ravel() if node.size <= _MOST_ELEMENTS else ()
        for number, reference in enumerate(references, 1):
            place = f"{name}({number})" if node.size > 1 else name
            yield from _walked(path, place, node.file[reference], depth + 1)
    elif kind in (b"char", "char"):
        if node.size <= 2**16:
            rows = np.atleast_2d(node[()].T)
            yield name, ["".join(map(chr, row.ravel())).strip(" \0") for row in rows]
    elif node.dtype.kind in "iuf":
        yield name, _dataset(path, node)


def _in_hdf5(path: Path) -> Variables:
    require("h5py")
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        return dict(_walked(path, "", file))


def read_variables(path: Path) -> Variables:
    """Those of version 7.3 stay in the file until they are cut."""
    with path.open("rb") as file:
        start = file.read(512 + len(HDF5_MAGIC))
    is_hdf5 = start.startswith((HDF5_MAGIC, b"MATLAB 7.3")) or start[512:] == HDF5_MAGIC
    try:
        return _in_hdf5(path) if is_hdf5 else _before_hdf5(path)
    except (ImportError, MemoryError):
        raise
    except Exception as error:  # the two libraries raise many kinds for a damaged file
        if str(error).startswith(("is ", "holds ")):
            raise
        raise ValueError(f"cannot be read as a .mat file: {error}") from error
