"""The firmware's sources: inside an installed package, or around this file in a checkout."""

from pathlib import Path

_PACKAGED = Path(__file__).with_name("tree")
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[3]
KERNELS = ROOT / "c_kernels"
CORE = ROOT / "device/core"
DRIVERS = ROOT / "device/drivers"
PORTS = ROOT / "device/ports"
LIBRARY = (KERNELS, CORE, DRIVERS)


def library_files(pattern: str) -> list[Path]:
    return [file for folder in LIBRARY for file in sorted(folder.glob(pattern))]
