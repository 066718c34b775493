"""A small table of named columns, which needs no pandas."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.analysis import _table_files as _formats
from cortexity.analysis._correlations import correlations
from cortexity.base._extras import require
from cortexity.base._writing import check_can_write

if TYPE_CHECKING:
    import pandas

_SHOWN_ROWS = 10


def _column(values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind in "biu":
        return array.astype(np.int64, copy=False)
    if array.dtype.kind == "f":
        return array.astype(np.float64, copy=False)
    texts = ["" if value is None else str(value) for value in array.flat]
    return np.array(texts, object).reshape(array.shape)


class Table:
    """Columns of numbers or text, as numpy arrays. `parameters` says how they were made.

    >>> table = Table({"channel": ["O1", "O2"], "lz": [0.5, 0.75]})
    >>> table.where(channel="O2")["lz"]
    array([0.75])
    >>> next(table.rows())
    {'channel': 'O1', 'lz': 0.5}
    """

    def __init__(
        self, columns: Mapping[str, ArrayLike], parameters: Mapping[str, Any] | None = None
    ) -> None:
        self._columns = {name: _column(values) for name, values in columns.items()}
        self.parameters: dict[str, Any] = dict(parameters or {})
        shapes = {column.shape for column in self._columns.values()}
        if len(shapes) != 1 or len(min(shapes)) != 1:
            raise ValueError(
                f"a table needs columns of one length, but got shapes {sorted(shapes)}"
            )

    @property
    def columns(self) -> list[str]:
        return list(self._columns)

    @property
    def notices(self) -> list[str]:
        """What `analyze` left out or had to change, each after its file's name."""
        files = self.parameters.get("files", [])
        return [f"{about['file']}: {notice}" for about in files for notice in about["notices"]]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            raise KeyError(f"there is no column {name!r}; choose from: {', '.join(self._columns)}")
        return self._columns[name]

    def __repr__(self) -> str:
        more = [f"... {len(self)} rows in all"] * (len(self) > _SHOWN_ROWS)
        return "\n".join(aligned(self._taking(slice(_SHOWN_ROWS))) + more)

    def _taking(self, rows: slice | NDArray[Any]) -> "Table":
        return Table({name: self[name][rows] for name in self}, self.parameters)

    def rows(self) -> Iterator[dict[str, Any]]:
        for row in zip(*(column.tolist() for column in self._columns.values()), strict=True):
            yield dict(zip(self._columns, row, strict=True))

    def where(self, /, **values: object) -> "Table":
        """The rows that have all these values."""
        chosen = np.ones(len(self), bool)
        for name, value in values.items():
            chosen &= self[name] == value
        return self._taking(chosen)

    def correlations(self, *, method: str = "pearson") -> "Table":
        """For each file and channel of `analyze`, the matrix of correlations between its measures.

        `method` is "pearson" or "spearman". A pair is taken over the windows that have both.
        """
        return Table(correlations(self._columns, method), self.parameters | {"method": method})

    def to_pandas(self) -> "pandas.DataFrame":
        require("pandas")
        import pandas

        frame = pandas.DataFrame(self._columns)
        frame.attrs = dict(self.parameters)
        return frame

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """As .csv or .parquet, with the parameters beside it under the same name and ".json"."""
        _formats.check_target(Path(path), overwrite)
        check_can_write(_formats.beside(Path(path)), overwrite)
        _formats.write(Path(path), [self._columns], lambda: self.parameters, overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        """Reads what `save` or `cortexity analyze` wrote."""
        return cls(*_formats.read(Path(path)))


def aligned(table: Table) -> list[str]:
    """Lines for people to read."""
    columns = []
    for name in table:
        values = _formats.cells(table[name])
        texts = [
            f"{v:.5g}" if isinstance(v, float) else "-" if v is None else str(v) for v in values
        ]
        pad = str.ljust if table[name].dtype == object else str.rjust
        width = max(map(len, [name, *texts]))
        columns.append([pad(text, width) for text in (name, *texts)])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def records(table: Table) -> list[dict[str, Any]]:
    """Rows for JSON, which has no NaN."""
    columns = [_formats.cells(table[name]) for name in table]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
