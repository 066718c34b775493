"""Wrote `frozen/`, which never changes. It is kept to show how, and for the next release.

The release's own Python runs it in tests/, in a clone that has the release's commit:

    python -m release.freeze COMMIT
"""

import contextlib
import json
import lzma
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import serial

import cortexity
from cortexity.link._frames import Frame
from release import ports, surface
from release.conversation import EVERYTHING, converse
from release.surface import FROZEN

INNER_HEADERS = {"cx_hints.h", "cx_product.h", "cx_suffixes.h", "cx_vector.h"}
CORE_HEADERS = ["cx_board.h", "cx_core.h", "cx_protocol.h"]
FILLED_BY_USERS = """cx_decimal cx_input cx_board cx_bus cx_adc_options cx_filter_corners cx_biquad
    cx_filter_coefficients cx_detector cx_votes cx_quiet cx_increments"""
MAY_GROW = r"CX_MAX_|CX_MEASURES$|CX_CORE_VERSION|CX_ADC_MAX_|CX_LZ_SPARE_WORDS"


def _write(name, content):
    lines = [f"{json.dumps(key)}: {json.dumps(surface.plain(v))}" for key, v in content.items()]
    (FROZEN / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _c_api(root, library):
    """A program that compiles and links only while every declaration stands."""
    headers = [path for path in root.glob("c_kernels/*.h") if path.name not in INNER_HEADERS]
    headers += [root / "device/core" / name for name in CORE_HEADERS]
    headers = sorted([*headers, *root.glob("device/drivers/*.h")])
    text = re.sub(r"/\*.*?\*/", "", "".join(map(Path.read_text, headers)), flags=re.DOTALL)
    includes = [f'#include "{path.name}"' for path in headers]

    constants = re.findall(r"#define (CX_\w+) +\S", text)
    for body in re.findall(r"typedef enum \{(.*?)\}", text, re.DOTALL):
        constants += re.findall(r"CX_\w+", body)
    prints = "".join(f'printf("%lld\\n", (long long){name});' for name in constants)
    source = root / "values.c"
    source.write_text("\n".join(["#include <stdio.h>", *includes, f"int main(void) {{{prints}}}"]))
    values = subprocess.check_output([library.link(source)], text=True).split()

    lines = [*includes, "#define HOLDS(claim) _Static_assert(claim, #claim)"]
    for name, value in zip(constants, values, strict=True):
        lines.append(f"HOLDS({name} {'>=' if re.match(MAY_GROW, name) else '=='} {value}LL);")
    for name in re.findall(r"#define (CX_\w+)\(", text):
        lines += [f"#ifndef {name}", f"#error {name} is gone", "#endif"]
    for body, name in re.findall(r"typedef struct \{([^{}]*)\} (\w+);", text):
        if name in FILLED_BY_USERS.split():
            body = re.sub(r"\(\*(\w+)\)\(.*?\)", r"\1", body)
            members = re.findall(r"(\w+)(?:\[\w+\])?[,;]", body)
            lines.append(f"typedef struct {{{_between(text, name)}}} old_{name};")
            lines += [
                f"HOLDS(offsetof({name}, {m}) == offsetof(old_{name}, {m}));" for m in members
            ]
    declarations = re.findall(r"^(?!typedef)\w[\w *]*?\bcx_\w+\([^;{]*\);", text, re.MULTILINE)
    declarations += re.findall(r"^extern const .*;", text, re.MULTILINE)
    lines += [" ".join(declaration.split()) for declaration in declarations]
    symbols = [re.search(r"(cx_\w+)[(;]", declaration)[1] for declaration in declarations]
    lines += ["const void *const symbols[] = {", *(f"    &{name}," for name in symbols), "};"]
    return "\n".join([*lines, "int main(void) { return 0; }", ""])


def _between(text, name):
    return " ".join(re.search(rf"typedef struct \{{([^{{}}]*)\}} {name};", text)[1].split())


class _Overheard(serial.Serial):
    sent = b""

    def read(self):
        return super().read(self.in_waiting or 1)

    def write(self, data):
        self.sent += data
        super().write(data)


def _commands(port):
    """What the host said, and then what it says only on a bad line or to other firmware."""
    with ports.terminal(port) as name:
        transport = _Overheard(name, timeout=0.05)
        with cortexity.Device(transport) as device:
            converse(device)
            stream, last = device.stream._config.stream, device._line.last_sequence
    rare = [(8, struct.pack("<HH", stream, (last - back) % 2**16)) for back in (2, 5000)]
    rare += [(9, struct.pack("<H", number)) for number in (stream, stream + 1)]
    rare += [(5, b""), (4, b""), (2, b"\x09"), (3, b"\x01\x02"), (0x7F, b""), (0x81, b"")]
    frames = [Frame(kind, number, payload) for number, (kind, payload) in enumerate(rare)]
    return transport.sent + b"".join(map(Frame.encode, [*frames, Frame(1, 0, b"", 9)]))


def _record(source, name, settings, duration, **options):
    with cortexity.connect(source, **options) as device:
        device._in_real_time = False
        device.start(settings, duration=duration)
        with cortexity.record(device, FROZEN / name):
            device.mark("lights off")
            list(device)


def _store(port):
    fast = {"speed": float("inf"), "inputs": 2}
    _record("sim", "plain.cxr", cortexity.Settings(), 18, **fast)
    with ports.terminal(port) as name:
        _record(name, "everything.cxr", EVERYTHING, 15)
        surface.answer(f"calibrate {name} --duration 16 --baseline")
        [saved] = Path("cortexity/calibrations").glob("*.json")
        shutil.copy(saved, FROZEN)
        _record(name, "calibrated.cxr", cortexity.preset(window=250, hop=250), 3)
    surface.write_inputs(Path())
    [fit] = [line for line in surface.SAME_KEYS if line.startswith("fit-depth")]
    surface.answer(f"{fit} -o {FROZEN / 'depth.json'}")
    shutil.copy(FROZEN / "plain.cxr", ".")
    cortexity.analyze("plain.cxr", workers=1).save(FROZEN / "table.csv")


def freeze(commit, scratch):
    FROZEN.mkdir()
    archive = ["git", "archive", commit, *ports.FOLDERS, "device/examples"]
    sources = subprocess.check_output(archive, cwd=FROZEN.parents[2])
    (FROZEN / "c.tar.xz").write_bytes(lzma.compress(sources))
    library = ports.Library(ports.unpack_release(scratch), scratch)
    (FROZEN / "api.c.txt").write_text(_c_api(scratch, library))
    port = library.link(ports.HERE / "port.c")
    (FROZEN / "commands.bin").write_bytes(_commands(port))
    _store(port)

    surface.prepare(scratch)
    _write("options.json", surface.options())
    for module in surface.MODULES:
        _write(f"{module}.json", surface.names(module))
    lines = surface.SAME_NUMBERS + surface.SAME_KEYS
    _write("answers.json", {line: surface.answer(line) for line in lines})
    _write("results.json", {name: result() for name, result in surface.RESULTS.items()})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["XDG_CONFIG_HOME"] = folder
        freeze(sys.argv[1], Path(folder))
