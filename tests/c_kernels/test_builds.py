"""The C test programs, under sanitizers and on the other vector path."""

import platform
import subprocess

import pytest

from cortexity.native import BEST_PATH, lib
from support import fuzzing
from support.tools import ROOT, need, run

WARNINGS = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
KERNELS = sorted((ROOT / "c_kernels").glob("*.c"))
CORE = sorted((ROOT / "device/core").glob("*.c"))
INCLUDES = [
    f"-I{ROOT / folder}"
    for folder in ("c_kernels", "device/core", "host/cortexity/native", "tests/support")
]
CHECK_KERNELS = [ROOT / "tests/c_kernels/check_kernels.c", *KERNELS]


def build(folder, compiler, flags, sources):
    run(compiler, "-O2", "-g", *WARNINGS, *INCLUDES, *flags, *sources, "-o", folder / "program")
    return folder / "program"


@pytest.fixture(scope="module")
def sanitizers(tmp_path_factory):
    probe = ["cc", *SANITIZERS, "-xc", "-", "-o", tmp_path_factory.mktemp("probe") / "probe"]
    if subprocess.run(probe, input=b"int main(void) {}", capture_output=True).returncode:
        pytest.skip("this C compiler has no AddressSanitizer and UBSan")
    return SANITIZERS


def test_kernels_under_sanitizers(tmp_path, sanitizers):
    assert int(run(build(tmp_path, "cc", sanitizers, CHECK_KERNELS))) == BEST_PATH


def test_core_under_sanitizers(tmp_path, sanitizers):
    sources = [ROOT / "tests/device/fuzz_core.c", *KERNELS, *CORE]
    assert int(run(build(tmp_path, "cc", sanitizers, sources))) > 1000


def test_the_log_under_sanitizers(tmp_path, sanitizers):
    sources = [ROOT / "tests/device/fuzz_log.c", *KERNELS, *CORE]
    assert int(run(build(tmp_path, "cc", [*sanitizers, "-O0"], sources))) > 500


def test_seeded_fuzzing_of_the_decoders(tmp_path, sanitizers, random):
    sources = [ROOT / "tests/fuzz/decoders.c", ROOT / "host/cortexity/native/cx_unpack.c"]
    program = build(tmp_path, "cc", sanitizers, [*sources, *KERNELS, *CORE])
    inputs = fuzzing.mutations(fuzzing.SEEDS["c"], random, 10_000)
    stream = b"".join(len(data).to_bytes(2, "little") + data for data in inputs)
    assert subprocess.run(program, input=stream, stdout=subprocess.PIPE).stdout == b"10000\n"


def test_neon_path(tmp_path):
    if platform.machine() in ("aarch64", "arm64"):
        command = [build(tmp_path, "cc", [], CHECK_KERNELS)]
    else:
        need("aarch64-linux-gnu-gcc", "qemu-aarch64")
        program = build(tmp_path, "aarch64-linux-gnu-gcc", ["-static"], CHECK_KERNELS)
        command = ["qemu-aarch64", program]
    assert int(run(*command)) == lib.CX_PATH_NEON


@pytest.mark.skipif(platform.system() != "Linux", reason="reads the symbols of an ELF file")
def test_no_heap_io_or_mutable_global(tmp_path):
    flags = ["-r", "-nostdlib", "-fno-pic", "-fno-stack-protector", "-mgeneral-regs-only"]
    flags += ["-DCX_PLAIN_ONLY", "-U_FORTIFY_SOURCE"]
    sources = [*KERNELS, *CORE, *ROOT.glob("device/drivers/*.c")]
    symbols = run("nm", build(tmp_path, "cc", flags, sources)).splitlines()
    kinds = {line.split()[-1]: line.split()[-2] for line in symbols}
    assert kinds["cx_core_step"] == "T"
    outside = {name for name, kind in kinds.items() if kind not in "TtRr"}
    assert outside <= {"memcpy", "memmove", "memset"}
