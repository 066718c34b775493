"""The kernels, the core and the drivers as one library for Arduino and PlatformIO."""

import json
import zipfile
from pathlib import Path

from cortexity._version import VERSION
from cortexity.firmware._build import Built
from cortexity.firmware._tree import ROOT, library_files

_SENTENCE = "Fixed-point Lempel-Ziv and Higuchi complexity of EEG."
_PROPERTIES = {
    "name": "Cortexity",
    "version": VERSION,
    "author": "The Cortexity authors",
    "maintainer": "The Cortexity authors",
    "sentence": _SENTENCE,
    "paragraph": "For 32-bit boards. Not a medical device.",
    "category": "Data Processing",
    "url": "",
    "architectures": "*",
    "includes": "cx_lz.h,cx_higuchi.h,cx_filter.h",
}
_MANIFEST = {"name": "Cortexity", "version": VERSION, "description": _SENTENCE, "license": "MIT"}


def build_library(folder: Path) -> Built:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "Cortexity.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        properties = "".join(f"{name}={value}\n" for name, value in _PROPERTIES.items())
        archive.writestr("Cortexity/library.properties", properties)
        archive.writestr("Cortexity/library.json", json.dumps(_MANIFEST, indent=2))
        archive.write(ROOT / "LICENSE", "Cortexity/LICENSE")
        archive.write(
            ROOT / "device/examples/Measure.ino", "Cortexity/examples/Measure/Measure.ino"
        )
        for file in library_files("*.[ch]"):
            archive.write(file, f"Cortexity/src/{file.name}")
    return Built([path], {path.name: path.stat().st_size})
