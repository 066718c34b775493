"""Heavy libraries are optional, and are imported where they are used."""

import importlib.util
import shlex
import sys


class MissingExtraError(ImportError):
    pass


def install_command(package: str) -> str:
    return f"{shlex.quote(sys.executable)} -m pip install {shlex.quote(package)}"


def is_installed(module: str) -> bool:
    if module in sys.modules:
        return sys.modules[module] is not None
    return importlib.util.find_spec(module) is not None


def require(module: str, package: str | None = None) -> None:
    """Call before importing `module`. `package` is its name for pip, where that differs."""
    if not is_installed(module):
        raise MissingExtraError(
            f"{module} is missing; install it with: {install_command(package or module)}"
        )
