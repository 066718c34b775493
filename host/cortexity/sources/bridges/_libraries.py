"""pylsl and BrainFlow wrap compiled libraries, which their wheels lack on some processors."""

import importlib.resources
import platform
import sys
from typing import Any

from cortexity.base._extras import MissingExtraError, require


def load_pylsl() -> Any:
    require("pylsl")
    try:
        import pylsl
    except RuntimeError as error:
        raise MissingExtraError(
            f"pylsl has no liblsl that loads on this {platform.machine()} machine; install one "
            "with: conda install -c conda-forge liblsl, or build it and name it in PYLSL_LIB"
        ) from error
    return pylsl


def load_brainflow() -> Any:
    require("brainflow")
    from brainflow import board_shim

    if sys.version_info < (3, 12):
        # Its own search for its library fails there, and falls back on the retired pkg_resources.
        board_shim.files = lambda _: importlib.resources.files("brainflow")
    try:
        board_shim.BoardShim.disable_board_logger()
    except OSError as error:
        raise MissingExtraError(
            f"BrainFlow's library does not load on this {platform.machine()} machine; in its "
            "sources, run: python tools/build.py && python -m pip install ./python_package"
        ) from error
    return board_shim
