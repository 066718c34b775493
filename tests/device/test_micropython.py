"""In a real MicroPython: the Unix one for the application, and one in QEMU for the Arm modules."""

import ast
import contextlib
import dataclasses
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

import cortexity
from cortexity import Device, LinkError, preset, reference
from cortexity.firmware._boards import BOARDS
from cortexity.firmware._build import Build
from cortexity.firmware._micropython import build_modules, micropython_sources
from cortexity.link._frames import Frame, Splitter
from cortexity.link._process import ProcessTransport
from cortexity.native import lib
from cortexity.native._adc import Adc
from cortexity.pi._rig import Rig
from cortexity.simulation._emulators import micropython_command
from cortexity.simulation.chips._faults import Faults
from support.bench import Bench, known_gaps
from support.links import meddled
from support.pico import Pico
from support.signals import KINDS, eeg_like, int16_window
from support.tools import ROOT, need, need_micropython, need_modules, run

SUPPORT = ROOT / "tests/support/micropython"
PINS = BOARDS["pico"].pin_numbers
SHORT = preset(window=50, hop=50)
on_this_host = pytest.mark.micropython


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    need_micropython()
    folder = tmp_path_factory.mktemp("modules")
    build_modules(Build(target="micropython"), folder)
    return folder


@contextlib.contextmanager
def on_a_pico(folder, adc, faults=None, board=BOARDS["pico"]):
    """Runs the main.py that a Pico gets, or another board."""
    need_micropython()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(BOARDS, board.name, dataclasses.replace(board, processor="x64", radio=False))
        build_modules(Build(target=board.name, adc=adc), folder)
    shutil.copy(SUPPORT / "pico.py", folder)
    pico = Pico(Bench(Rig("", adc, 0, 0), faults=faults), folder, board.pin_numbers)
    command = micropython_command(
        folder, f"import pico; pico.install({board.port!r}, *{pico.paths}); import main"
    )
    with Device(ProcessTransport("pico", command), timeout=30) as device:
        yield device, pico
    pico.thread.join()


@on_this_host
def test_sixteen_channels_with_the_heap_locked(tmp_path):
    faults = Faults(missed=[30], slips={60: 50})
    with on_a_pico(tmp_path, Adc(inputs=16), faults) as (device, pico):
        device.start(SHORT, duration=0.6)
        assert known_gaps(device, range(16)) == [(30, 1), (60, 1)]
        pico.bench.marker_at = lambda now, due=pico.bench.now + 600_000: now > due
        device.start(SHORT, channels=1, duration=0.4)
        assert sum(isinstance(event, cortexity.Marker) for event in device) == 1
        device.start(preset(window=50, rate=125), duration=0.8)
        assert cortexity.verify(device).windows_verified == 16
        device.trigger(True)
        device.trigger(True)
        assert pico.bench.trigger
    assert pico.bus == (500_000, 1, [0, PINS["sclk"], PINS["mosi"], PINS["miso"]])
    assert (pico.bench.violations, device.identity.serial[:4]) == ([], "e660")


@on_this_host
@pytest.mark.parametrize("name", ["pyboard", "esp32-c3"])
def test_another_ports_own_calls(name, tmp_path):
    with on_a_pico(tmp_path, Adc(), board=BOARDS[name]) as (device, pico):
        device.start(SHORT, channels=2, duration=0.1)
        assert (known_gaps(device, range(2)), device.health.samples) == ([], 25)
    assert pico.bus[2] == [1, *(pico.pins[signal] for signal in ("sclk", "mosi", "miso"))]


@on_this_host
def test_an_i2c_adc_and_its_absence(tmp_path):
    faults = Faults()
    with on_a_pico(tmp_path, Adc(chip="ads1115"), faults) as (device, pico):
        device.start(SHORT, duration=0.8)
        report = cortexity.verify(device)
        assert (report.ok, report.samples, report.windows_with_values) == (True, 200, 4)
        faults.absent = True
        device.start(SHORT)
        with pytest.raises(LinkError, match="does not answer on its bus"):
            list(device)
    assert pico.bus == (400_000, 0, [0, PINS["sda"], PINS["scl"]])


@on_this_host
@pytest.mark.parametrize("typed", [b"\x03", b"\r\x03"], ids=["person", "mpremote"])
def test_ctrl_c_after_a_pause_gives_the_repl_back(modules, typed):
    code = "import cx_app; cx_app.serve(); print('back', [0] * 3)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(micropython_command(modules, code), **pipes) as program:
        for sequence in range(2):
            program.stdin.write(Frame(lib.CX_COMMAND_STOP, sequence, b"\r\x03\x03").encode())
            splitter = Splitter()
            while not splitter.feed(piece := program.stdout.read(1)):
                assert piece
            time.sleep(1)
        program.stdin.write(typed)
        assert program.wait(30) == 0
        assert program.stdout.read() == b"back [0, 0, 0]\n"


KERNELS_ALONE = """
from array import array
import cx_kernels as k
for x in {windows}:
    x = array("h", x)
    dimension = k.higuchi(x, 7, 2)
    print((k.phrases(x), k.phrases(x, k.MEAN, k.TIES_LOW), int(k.lempel_ziv(x) * 65536),
           dimension and int(dimension * 65536)))
wide = array("i", [1, 2])
for bad in (lambda: k.phrases(wide), lambda: k.higuchi(x, 264), lambda: k.phrases(x, 3)):
    try:
        bad()
    except ValueError as error:
        print(repr(str(error)))
"""


def check_kernels(run_program, random):
    windows = [int16_window(random, kind, 333) for kind in KINDS]
    lines = run_program(KERNELS_ALONE.format(windows=[x.tolist() for x in windows])).splitlines()
    *results, wrong_type, wrong_k, wrong_option = map(ast.literal_eval, lines)
    for x, (by_median, by_mean, lz, dimension) in zip(windows, results, strict=True):
        assert by_median == reference.lz_count(x >= np.median(x))
        assert by_mean == reference.lz_count(x > x.mean())
        assert lz / 65536 == pytest.approx(reference.lempel_ziv(x), abs=2**-16)
        expected = pytest.approx(reference.higuchi(x, kmin=2, kmax=7), abs=1e-4, nan_ok=True)
        assert (np.nan if dimension is None else dimension / 65536) == expected
    assert ("array('h')" in wrong_type, "kmax" in wrong_k, "option" in wrong_option) == (True,) * 3


@on_this_host
def test_the_kernels_alone(modules, tmp_path, random):
    shutil.copy(modules / "cx_kernels.mpy", tmp_path)
    check_kernels(lambda program: run(*micropython_command(tmp_path, program)), random)


@pytest.fixture(scope="module")
def arm_interpreter(tmp_path_factory):
    need("arm-none-eabi-gcc", "qemu-system-arm", "make")
    need_modules("elftools")
    folder = tmp_path_factory.mktemp("interpreter")
    shutil.copytree(SUPPORT, folder, dirs_exist_ok=True)
    options = [
        f"-j{os.cpu_count()}",
        f"MPY_DIR={micropython_sources()}",
        f"PYTHON={sys.executable}",
    ]
    run("make", *options, "build/micropython.elf", cwd=folder)
    return folder / "build/micropython.elf"


REPLAY = """
import cx_native
cx_native.set_up(b"", lambda: 0, None, None, None)
out = bytearray(4096)
def work():
    while cx_native.step() | bool(size := cx_native.transmit(out)):
        if size:
            print(list(out[:size]))
for byte in {commands}:
    while not cx_native.receive(byte):
        work()
work()
"""


@pytest.mark.parametrize("arch", ["armv6m", "armv7m", "armv7emsp"])
def test_an_arm_module_gives_the_hosts_bits(arm_interpreter, arch, tmp_path, random):
    build_modules(Build(target="micropython", arch=arch), tmp_path)

    def run_program(program):
        (tmp_path / "main.py").write_text(program)
        machine = ["-M", "mps2-an386", "-nodefaults", "-display", "none", "-semihosting"]
        return run("qemu-system-arm", *machine, "-kernel", arm_interpreter, cwd=tmp_path)

    check_kernels(run_program, random)

    sent, answered = [], []
    host = meddled(lambda f: answered.append(f) or f, lambda f: sent.append(f) or f)
    host.identity = dataclasses.replace(host.identity, queue_rows=128)
    host.play(eeg_like(random, 2, 2100), preset(notch=50))
    assert cortexity.verify(host).windows_with_values == 2
    lines = run_program(REPLAY.format(commands=b"".join(frame.encode() for frame in sent)))
    found = Splitter().feed(b"".join(bytes(ast.literal_eval(x)) for x in lines.splitlines()))
    for kind in (lib.CX_MESSAGE_WINDOWS, lib.CX_MESSAGE_CHECKPOINT):
        expected = [frame.payload for frame in answered if frame.type == kind]
        assert [frame.payload for frame in found if frame.type == kind] == expected != []
