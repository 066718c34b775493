"""What can be learnt on Linux about other systems."""

import ast
import json
import os
import subprocess
import sys

import pytest

from support.tools import ROOT, need, need_modules, run

PACKAGE = ROOT / "host/cortexity"
NOT_POSIX = [sys.executable, "-m", "support.not_posix"]
FOLDERS = [ROOT / "c_kernels", ROOT / "device/core", ROOT / "device/drivers", PACKAGE / "native"]
C_FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]

# In place of Microsoft's headers. Add what ISO C has as it is needed, and nothing else.
ISO_HEADERS = {
    "math.h": """
        #define NAN __builtin_nanf("")
        #define INFINITY __builtin_inff()
        #define HUGE_VAL __builtin_inf()
        #define isfinite __builtin_isfinite
        #define isgreater __builtin_isgreater
        #define isinf __builtin_isinf
        #define isless __builtin_isless
        #define isnan __builtin_isnan
        #define ONE(name) double name(double); float name##f(float);
        #define TWO(name) double name(double, double); float name##f(float, float);
        ONE(ceil) ONE(cos) ONE(exp) ONE(exp2) ONE(fabs) ONE(floor) ONE(log) ONE(log10) ONE(log1p)
        ONE(log2) ONE(rint) ONE(round) ONE(sin) ONE(sqrt) ONE(trunc)
        TWO(atan2) TWO(copysign) TWO(fmax) TWO(fmin) TWO(fmod) TWO(hypot) TWO(nextafter) TWO(pow)
        #undef ONE
        #undef TWO
        double frexp(double, int *), ldexp(double, int);
        int ilogb(double);
    """,
    "stdlib.h": """
        void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *);
        void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
        int abs(int);
    """,
    "string.h": """
        void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
        void *memset(void *, int, size_t);
        int memcmp(const void *, const void *, size_t);
    """,
}


@pytest.fixture(autouse=True)
def support_is_found(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"), prepend=os.pathsep)


def test_only_the_seam_imports_posix_modules():
    posix = {"fcntl", "grp", "pty", "pwd", "resource", "select", "termios", "tty"}
    users = {
        path.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if (isinstance(node, ast.Import) and {alias.name for alias in node.names} & posix)
        or (isinstance(node, ast.ImportFrom) and node.module in posix)
    }
    assert users == {"_posix.py"}


def test_every_module_imports_without_posix():
    need_modules("unicorn", "elftools", "matplotlib")
    assert int(run(*NOT_POSIX, "import")) > 100


def test_demo_and_verify_without_posix(tmp_path):
    for line in ("demo --duration 12 --record a.cxr", "verify a.cxr"):
        report = json.loads(run(*NOT_POSIX, *line.split(), "--json", cwd=tmp_path))
        assert (report["ok"], report["windows_verified"]) == (True, 8)


def test_simulate_falls_back_on_a_socket():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([*NOT_POSIX, "simulate", "--speed", "50"], **pipes) as simulator:
        try:
            port = simulator.stdout.readline().strip()
            assert port.startswith("socket://127.0.0.1:")
            assert json.loads(run(*NOT_POSIX, "verify", port, "--json"))["ok"]
        finally:
            simulator.kill()


@pytest.mark.parametrize(
    "line", ["monitor pi:pieeg", "verify emulate:nrf51", "firmware build pico"]
)
def test_a_feature_that_needs_posix_says_so(line, tmp_path):
    done = subprocess.run([*NOT_POSIX, *line.split()], capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "needs Linux, macOS or another POSIX system" in done.stderr


def check_with_clang(*flags):
    need("clang")
    sources = [source for folder in FOLDERS for source in folder.glob("*.c")]
    run("clang", "-fsyntax-only", *C_FLAGS, *flags, *(f"-I{f}" for f in FOLDERS), *sources)


def test_clang_accepts_the_c():
    check_with_clang()


@pytest.mark.parametrize("processor", ["x86_64", "aarch64"])
def test_clang_accepts_the_c_as_msvc(processor, tmp_path):
    """_MSC_VER is defined, __GNUC__ is not, and a long has 32 bits."""
    for name, text in ISO_HEADERS.items():
        (tmp_path / name).write_text(f"#pragma once\n#include <stddef.h>\n{text}")
    flags = [f"--target={processor}-pc-windows-msvc", "-ffreestanding", f"-isystem{tmp_path}"]
    if processor == "x86_64":
        flags.append("-mavx2")  # MSVC always declares those intrinsics
    check_with_clang(*flags, "-Wvla", "-Wgnu")
