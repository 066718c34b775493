"""The page's own files, and those of its plotting library. No other file can be served."""

import importlib.metadata
import importlib.resources
from pathlib import Path, PurePath

from cortexity.base._extras import MissingExtraError, install_command

_PLOTTING = "uplot-python"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def _plotting_files() -> dict[str, bytes]:
    """Found without importing the package, whose Python the page has no use for."""
    try:
        package = importlib.metadata.distribution(_PLOTTING)
    except importlib.metadata.PackageNotFoundError:
        raise MissingExtraError(
            f"the page needs {_PLOTTING}; install it with: {install_command(_PLOTTING)}"
        ) from None
    folder = Path(str(package.locate_file("uplot/static")))
    return {name: (folder / name).read_bytes() for name in ("uPlot.iife.js", "uPlot.min.css")}


def page_files(page: str) -> dict[str, tuple[str, bytes]]:
    """By route, the media type and the content. `page` is the file that is served as "/"."""
    own = importlib.resources.files(__package__).joinpath("static").iterdir()
    files = {file.name: file.read_bytes() for file in own if PurePath(file.name).suffix in _TYPES}
    return {
        "/" if name == page else f"/{name}": (_TYPES[PurePath(name).suffix], content)
        for name, content in (files | _plotting_files()).items()
        if name == page or not name.endswith(".html")
    }
