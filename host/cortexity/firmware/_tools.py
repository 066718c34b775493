"""Finds and runs the programs that a build needs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from cortexity.base._extras import install_command

_DEBIAN_PACKAGES = {
    "arm-none-eabi-gcc": "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    "riscv64-unknown-elf-gcc": "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf",
    "node": "nodejs npm",
    "dfu-util": "dfu-util",
    "qemu-system-arm": "qemu-system-arm",
    "gcc": "build-essential",
    "make": "build-essential",
}
_OTHER_REMEDIES = {
    "xtensa-esp32-elf-gcc": "install Espressif's ESP-IDF, and run its export.sh in this shell",
}


class ToolError(OSError):
    """A tool is missing or has failed."""


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "cortexity")


def program(name: str, pip_package: str | None = None) -> str:
    """Looks beside this Python too, whose environment need not be active."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    if found := shutil.which(name, path=folders):
        return found
    if pip_package:
        raise ToolError(f"{name} is missing; install it with: {install_command(pip_package)}")
    if name in _DEBIAN_PACKAGES:
        raise ToolError(f"{name} is missing; on Debian: sudo apt install {_DEBIAN_PACKAGES[name]}")
    raise ToolError(f"{name} is missing; {_OTHER_REMEDIES.get(name, 'put it on PATH')}")


def run(doing: str, *command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    if done.returncode:
        lines = (done.stdout + done.stderr).strip().splitlines() or [f"status {done.returncode}"]
        causes = [line for line in lines if "error" in line.lower() or "overflowed" in line]
        raise ToolError(f"{doing} failed: {(causes or lines[-1:])[0].strip()}")
    return done.stdout
