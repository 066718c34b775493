"""Figures as files."""

import io
import os
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cortexity.base._writing import check_can_write, replacing

# Without a date, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# Matplotlib takes these only from its settings, so they are lent for the time of writing.
_TEXT_AS_TEXT: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "cortexity"}


def rendered(figure: Figure, kind: str, dpi: float = 300) -> bytes:
    file = io.BytesIO()
    with matplotlib.rc_context(_TEXT_AS_TEXT):
        figure.savefig(file, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return file.getvalue()


def save(
    drawn: Axes | Figure, path: str | os.PathLike[str], *, dpi: float = 300, overwrite: bool = False
) -> None:
    """Writes a figure to a file.

    Parameters
    ----------
    drawn : Figure or Axes
        A figure, or any of its axes.
    path : path
        It ends in .png, or in .svg or .pdf, which keep text as text.
    dpi : float
        The resolution, in dots per inch.
    overwrite : bool
        Whether a file that exists is replaced.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(Figure(), Path(folder, "empty.svg"))
    """
    path = Path(path)
    if (kind := path.suffix.lower()[1:]) not in _METADATA:
        raise ValueError(f"{path} must end in one of: {', '.join(f'.{k}' for k in _METADATA)}")
    check_can_write(path, overwrite)
    figure: Any = drawn.figure
    with replacing(path) as file:
        file.write(rendered(figure.figure, kind, dpi))
