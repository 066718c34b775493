"""Heavy libraries are optional, and are imported where they are used."""

import importlib.util
import os
import shlex
import shutil
import sys


class MissingExtraError(ImportError):
    pass


def install_command(package: str) -> str:
    """For this very environment, which need not be active, and has no pip if uv made it."""
    if is_installed("pip") or not shutil.which("uv"):
        words = [sys.executable, "-m", "pip", "install", package]
    else:
        words = ["uv", "pip", "install", "--python", sys.executable, package]
    if os.name == "nt":
        return " ".join(f'"{word}"' if set(word) & set(" <>&") else word for word in words)
    return shlex.join(words)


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
