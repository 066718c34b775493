"""Bare-metal images."""

import dataclasses
from pathlib import Path

from cortexity.base._checks import check_range
from cortexity.firmware._build import Build, Built, write_compile_flags
from cortexity.firmware._tools import ToolError, program, run
from cortexity.firmware._tree import LIBRARY, PORTS, library_files
from cortexity.native._adc import INTERNAL

_SHARED = PORTS / "cortex_m"
_LANGUAGE = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow"]
# A Cortex-M0 has little flash, and -O2 makes it hardly faster. The second flag stops the copying
# of branches.
_FOR_SIZE = ["-Os", "-fno-tree-dominator-opts"]
_FOR_SPEED = ["-O2"]
_CODE = ["-g", "-flto", "-ffunction-sections", "-fdata-sections"]
_CODE += ["-fno-tree-loop-distribute-patterns"]  # which turns small loops into larger calls
_CODE += ["-DCX_NO_SENTENCES"]  # the host has checked the options
# The benchmark calls or watches these, so they must stay functions. That also keeps the
# frames of a stream and of a command from lying on the stack together.
_WATCHED = [
    "core_step",
    "core_receive",
    "core_transmit",
    "stream_step",
    "analysis_begin",
    "analysis_step",
    "send_windows",
]
_LINKING = ["-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections"]
_LINKING += [f"-Wl,--undefined=cx_{name}" for name in _WATCHED]


def build_image(build: Build, folder: Path) -> Built:
    board, wiring = build.board, build.board.pin_numbers
    if build.adc.chip == INTERNAL:
        check_range("the number of inputs", build.adc.options["inputs"], 1, len(wiring["analogue"]))
    compiler = program("arm-none-eabi-gcc")
    folder.mkdir(parents=True, exist_ok=True)
    card = dataclasses.replace(board, pins=board.card_pins).pin_numbers
    build.write_header(folder, wiring | {f"card_{name}": pin for name, pin in card.items()})
    flags = [f"-mcpu={board.processor}", "-mthumb", "-mfloat-abi=soft", *_LANGUAGE]
    flags += build.defines
    flags += [f"-I{include.resolve()}" for include in (*LIBRARY, _SHARED, folder)]
    write_compile_flags(folder, ["--target=arm-none-eabi", "-ffreestanding", *flags])

    flags += _FOR_SIZE if board.processor == "cortex-m0" else _FOR_SPEED
    image = folder.resolve() / "cortexity.elf"
    sources = [*library_files("*.c"), *sorted(_SHARED.glob("*.c")), board.file("hal.c")]
    sources.append(PORTS / "micropython/runtime.c")
    scripts = ["-T", str(board.file("memory.ld")), "-T", str(_SHARED / "cortex_m.ld")]
    try:
        run("the build", compiler, *flags, *_CODE, *_LINKING, *scripts, *sources, "-o", image)
    except ToolError as error:
        if "overflowed" not in str(error):
            raise
        raise ValueError(
            f"{build.max_channels} channels of {build.window} samples do not fit {build.target} "
            f"({str(error).rpartition(': ')[2]}); choose fewer --channels or a shorter --window"
        ) from error

    files = [image.with_suffix(".hex"), image.with_suffix(".bin"), image]
    for file, form in zip(files, ("ihex", "binary"), strict=False):
        run("the conversion", program("arm-none-eabi-objcopy"), "-O", form, image, file)
    table = run("the measurement", program("arm-none-eabi-size"), image)
    code, data, zeroed = map(int, table.splitlines()[1].split()[:3])
    return Built(files, {"flash": code + data, "ram": data + zeroed})


def functions(image: Path) -> dict[str, int]:
    """The address of each function in an ELF file."""
    table = run("listing the functions", program("arm-none-eabi-nm"), "--defined-only", image)
    rows = map(str.split, table.splitlines())
    return {row[2]: int(row[0], 16) for row in rows if row[1] in "Tt"}
