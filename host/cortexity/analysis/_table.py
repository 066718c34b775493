"""A small table of named columns, which needs no pandas."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.analysis import _table_files as _formats
from cortexity.analysis._correlations import correlations
from cortexity.base._extras import require
from cortexity.base._printable import printable
from cortexity.base._summaries import grid, paragraph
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


def _check_shapes(columns: Iterable[NDArray[Any]]) -> None:
    shapes = {column.shape for column in columns}
    if len(shapes) != 1 or len(min(shapes)) != 1:
        raise ValueError(f"a table needs columns of one length, but got shapes {sorted(shapes)}")


class Table(dict[str, NDArray[Any]]):
    """Named columns of numbers or text, each a numpy array. Its length is its number of rows.

    A name gives a column. A slice, a mask or a list of row numbers gives those rows, and a list
    of names those columns. `pandas.DataFrame(table)` gives the same table in pandas.

    Parameters
    ----------
    columns : mapping of str to array_like
        The columns, all of one length.
    parameters : mapping, optional
        How the values were made. It is kept as the attribute `parameters`.

    Examples
    --------
    >>> table = Table({"channel": ["O1", "O2"], "lz": [0.5, 0.75]})
    >>> table.where(channel="O2")["lz"]
    array([0.75])
    >>> table[table["lz"] < 0.6]
    channel   lz
    O1       0.5
    """

    # Of other objects than a dict, pandas would take the columns' names for the data.
    # A dict's comparison does not suit arrays, though.
    __eq__, __ne__ = object.__eq__, object.__ne__
    __hash__ = object.__hash__  # type: ignore[assignment]

    def __init__(
        self, columns: Mapping[str, ArrayLike], parameters: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__({name: _column(values) for name, values in dict(columns).items()})
        self.parameters: dict[str, Any] = dict(parameters or {})
        _check_shapes(self.values())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self), self.parameters)

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return list(self.keys())

    @property
    def notices(self) -> list[str]:
        """What `analyze` left out or had to change, each after its file's name."""
        files = self.parameters.get("files", [])
        return [f"{about['file']}: {notice}" for about in files for notice in about["notices"]]

    def __len__(self) -> int:
        return len(next(iter(self.values())))

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...

    @overload
    def __getitem__(self, key: slice | list[Any] | NDArray[Any]) -> "Table": ...

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, list) and key and all(isinstance(name, str) for name in key):
            return Table({name: self[name] for name in key}, self.parameters)
        if isinstance(key, slice) or np.ndim(key) == 1:
            return Table({name: column[key] for name, column in self.items()}, self.parameters)
        if key not in self:
            raise KeyError(f"there is no column {key!r}; choose from: {', '.join(self.columns)}")
        return super().__getitem__(key)

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        _check_shapes([*self.values(), column := _column(values)])
        super().__setitem__(name, column)

    def __repr__(self) -> str:
        lines = aligned(self[:_SHOWN_ROWS])
        if len(self) > _SHOWN_ROWS:
            lines.append(f"... {len(self)} rows in all")
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return as_html(self, _SHOWN_ROWS)

    def rows(self) -> Iterator[dict[str, Any]]:
        """Goes through the rows.

        Yields
        ------
        dict
            A row's values, by the names of the columns.
        """
        for row in zip(*(column.tolist() for column in self.values()), strict=True):
            yield dict(zip(self.keys(), row, strict=True))

    def where(self, /, **values: object) -> "Table":
        """Chooses rows by their values.

        Parameters
        ----------
        **values
            For each column named, the value that a row must have.

        Returns
        -------
        Table
            The rows that have them all.
        """
        chosen = np.ones(len(self), bool)
        for name, value in values.items():
            chosen &= self[name] == value
        return self[chosen]

    def correlations(self, *, method: str = "pearson") -> "Table":
        """Shows how the measures of `analyze` go together over time.

        Parameters
        ----------
        method : {"pearson", "spearman"}
            The kind of correlation. A pair is taken over the windows that have both.

        Returns
        -------
        Table
            For each file and channel, the matrix of correlations between its measures.
        """
        return Table(correlations(dict(self), method), self.parameters | {"method": method})

    def to_pandas(self) -> "pandas.DataFrame":
        """Copies the table into pandas.

        Returns
        -------
        pandas.DataFrame
            Its `attrs` hold the table's `parameters`.
        """
        require("pandas")
        import pandas

        frame = pandas.DataFrame(self)
        frame.attrs = dict(self.parameters)
        return frame

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the table, and beside it the parameters, under the same name and ".json".

        Parameters
        ----------
        path : path
            It ends in .csv or .parquet.
        overwrite : bool
            Whether to replace files that exist.
        """
        _formats.check_target(Path(path), overwrite)
        check_can_write(_formats.beside(Path(path)), overwrite)
        _formats.write(Path(path), [dict(self)], lambda: self.parameters, overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        """Reads what `save` or `cortexity analyze` wrote.

        Parameters
        ----------
        path : path
            A .csv or .parquet file.

        Returns
        -------
        Table
        """
        return cls(*_formats.read(Path(path)))


def is_flagged(flags: NDArray[np.object_]) -> NDArray[np.bool_]:
    """Whether each window has trouble of its own, beyond a measure's being undefined."""
    found = {
        text: any(not word.startswith("undefined:") for word in text.split()) for text in set(flags)
    }
    return np.array([found[text] for text in flags], bool)


def _texts(column: NDArray[Any]) -> list[str]:
    values = _formats.cells(column)
    return [f"{v:.5g}" if isinstance(v, float) else "-" if v is None else str(v) for v in values]


def aligned(table: Table) -> list[str]:
    """Lines for people to read."""
    columns = []
    for name, column in table.items():
        texts = [name, *_texts(column)]
        pad = str.ljust if column.dtype == object else str.rjust
        width = max(map(len, texts))
        columns.append([pad(text, width) for text in texts])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def as_html(table: Table, most_rows: int) -> str:
    texts = {name: _texts(column[:most_rows]) for name, column in table.items()}
    markup = grid(texts, [column.dtype != object for column in table.values()])
    if len(table) > most_rows:
        markup += paragraph(f"The first {most_rows} of {len(table)} rows", "em")
    return markup


def records(table: Table) -> list[dict[str, Any]]:
    """Rows for JSON, which has no NaN."""
    columns = [_formats.cells(table[name]) for name in table]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
