"""Finds and runs the programs that a build needs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from cortexity.base._extras import install_command

_DEBIAN_PACKAGES = {
    "arm-none-eabi-gcc": "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    "qemu-system-arm": "qemu-system-arm",
    "gcc": "build-essential",
    "make": "build-essential",
}


class ToolError(OSError):
    """A tool is missing or has failed."""


def program(name: str, pip_package: str | None = None) -> str:
    """Looks beside this Python too, whose environment need not be active."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    if found := shutil.which(name, path=folders):
        return found
    if pip_package:
        raise ToolError(f"{name} is missing; install it with: {install_command(pip_package)}")
    if name in _DEBIAN_PACKAGES:
        raise ToolError(f"{name} is missing; on Debian: sudo apt install {_DEBIAN_PACKAGES[name]}")
    raise ToolError(f"{name} is missing; put the toolchain of your board's vendor on PATH")


def run(doing: str, *command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    if done.returncode:
        lines = (done.stdout + done.stderr).strip().splitlines() or [f"status {done.returncode}"]
        causes = [line for line in lines if "error" in line.lower() or "overflowed" in line]
        raise ToolError(f"{doing} failed: {(causes or lines[-1:])[0].strip()}")
    return done.stdout
