"""The kernels and the core in other people's builds."""

import json
import zipfile

import pytest

import cortexity
from cortexity import reference
from cortexity.cli import main
from cortexity.link._process import ProcessTransport
from cortexity.reference._filters import FloatFilter, design
from support.signals import eeg_like, int16_window
from support.tools import ROOT, need, run

ARDUINO = """
#include <stdint.h>
#include <stddef.h>
struct { void begin(long) {} void println(double) {} } Serial;
const int A0 = 0;
uint32_t micros() { return *(volatile uint32_t *)0x40000000; }
int analogRead(int) { return (int)micros(); }
#include "Measure.ino"
int main() { setup(); loop(); }
"""


def test_cmake_from_c_and_cpp(tmp_path, random):
    need("cmake", "c++")
    flags = [f"-DCMAKE_{language}_FLAGS=-Wall -Wextra -Werror" for language in ("C", "CXX")]
    run("cmake", "-S", ROOT / "device/examples", "-B", tmp_path, *flags)
    run("cmake", "--build", tmp_path, "--parallel", "4")

    x = int16_window(random, "walk", 2000)
    phrases, *_, dimension = run(tmp_path / "measure", input="\n".join(map(str, x))).split()
    assert int(phrases) == reference.lz_count(x >= sorted(x)[1000])
    assert float(dimension) == pytest.approx(reference.higuchi(x), abs=1e-4)

    counts = random.integers(-999, 999, 3000)
    filtered = FloatFilter(design(250, 0.3, 70, 0)).run(counts.tolist())
    *_, dimension = lines = run(tmp_path / "meter", input="\n".join(map(str, counts))).split()
    assert lines.count("LZ") == 2
    assert float(dimension) == pytest.approx(reference.higuchi(filtered[1000:]), abs=1e-3)

    with cortexity.Device(ProcessTransport("port", [tmp_path / "port"])) as device:
        device.play(eeg_like(random, 2))
        report = cortexity.verify(device)
    assert (report.ok, report.device, report.windows_verified) == (True, "my board", 4)


def test_fetch_content_on_the_root(tmp_path, random):
    need("cmake")
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.14)
        project(mine C)
        include(FetchContent)
        FetchContent_Declare(cortexity SOURCE_DIR "{ROOT}")
        FetchContent_MakeAvailable(cortexity)
        add_executable(measure "{ROOT}/device/examples/measure.c")
        target_link_libraries(measure cortexity::kernels cortexity::core)
    """)
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build")
    run("cmake", "--build", tmp_path / "build", "--parallel", "4")
    x = int16_window(random, "walk", 2000)
    phrases, *_ = run(tmp_path / "build/measure", input="\n".join(map(str, x))).split()
    assert int(phrases) == reference.lz_count(x >= sorted(x)[1000])


def test_the_arduino_library_links_with_its_sketch(tmp_path):
    """Against the few lines above, not against an Arduino core."""
    need("arm-none-eabi-gcc")
    assert main(["firmware", "build", "arduino", "-o", str(tmp_path)]) == 0
    with zipfile.ZipFile(tmp_path / "Cortexity.zip") as archive:
        archive.extractall(tmp_path)
    library = tmp_path / "Cortexity"
    assert json.loads((library / "library.json").read_text())["version"] == cortexity.__version__
    assert f"version={cortexity.__version__}\n" in (library / "library.properties").read_text()

    (tmp_path / "sketch.cpp").write_text(ARDUINO)
    flags = ["-mcpu=cortex-m0plus", "-mthumb", "-Os", "-Wall", "-Werror", "-fno-exceptions"]
    flags += ["--specs=nosys.specs", f"-I{library / 'src'}", f"-I{library / 'examples/Measure'}"]
    sources = [tmp_path / "sketch.cpp", *library.glob("src/*.c")]
    run("arm-none-eabi-gcc", *flags, *sources, "-o", tmp_path / "sketch")
    assert "cx_core_step" in run("arm-none-eabi-nm", tmp_path / "sketch")
