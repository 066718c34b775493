"""Puts a build onto a board, through pyocd, dfu-util or mpremote."""

import sys
from pathlib import Path

from cortexity.base._extras import require
from cortexity.firmware._build import BARE_METAL, Build, Built
from cortexity.firmware._cortex_m import build_image
from cortexity.firmware._micropython import MAIN_MARK, build_modules
from cortexity.firmware._tools import ToolError, program, run

_HAS_OWN_MAIN = (
    "import os\n"
    f"print('main.py' in os.listdir() and not open('main.py').readline().startswith({MAIN_MARK!r}))"
)


def build_firmware(build: Build, folder: Path) -> Built:
    return (build_image if build.target in BARE_METAL else build_modules)(build, folder)


def _flash_image(chip: str, image: Path, probe: str | None) -> None:
    pyocd = [sys.executable, "-m", "pyocd"]
    chosen = [f"--uid={probe}"] if probe else []
    try:
        run("flashing", *pyocd, "flash", "--no-wait", "--target", chip, *chosen, image)
    except ToolError as error:
        remedy = f"pyocd pack install {chip}" if "not recognized" in str(error) else "pyocd list"
        raise ToolError(f"{error}; try: {remedy}") from error


def _copy_modules(files: list[Path], port: str | None, overwrite: bool) -> None:
    mpremote = [sys.executable, "-m", "mpremote", "connect", f"port:{port}" if port else "auto"]
    has_own_main = run("reaching the board", *mpremote, "exec", _HAS_OWN_MAIN)
    if has_own_main.split()[-1:] != ["False"] and not overwrite:
        raise FileExistsError("the board has a main.py of its own; save it, then use --overwrite")
    names = [file.name for file in files]
    run("copying", *mpremote, "cp", *names, ":", "+", "reset", folder=files[0].parent)


def _flash_over_usb(address: str, image: Path) -> None:
    command = [program("dfu-util"), "--alt", "0", "--dfuse-address", f"{address}:leave"]
    try:
        run("flashing", *command, "--download", image)
    except ToolError as error:
        raise ToolError(f"{error}; is the board in its boot loader? See: firmware list") from error


def flash(build: Build, folder: Path, port: str | None, overwrite: bool) -> Built:
    """`port` is a probe's ID, or MicroPython's serial port. Without it, the only one is taken."""
    board = build.board
    if board.dfu_address and port is None:
        built = build_image(build, folder)
        _flash_over_usb(board.dfu_address, built.files[1])
    elif build.target in BARE_METAL:
        require("pyocd")
        built = build_image(build, folder)
        _flash_image(board.pyocd, built.files[0], port)
    else:
        require("mpremote")
        if build.target == "micropython" and build.arch is None:
            raise ValueError("say which processor the board has, with --arch")
        built = build_modules(build, folder)
        _copy_modules(built.files, port, overwrite)
    return built
