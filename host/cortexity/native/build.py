"""Builds the C kernels and the firmware core into one extension, declared by their own headers."""

import os
import re
from pathlib import Path

from cffi import FFI

# Relative to the project's root, as setuptools requires.
KERNELS = Path("c_kernels")
CORE = Path("device/core")
DRIVERS = Path("device/drivers")
HOST = Path("host/cortexity/native")
FOLDERS = (KERNELS, CORE, DRIVERS, HOST)
ENTRY_HEADERS = sorted(HOST.glob("cx_host*.h"))  # these, and what they include, reach Python


def declarations(header: Path, seen: set[Path]) -> str:
    """The text of a header and those it includes, reduced to the C that cffi parses."""
    if header in seen:
        return ""
    seen.add(header)
    text = header.read_text(encoding="utf-8").replace("\\\n", "")
    included = [
        declarations(folder / name, seen)
        for name in re.findall(r'#include "(.+)"', text)
        for folder in FOLDERS
        if (folder / name).exists()
    ]
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    text = re.sub(r"^(#define \w+) +\(.*", r"\1 ...", text, flags=re.MULTILINE)
    text = re.sub(r"^#(?!define \w+ ).*", "", text, flags=re.MULTILINE)
    return "".join(included) + text


builder = FFI()
declared: set[Path] = set()
builder.cdef("".join(declarations(header, declared) for header in ENTRY_HEADERS))
builder.cdef("""
    extern "Python" {
        bool python_spi(void *, unsigned, uint8_t *, size_t);
        bool python_i2c(void *, unsigned, bool, uint8_t *, size_t);
        void python_wait_us(void *, uint32_t);
        uint32_t python_now_us(void *);
        bool python_marker(void *);
        void python_set_spi_hz(void *, uint32_t);
        cx_end python_start(const cx_adc *);
        cx_end python_read(const cx_adc *, int32_t *, uint32_t *);
        void python_stop(const cx_adc *);
        cx_io python_read_block(void *, uint32_t, uint8_t *);
        cx_io python_write_block(void *, uint32_t, const uint8_t *);
        cx_io python_sync(void *);
    }
""")
builder.set_source(
    "cortexity.native._cx",
    "".join(f'#include "{header.name}"\n' for header in ENTRY_HEADERS),
    sources=sorted(path.as_posix() for folder in FOLDERS for path in folder.glob("*.c")),
    depends=sorted(path.as_posix() for folder in FOLDERS for path in folder.glob("*.h")),
    include_dirs=[folder.as_posix() for folder in FOLDERS],
    # Fused multiply-adds would make results differ from one processor to another.
    extra_compile_args=["/std:c11"]  # without it, MSVC lacks parts of C99
    if os.name == "nt"
    else ["-O3", "-ffp-contract=off", "-fvisibility=hidden"],
    libraries=[] if os.name == "nt" else ["m"],
)
